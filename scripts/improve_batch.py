from pathlib import Path

from supergenetree.stages.config import ImproveSettings
from supergenetree.stages.improve import improve_batch
from supergenetree.stages.job import logged

with logged(snakemake.log[0]):
    improve_batch(
        Path(snakemake.input.batch),
        Path(snakemake.input.plan),
        Path(snakemake.input.species_tree),
        ImproveSettings.of(snakemake.params.settings),
        Path(snakemake.output[0]),
    )
