"""Files for the programs that come next: CAFE 5, ASTRAL-Pro, and any that take an orthogroup.

These programs know no quoted names, so every name is in the form that a tag has.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TextIO

from supergenetree.formats.names import as_file_name, as_in_tag
from supergenetree.formats.newick import to_newick
from supergenetree.formats.output import row_line, write_text
from supergenetree.trees.edit import restrict
from supergenetree.trees.history import History, tagged_tree
from supergenetree.trees.orthogroups import Level
from supergenetree.trees.tree import Tree

_NO_GAPS = str.maketrans("", "", "-.~")
_GENE = re.compile(r"(?<=[(,])([^(),:]+)")
_FEWEST_FOR_ASTRAL = 4  # species


def plain_newick(tree: Tree) -> str:
    """With no quotes, and no labels on the inner nodes."""
    return to_newick(replace(tree, names=list(map(as_in_tag, tree.names))), labels=False) + "\n"


def cafe_header(species: Sequence[str]) -> str:
    return "\t".join(("Desc", "Family ID", *map(as_in_tag, species))) + "\n"


def cafe_line(species: Sequence[str], family: str, history: History) -> str:
    """The family's number of genes in each species."""
    genes = Counter(history.species[leaf] for leaf in history.tree.leaves())
    return row_line(("(null)", as_in_tag(family), *(genes[name] for name in species)))


@dataclass(frozen=True, slots=True)
class AstralTree:
    """pieces: its text, with a gene's id in every second place. species: those of the genes."""

    pieces: list[str]
    species: list[str]


def astral_trees(history: History) -> Iterator[AstralTree]:
    """None if it has too few species."""
    tree = history.tree
    leaves = (node for node in tree.postorder(tree.root) if not tree.children[node])
    species = [history.species[leaf] for leaf in leaves]
    if len(set(species)) >= _FEWEST_FOR_ASTRAL:
        yield AstralTree(_GENE.split(plain_newick(tree)), list(map(as_in_tag, species)))


def astral_writer(trees: TextIO, mapping: TextIO) -> Callable[[AstralTree], None]:
    """One map serves all the trees, so an id that another species has taken gets a number."""
    species_of: dict[str, str] = {}

    def write(tree: AstralTree) -> None:
        pieces, taken, new = tree.pieces.copy(), dict[str, None](), []
        for stem, species in zip(pieces[1::2], tree.species, strict=True):
            name, number = stem, 1
            while name in taken or species_of.get(name, species) != species:
                name = f"{stem}_{(number := number + 1)}"
            if name not in species_of:
                new.append(f"{name}\t{species}\n")
            species_of[name], taken[name] = species, None
        pieces[1::2] = taken
        trees.write("".join(pieces))
        mapping.write("".join(new))

    return write


@dataclass(frozen=True, slots=True)
class OrthogroupFiles:
    """The tree of a row of `orthogroups.tsv`, and any sequences, without gaps."""

    newick: str
    fasta: str

    def write(self, folder: Path, group: str) -> None:
        write_text(folder / f"{as_file_name(group)}.nw", self.newick)
        if self.fasta:
            write_text(folder / f"{as_file_name(group)}.fa", self.fasta)


def orthogroup_files(
    level: Level, history: History, sequences: Mapping[str, str]
) -> Iterator[OrthogroupFiles]:
    names, tree = history.names_by_node(), tagged_tree(history)
    for group in level.orthogroups(history):
        genes = [gene for leaf in group for gene in names[leaf]]
        records = (
            f">{as_in_tag(gene)}\n{sequences[gene].translate(_NO_GAPS)}\n"
            for gene in (genes if sequences else ())
        )
        yield OrthogroupFiles(plain_newick(restrict(tree, set(genes))), "".join(records))
