"""Improving whole trees by their sequences and the species tree."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from os import PathLike
from pathlib import Path

from supergenetree.api.inputs import TreeLike, as_records, as_species_tree, is_file
from supergenetree.errors import InputError
from supergenetree.inputs.families import Reading
from supergenetree.inputs.sources import resolve_source
from supergenetree.joint.result import Improved, ImprovedForest, NotImproved
from supergenetree.joint.settings import Improving
from supergenetree.pipeline.settings import Exporting, Inputs, Settings
from supergenetree.pipeline.workers import workers_for


def _path(source: object) -> Path | None:
    return Path(source) if isinstance(source, str | PathLike) and is_file(source) else None


def improve(
    trees: TreeLike | Iterable[TreeLike] | None,
    species_tree: TreeLike | None = None,
    alignments: str | PathLike[str] | Mapping[str, str] | None = None,
    *,
    improving: Improving | None = None,
    reading: Reading | None = None,
    cores: int = 1,
    out: str | PathLike[str] | None = None,
    exporting: Exporting | None = None,
    forest_model: str | PathLike[str] | None = None,
    completeness: str | PathLike[str] | None = None,
    gene_order: str | PathLike[str] | None = None,
    sequences: str | PathLike[str] | Mapping[str, str] | None = None,
) -> ImprovedForest:
    """Find each family's best tree, given its sequences and the species tree.

    The rates of duplication, loss and transfer are first learned from the families themselves. No
    result is known to be optimal.

    Args:
        trees: One tree, a list of trees, or the path of a file or folder. A tree is Newick text, a
            `Tree`, or a tree of ete3 or Biopython. With None, the starting trees are built from the
            alignments.
        species_tree: The species tree, in any of those forms. With None, it is inferred.
        alignments: A file or folder, or one alignment as a mapping from gene to sequence. With
            neither alignments nor sequences, the trees alone are used.
        improving: The settings of the model and the search.
        reading: How files are read, and how each gene's species is found.
        cores: How many families are searched at a time.
        out: A folder that gets all the files of `improve --out`. A later call resumes from it.
        exporting: What the files in that folder hold.
        forest_model: The `forest-model.json` of an earlier run, to use in place of learning.
        completeness: A table of each genome's share of genes found, or a folder of BUSCO's results.
        gene_order: A file or folder of GFF3, GTF, BED or tables, with the genes' positions.
        sequences: Unaligned families, in place of `alignments` and in the same forms.

    Returns:
        The improved families, and apart from them those that failed, each with its cause.

    Raises:
        InputError: If the input cannot be used, or if every family fails.
    """
    from supergenetree.pipeline.improve.run import (  # NumPy is slow to import
        Destinations,
        improve_forest,
    )
    from supergenetree.pipeline.improve.writers import item_writer

    reading = reading or Reading()
    workers = workers_for(cores)
    if alignments is not None and sequences is not None:
        raise InputError("give alignments or sequences, not both")
    if trees is None and alignments is None and sequences is None:
        raise InputError("give gene trees, alignments or sequences")
    aligned, unaligned = (
        Path(one) if isinstance(one, str | PathLike) else one for one in (alignments, sequences)
    )
    if not isinstance(unaligned if aligned is None else aligned, Mapping) and (
        is_file(trees) or trees is None
    ):
        paths = _path(trees), None, _path(aligned), None
        parts = resolve_source(*paths, reading.encoding, _path(unaligned))
        trees, aligned, unaligned = parts.trees, parts.alignments, parts.sequences
        species_tree = parts.species_tree if species_tree is None else species_tree
        reading = replace(reading, species_map=reading.species_map or parts.species_map)
    others_given = forest_model, completeness, gene_order
    model, shares, order = (None if one is None else Path(one) for one in others_given)
    inputs = Inputs(
        None if trees is None else _path(trees) or as_records(trees, reading.encoding),
        aligned,
        None
        if species_tree is None
        else _path(species_tree) or as_species_tree(species_tree, reading.encoding, True),
        model,
        shares,
        order,
        unaligned,
    )
    answers: list[Improved | NotImproved] = []
    keeper = item_writer(lambda family: [family.answer], answers.append)
    learned = improve_forest(
        inputs,
        Settings(reading, improving or Improving(), exporting or Exporting()),
        Destinations(None if out is None else Path(out), others=[keeper]),
        workers,
    )
    improved = tuple(answer for answer in answers if isinstance(answer, Improved))
    others = tuple(answer for answer in answers if isinstance(answer, NotImproved))
    if not improved and (failed := [other for other in others if not other.skipped]):
        raise InputError(f"family {failed[0].family}: {failed[0].reason}")
    return ImprovedForest(
        improved,
        others,
        learned.transfers,
        learned.species,
        learned.findings,
        learned.collinearity.blocks,
    )
