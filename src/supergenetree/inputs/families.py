"""From a tree as it was written to a family whose genes have species."""

import logging
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from os import PathLike

from supergenetree.errors import InputError, some
from supergenetree.formats.newick import is_support
from supergenetree.formats.record import star_of
from supergenetree.inputs.species_mapping import SpeciesMapper
from supergenetree.inputs.species_maps import SpeciesMaps
from supergenetree.trees.edit import restrict
from supergenetree.trees.family import Family
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tree

_log = logging.getLogger(__name__)
UNKNOWN_SPECIES = ("error", "prune", "skip")
TREELESS = ("auto", "keep", "skip")


class SkippedFamilyError(InputError):
    """A family that is left out on purpose, as the user may ask for an unknown species."""


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How input is read.

    species_from: "auto", "SEQ", "S", "T", "name", "prefix:SEP", "suffix:SEP" or "pattern:REGEX".
    species_map: a table, its file, or a folder with a file for each family, from genes, codes
        or taxon ids to species.
    unknown_species: raise an "error", "prune" such genes, or "skip" their family.
    encoding: of files that are neither UTF-8, UTF-16 nor Windows-1252.
    treeless: in `improve`, "keep" alignments that have no tree as families, or "skip" them. "auto"
        keeps them, unless they have over ten times the genes of the trees.
    """

    species_from: str = "auto"
    species_map: str | PathLike[str] | Mapping[str, str] | None = None
    unknown_species: str = "error"
    encoding: str | None = None
    treeless: str = "auto"

    def __post_init__(self) -> None:
        if self.unknown_species not in UNKNOWN_SPECIES:
            raise InputError(f"unknown_species must be one of {', '.join(UNKNOWN_SPECIES)}")
        if self.treeless not in TREELESS:
            raise InputError(f"treeless must be one of {', '.join(TREELESS)}")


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


def _numbered_copies(tree: Tree, species: SpeciesTree) -> tuple[Tree, dict[str, str]]:
    """Leaves may repeat only as species' names, for ASTRAL-Pro. Gives the old names by the new."""
    counts = Counter(tree.leaf_names())
    if genes := [name for name, count in counts.items() if count > 1 and not species.find(name)]:
        raise InputError(f"gene {some(genes)} is in the tree more than once")
    tree, renamed, copies = tree.copy(), {}, Counter[str]()
    for leaf in tree.leaves():
        if counts[name := tree.names[leaf]] > 1:
            while counts[tree.names[leaf]]:
                copies[name] += 1
                tree.names[leaf] = f"{name}_{copies[name]}"
            renamed[tree.names[leaf]] = name
    return tree, renamed


class FamilyReader:
    """With `marks`, a label's last letter `m` is taken as SuGeT's mark.

    `ways` counts the families by how their species were found.
    """

    def __init__(self, species: SpeciesTree, reading: Reading, marks: bool = False) -> None:
        self.species, self.reading, self.marks = species, reading, marks
        self.ways: Counter[str] = Counter()
        self._maps = SpeciesMaps(reading.species_map, species, reading.encoding)
        self._mapper = SpeciesMapper(species, reading.species_from, marks)

    def _species_of(self, family: str, tree: Tree) -> dict[str, str]:
        mapped = self._mapper.map(tree, self._maps.table(family))
        if mapped.way:
            if not self.ways[mapped.way] and self.reading.species_from == "auto":
                _log.info("species are read from %s", mapped.way)
            self.ways[mapped.way] += 1
        if mapped.problem and self.reading.unknown_species == "error":
            raise InputError(
                f"{mapped.problem}; --unknown-species can prune such genes or skip the family"
            )
        if mapped.problem and (self.reading.unknown_species == "skip" or not mapped.species_of):
            raise SkippedFamilyError(mapped.problem)
        return mapped.species_of

    def family(self, name: str, tree: Tree) -> Family:
        genes = tree.leaf_names()
        if "" in genes:
            raise InputError("a leaf has no name, or a comma stands before a closing bracket")
        written, renamed = tree, dict[str, str]()
        if len(set(genes)) < len(genes):
            tree, renamed = _numbered_copies(tree, self.species)
        species_of = self._species_of(name, written)
        if renamed:
            names = ((gene, renamed.get(gene, gene)) for gene in tree.leaf_names())
            species_of = {gene: species_of[old] for gene, old in names if old in species_of}
        pruned: tuple[str, ...] = ()
        if len(species_of) < len(genes):
            pruned = tuple(gene for gene in tree.leaf_names() if gene not in species_of)
        notes = (f"genes of unknown species pruned: {len(pruned)}",) if pruned else ()
        rooted = _is_rooted(tree)
        if self.marks:
            tree = _with_marks_as_tags(tree)
        if pruned or any(len(children) == 1 for children in tree.children):
            tree = restrict(tree, species_of)
        return Family(
            name, tree, species_of, rooted or len(species_of) <= 2, notes, renamed, pruned
        )

    def family_of_genes(self, name: str, genes: Iterable[str]) -> Family:
        """A family that has sequences but no tree yet. Its tree is an unrooted star."""
        return self.family(name, star_of(genes))
