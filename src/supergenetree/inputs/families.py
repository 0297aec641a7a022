"""From a tree as it was written to a family whose genes have species."""

import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from copy import copy
from dataclasses import dataclass, replace
from functools import cache
from os import PathLike
from typing import Self

from supergenetree.errors import InputError, some
from supergenetree.formats.newick import is_support
from supergenetree.formats.record import Record, star_of
from supergenetree.inputs.sources import Source
from supergenetree.inputs.species_mapping import Mapped, SpeciesMapper
from supergenetree.inputs.species_maps import SpeciesMaps
from supergenetree.inputs.species_table import SpeciesTable
from supergenetree.trees.edit import restrict
from supergenetree.trees.family import Family
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tree

_log = logging.getLogger(__name__)
UNKNOWN_SPECIES = ("error", "prune", "skip")
ALIGNERS = ("kalign", "mafft")
TREELESS = ("auto", "keep", "skip")
MISSING_SEQUENCES = ("error", "prune")


class SkippedFamilyError(InputError):
    """A family that is left out on purpose, as the user may ask for an unknown species."""


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How input is read.

    Attributes:
        species_from: Where a gene's species is written: "auto", "SEQ", "S", "T", "name",
            "prefix:SEP", "suffix:SEP", "middle:SEP" or "pattern:REGEX".
        species_map: A table from genes, codes or taxon ids to species: a mapping, a file, or a
            folder with a file for each family.
        unknown_species: For genes whose species is not in the species tree: raise an "error",
            "prune" them, or "skip" their family.
        encoding: The encoding of files that are not UTF-8, UTF-16 or Windows-1252.
        treeless: In `improve`, "keep" alignments that have no tree as families, or "skip" them.
            "auto" keeps them, unless they have over ten times the genes of the trees.
        missing_sequences: Raise an "error" for genes that their alignment lacks, or "prune" them.
        aligner: For unaligned families, "kalign", which is installed with the package, or "mafft".
    """

    species_from: str = "auto"
    species_map: str | PathLike[str] | Mapping[str, str] | None = None
    unknown_species: str = "error"
    encoding: str | None = None
    treeless: str = "auto"
    missing_sequences: str = "error"
    aligner: str = "kalign"

    def __post_init__(self) -> None:
        for key, choices in (
            ("unknown_species", UNKNOWN_SPECIES),
            ("treeless", TREELESS),
            ("aligner", ALIGNERS),
            ("missing_sequences", MISSING_SEQUENCES),
        ):
            if getattr(self, key) not in choices:
                raise InputError(f"{key} must be one of {', '.join(choices)}")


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
        self._tells_ways = reading.species_from == "auto"
        self._beside: Callable[[], list[SpeciesMaps]] = list
        self._maps = SpeciesMaps.given(reading.species_map, species, reading.encoding)
        self._mapper = SpeciesMapper(species, reading.species_from, marks)

    def within(self, source: Source) -> Self:
        """A reader that looks in the rest of the input for species that names do not give."""
        reader, encoding = copy(self), self.reading.encoding
        if self.reading.species_from == "auto":
            reader._beside = cache(lambda: list(SpeciesMaps.beside(source, self.species, encoding)))
        return reader

    def apart(self) -> Self:
        """For another process: it counts its `ways` anew, and leaves them for this one to tell."""
        reader = copy(self)
        reader.ways, reader._tells_ways = Counter(), False
        return reader

    def count(self, ways: Iterable[str]) -> None:
        for way in ways:
            if not self.ways[way] and self._tells_ways:
                _log.info("species are read from %s", way)
            self.ways[way] += 1

    def _tables_beside(self, family: str) -> Iterator[SpeciesTable]:
        """Nothing is opened until a gene needs it."""
        yield from (maps.table(family) for maps in self._beside())

    def mapped(self, family: str, tree: Tree) -> Mapped:
        """What is known of the genes' species. `family` is empty for one that has no name."""
        return self._mapper.map(tree, self._maps.table(family), self._tables_beside(family))

    def _species_of(self, family: str, tree: Tree) -> dict[str, str]:
        mapped = self.mapped(family, tree)
        if mapped.way:
            self.count([mapped.way])
        if mapped.problem and self.reading.unknown_species == "error":
            raise InputError(mapped.problem)
        if mapped.problem and (self.reading.unknown_species == "skip" or not mapped.species_of):
            raise SkippedFamilyError(mapped.problem)
        return mapped.species_of

    def read(self, record: Record, tree: Tree | None = None) -> Family:
        """The family of a record, whose `tree` may have been parsed already."""
        if record.rival:
            raise InputError(
                f"{record.rival} seems to be this family's tree too: give a folder with one of them"
            )
        family = self.family(record.name, tree or record.parse(), record.named)
        sample = record.sample() if record.sample else None
        notes = (*family.notes, sample.note) if sample else family.notes
        return replace(family, model=record.model, sample=sample, notes=notes)

    def family(self, name: str, tree: Tree, named: bool = True) -> Family:
        genes = tree.leaf_names()
        if "" in genes:
            raise InputError("a leaf has no name, or a comma stands before a closing bracket")
        written, renamed = tree, dict[str, str]()
        if len(set(genes)) < len(genes):
            tree, renamed = _numbered_copies(tree, self.species)
        species_of = self._species_of(name if named else "", written)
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
        rooted = rooted or len(species_of) <= 2
        return Family(name, tree, species_of, rooted, notes, renamed, pruned, named=named)

    def family_of_genes(self, name: str, genes: Iterable[str]) -> Family:
        """A family that has sequences but no tree yet. Its tree is an unrooted star."""
        return self.family(name, star_of(genes))
