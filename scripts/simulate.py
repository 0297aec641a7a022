from supergenetree.experiment.job import logged
from supergenetree.experiment.simulation import write_release

with logged(snakemake.log[0]):
    write_release(snakemake.params.settings, dict(snakemake.output.items()))
