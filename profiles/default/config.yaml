# Snakemake loads this by itself. It lets a killed run be started again as it was.
rerun-incomplete: true
# The workflow holds its own lock, which a kill releases.
nolock: true
