from pathlib import Path

from supergenetree.stages.job import logged
from supergenetree.stages.scoring import score_batch

with logged(snakemake.log[0]):
    score_batch(
        Path(snakemake.input.batch),
        Path(snakemake.input.alignments),
        snakemake.params.settings,
        Path(snakemake.output[0]),
    )
