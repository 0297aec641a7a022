"""The tasks that `supergenetree improve` makes of an input, with one family in memory at a time."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from supergenetree.errors import InputError
from supergenetree.inputs.families import FamilyReader
from supergenetree.inputs.tasks import LeftOut, Task, read_tasks
from supergenetree.stages.config import ImproveSettings
from supergenetree.trees.species import SpeciesTree


@dataclass(frozen=True, slots=True)
class Inputs:
    trees: Path | None
    alignments: Path
    species_tree: Path

    @classmethod
    def named(cls, files: Mapping[str, str]) -> "Inputs":
        trees = Path(files["trees"]) if files.get("trees") else None
        return cls(trees, Path(files["alignments"]), Path(files["species_tree"]))


def tasks_of(
    inputs: Inputs,
    species: SpeciesTree,
    settings: ImproveSettings,
    left_out: Mapping[int, LeftOut],
    scratch: Path,
) -> Iterator[Task | LeftOut]:
    reader = FamilyReader(species, settings.reading(), marks=settings.improve_trust == "marked")
    first, usable = None, False
    for one in read_tasks(inputs.trees, inputs.alignments, reader, left_out, scratch):
        usable |= isinstance(one, Task)
        first = first or (one if isinstance(one, LeftOut) and not one.skipped else None)
        yield one
    if first and not usable:
        raise InputError(
            f"no family could be read; the first is family {first.family}: {first.reason}"
        )
