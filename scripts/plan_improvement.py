from pathlib import Path

from supergenetree.stages.config import ImproveSettings
from supergenetree.stages.improve import plan_improvement
from supergenetree.stages.job import logged
from supergenetree.stages.tasks import Inputs
from supergenetree.stages.work import remove_other_batches

with logged(snakemake.log[0]):
    plan = Path(snakemake.output.plan)
    remove_other_batches(plan.parents[1], snakemake.params.batches)
    plan_improvement(
        Inputs.named(dict(snakemake.input.items())),
        Path(snakemake.input.unselected) if snakemake.input.unselected else None,
        ImproveSettings.of(snakemake.params.settings),
        list(map(Path, snakemake.output.batches)),
        Path(snakemake.output.others),
        plan,
    )
