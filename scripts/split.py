from pathlib import Path

from supergenetree.stages.job import logged
from supergenetree.stages.selection import split_families

with logged(snakemake.log[0]):
    split_families(
        Path(snakemake.input.trees),
        Path(snakemake.input.species_tree),
        snakemake.params.settings,
        list(map(Path, snakemake.output.batches)),
        Path(snakemake.output.unselected),
    )
