from pathlib import Path

from supergenetree.stages.improved_page import improved_part
from supergenetree.stages.job import logged
from supergenetree.stages.report_page import report_page

with logged(snakemake.log[0]):
    given, captions = snakemake.input, snakemake.params.captions
    figures = {path: captions[path.stem] for path in map(Path, given.figures)}
    report_page(
        list(map(Path, given.batches)),
        Path(given.unselected),
        Path(given.families),
        Path(given.summary),
        Path(given.run),
        figures,
        snakemake.params.title,
        Path(snakemake.output[0]),
        improved_part(given.get("overview"), given.get("archive"), given.get("validation")),
    )
