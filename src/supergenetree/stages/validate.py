"""The test on unseen sites, on a sample of the user's families."""

from dataclasses import asdict, fields
from pathlib import Path

from supergenetree.formats.output import Row, write_table
from supergenetree.formats.stored import write_records
from supergenetree.inputs.tasks import Task
from supergenetree.inputs.tree_files import read_species_tree
from supergenetree.joint import validation
from supergenetree.joint.result import NotImproved
from supergenetree.joint.validation import Gain, Trial, Validated
from supergenetree.likelihood.fitting import make_engine
from supergenetree.reporting.overview import Validation
from supergenetree.stages.config import ValidateSettings
from supergenetree.stages.tasks import Inputs, tasks_of
from supergenetree.trees.species import SpeciesTree

_COLUMNS = [*(field.name for field in fields(Trial)), "gain"]
_ENGINES = {"builtin": "the built-in engine", "phyml": "PhyML", "iqtree": "IQ-TREE"}


def _sample(
    inputs: Inputs, species: SpeciesTree, settings: ValidateSettings, folder: Path
) -> list[Task]:
    """By name and size alone, whichever families `improve` chooses."""
    sizes = range(validation.FEWEST_GENES, (settings.validate_max_leaves or 2**62) + 1)
    eligible = (
        (task.family.name, task)
        for task in tasks_of(inputs, species, settings, {}, folder)
        if isinstance(task, Task) and len(task.family.species_of) in sizes
    )
    return validation.sample(eligible, settings.validate_families, settings.seed)


def _row(result: Trial | NotImproved) -> Row:
    return asdict(result) | {"gain": result.gain} if isinstance(result, Trial) else result.row()


def _method(found: Validated, engine: str) -> str:
    search = "IQ-TREE's search" if engine == "iqtree" else "the built-in search with no penalty"
    used = {trial.engine for trial in found.trials} or {engine}
    engines = " or ".join(_ENGINES[name] for name in sorted(used))
    failed = len(found.results) - len(found.trials)
    return (
        f"Trees were inferred from half of each alignment by {search}, and improved with "
        f"{found.transfers}. Both were scored on the other half by {engines}."
    ) + f" {failed} more of the sample could not be tested." * bool(failed)


def validate_sample(inputs: Inputs, settings: ValidateSettings, table: Path, output: Path) -> None:
    species = read_species_tree(inputs.species_tree, settings.encoding)
    seconds = settings.likelihood_time_limit
    engine = make_engine(settings.engine, settings.seed, seconds, settings.improve_memory_limit)
    sample = _sample(inputs, species, settings, output.parent)
    found = validation.validate(sample, species, settings.improving(), engine, seconds)
    write_table(table, _COLUMNS, map(_row, found.results))
    gain = Gain.of([trial.gain for trial in found.trials])
    write_records(output, [Validation(gain.verdict(), _method(found, engine.name))])
