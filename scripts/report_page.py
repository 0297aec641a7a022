from pathlib import Path

from supergenetree.stages.job import logged
from supergenetree.stages.report_page import report_page

with logged(snakemake.log[0]):
    report_page(
        list(map(Path, snakemake.input.batches)),
        Path(snakemake.input.unselected),
        Path(snakemake.input.families),
        Path(snakemake.input.summary),
        Path(snakemake.input.run),
        dict(zip(map(Path, snakemake.input.figures), snakemake.params.captions, strict=True)),
        snakemake.params.title,
        Path(snakemake.output[0]),
    )
