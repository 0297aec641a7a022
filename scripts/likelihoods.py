from pathlib import Path

from supergenetree.experiment.job import logged
from supergenetree.experiment.scoring import score_batch

with logged(snakemake.log[0]):
    score_batch(
        Path(snakemake.input.batch),
        Path(snakemake.input.alignments),
        snakemake.params.settings,
        Path(snakemake.output[0]),
    )
