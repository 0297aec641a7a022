"""Improving whole trees by their sequences and the species tree."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

from supergenetree.api.inputs import TreeLike, alignments_for, as_records, is_file, species_for
from supergenetree.errors import InputError
from supergenetree.inputs.families import FamilyReader, Reading
from supergenetree.inputs.sources import resolve_source
from supergenetree.joint.result import Improved, ImprovedForest, NotImproved
from supergenetree.joint.settings import Improving


def improve(
    trees: TreeLike | Iterable[TreeLike] | None,
    species_tree: TreeLike | None = None,
    alignments: str | PathLike[str] | Mapping[str, str] | None = None,
    *,
    improving: Improving | None = None,
    reading: Reading | None = None,
    cores: int = 1,
) -> ImprovedForest:
    """Search each family for the best likelihood less a penalty for events and for the clock.

    `trees` is one tree, a list of them, a file or folder, or None to start from the alignments.
    `alignments` is a file or folder, or one alignment as a mapping from gene to sequence.
    A bad family goes into `not_improved`, with the cause. If all are bad, `InputError` is raised.
    """
    from supergenetree.inputs import tasks
    from supergenetree.joint import forest  # NumPy is slow to import
    from supergenetree.likelihood.sequences import check_model

    settings, reading = improving or Improving(), reading or Reading()
    check_model(settings.model)
    if cores < 1:
        raise InputError(f"cores must be 1 or more, not {cores}")
    if not isinstance(alignments, Mapping) and (is_file(trees) or (trees is None and alignments)):
        paths = [Path(p) if isinstance(p, str | PathLike) else None for p in (trees, alignments)]
        parts = resolve_source(paths[0], alignments=paths[1], encoding=reading.encoding)
        trees, alignments = parts.trees, parts.alignments
        species_tree = parts.species_tree if species_tree is None else species_tree
        reading = replace(reading, species_map=reading.species_map or parts.species_map)
    species = species_for(trees, species_tree, reading.encoding)
    reader = FamilyReader(species, reading, marks=settings.trust == "marked")
    source = (
        alignments
        if isinstance(alignments, Mapping)
        else alignments_for(trees, alignments, reading.encoding)
    )
    records = None if trees is None else as_records(trees, reading.encoding)
    families = list(tasks.read_tasks(records, source, reader))
    decision = forest.decide_on_transfers(families, species, settings, cores)
    answers = list(forest.improve_each(families, species, settings, decision, cores))
    improved = tuple(answer for answer in answers if isinstance(answer, Improved))
    others = tuple(answer for answer in answers if isinstance(answer, NotImproved))
    if not improved and (failed := [other for other in others if not other.skipped]):
        raise InputError(f"family {failed[0].family}: {failed[0].reason}")
    return ImprovedForest(improved, others, decision)
