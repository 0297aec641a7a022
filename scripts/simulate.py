from supergenetree.simulation.families import write_release
from supergenetree.stages.job import logged

with logged(snakemake.log[0]):
    write_release(snakemake.params.settings, dict(snakemake.output.items()))
