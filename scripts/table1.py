from pathlib import Path

from supergenetree.experiment.job import logged
from supergenetree.experiment.typesetting import write_table1

with logged(snakemake.log[0]):
    write_table1(
        Path(snakemake.input.families),
        snakemake.params.methods,
        snakemake.params.title,
        dict(snakemake.output.items()),
    )
