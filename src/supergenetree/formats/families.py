"""From a tree as it was written to a family whose genes have species."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from supergenetree.errors import InputError, some
from supergenetree.formats.newick import is_support
from supergenetree.formats.species_mapping import SpeciesMapper
from supergenetree.formats.species_table import read_species_table
from supergenetree.trees.edit import restrict
from supergenetree.trees.family import Family
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tree

UNKNOWN_SPECIES = ("error", "prune", "skip")


class SkippedFamilyError(InputError):
    """A family with an unknown species, which the user asked to have left out."""


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How input is read.

    species_from: "auto", "SEQ", "S", "T", "name", "prefix:SEP", "suffix:SEP" or "pattern:REGEX".
    species_map: a table, or its file, from genes, codes or taxon ids to species.
    unknown_species: raise an "error", "prune" such genes, or "skip" their family.
    encoding: of files that are neither UTF-8, UTF-16 nor Windows-1252.
    """

    species_from: str = "auto"
    species_map: str | PathLike[str] | Mapping[str, str] | None = None
    unknown_species: str = "error"
    encoding: str | None = None

    def __post_init__(self) -> None:
        if self.unknown_species not in UNKNOWN_SPECIES:
            raise InputError(f"unknown_species must be one of {', '.join(UNKNOWN_SPECIES)}")


def _is_rooted(tree: Tree) -> bool:
    """As the file says; otherwise unless the root has three children or more."""
    if said := tree.tags[tree.root].get("ROOTED"):
        return said == "Y"
    node = tree.root
    while len(tree.children[node]) == 1:
        node = tree.children[node][0]
    return len(tree.children[node]) <= 2


def _with_marks_as_tags(tree: Tree) -> Tree:
    """SuGeT marks a trusted subtree by ending its root's label in `m`."""
    tree = tree.copy()
    for node, name in enumerate(tree.names):
        if tree.children[node] and name.endswith("m"):
            tree.tag(node, TRUSTED="Y")
            tree.names[node] = name[:-1]
            if is_support(name[:-1]):
                tree.names[node], tree.supports[node] = "", name[:-1]
    return tree


class FamilyReader:
    """With `marks`, a label's last letter `m` is taken as SuGeT's mark."""

    def __init__(self, species: SpeciesTree, reading: Reading, marks: bool = False) -> None:
        table = reading.species_map or {}
        if not isinstance(table, Mapping):
            table = read_species_table(Path(table), species, reading.encoding)
        self.mapper = SpeciesMapper(species, reading.species_from, table, marks)
        self.unknown_species, self.marks = reading.unknown_species, marks

    def family(self, name: str, tree: Tree) -> Family:
        genes = tree.leaf_names()
        if "" in genes:
            raise InputError("a leaf has no name")
        if len(set(genes)) < len(genes):
            repeated = [gene for gene, count in Counter(genes).items() if count > 1]
            raise InputError(f"gene {some(repeated)} is in the tree more than once")
        species_of, unknown = self.mapper.map(tree)
        if unknown and self.unknown_species == "error":
            raise InputError(
                f"{unknown}; --unknown-species can prune such genes or skip the family"
            )
        if unknown and (self.unknown_species == "skip" or not species_of):
            raise SkippedFamilyError(unknown)
        pruned = len(genes) - len(species_of)
        notes = (f"genes of unknown species pruned: {pruned}",) if pruned else ()
        rooted = _is_rooted(tree)
        if self.marks:
            tree = _with_marks_as_tags(tree)
        if pruned or any(len(children) == 1 for children in tree.children):
            tree = restrict(tree, species_of)
        return Family(name, tree, species_of, rooted or len(species_of) <= 2, notes)
