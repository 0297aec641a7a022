from pathlib import Path

from supergenetree.stages.config import ValidateSettings
from supergenetree.stages.job import logged
from supergenetree.stages.tasks import Inputs
from supergenetree.stages.validate import validate_sample

with logged(snakemake.log[0]):
    validate_sample(
        Inputs.named(dict(snakemake.input.items())),
        ValidateSettings.of(snakemake.params.settings),
        Path(snakemake.output.table),
        Path(snakemake.output.verdict),
    )
