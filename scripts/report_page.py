from pathlib import Path

from supergenetree.experiment.job import logged
from supergenetree.experiment.report import write_report

with logged(snakemake.log[0]):
    write_report(
        dict(snakemake.input.items()),
        snakemake.config,
        snakemake.params.title,
        snakemake.params.captions,
        Path(snakemake.output[0]),
    )
