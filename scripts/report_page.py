from pathlib import Path

from supergenetree.reporting.report import write_report
from supergenetree.stages.job import logged

with logged(snakemake.log[0]):
    write_report(
        dict(snakemake.input.items()),
        snakemake.config,
        snakemake.params.title,
        snakemake.params.captions,
        Path(snakemake.output[0]),
    )
