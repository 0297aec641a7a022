from pathlib import Path

from supergenetree.stages.exporting import export
from supergenetree.stages.job import logged

with logged(snakemake.log[0]):
    export(
        snakemake.input.batches,
        Path(snakemake.input.species_tree),
        snakemake.params.encoding,
        Path(snakemake.output.xml),
        Path(snakemake.output.pairs),
    )
