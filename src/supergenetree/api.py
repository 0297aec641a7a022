"""The Python interface. docs/api.md describes it."""

from collections.abc import Iterable, Iterator
from os import PathLike
from pathlib import Path
from typing import Any

from supergenetree.errors import InputError, located
from supergenetree.formats.families import FamilyReader, Reading
from supergenetree.formats.foreign import from_foreign
from supergenetree.formats.tree_files import read_records, read_species_tree, records_in
from supergenetree.solvers.correction import correct_family
from supergenetree.solvers.options import Options
from supergenetree.solvers.prepare import prepare
from supergenetree.solvers.result import Result
from supergenetree.solvers.supertree import build_supertree
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tree

TreeLike = Tree | str | PathLike[str] | Any  # Any stands for ete3 and Biopython trees


def _is_file(source: object) -> bool:
    if isinstance(source, str):
        return not source.lstrip().startswith(tuple("([<{#")) and not source.rstrip().endswith(";")
    return isinstance(source, PathLike)


def _trees(source: TreeLike, encoding: str | None) -> Iterator[Tree]:
    if isinstance(source, str | PathLike) and _is_file(source):
        yield from (tree for _, tree in read_trees(source, encoding))
    elif isinstance(source, str):
        yield from (record.parse() for record in records_in(source.splitlines(keepends=True)))
    else:
        yield source if isinstance(source, Tree) else from_foreign(source)


def _one_tree(source: TreeLike, encoding: str | None) -> Tree:
    trees = list(_trees(source, encoding))
    if len(trees) != 1:
        raise InputError(f"one tree was expected, not {len(trees)}; read_trees yields each in turn")
    return trees[0]


def _species_tree(source: TreeLike, encoding: str | None) -> SpeciesTree:
    if isinstance(source, str | PathLike) and _is_file(source):
        return read_species_tree(Path(source), encoding)
    return SpeciesTree(_one_tree(source, encoding))


def read_trees(
    path: str | PathLike[str], encoding: str | None = None
) -> Iterator[tuple[str, Tree]]:
    """The name and tree of each family in a file or folder, in any supported format."""
    for record in read_records(Path(path), encoding):
        with located(record.place):
            tree = record.parse()
        yield record.name, tree


def correct(
    tree: TreeLike,
    species_tree: TreeLike,
    method: str = "sgt",
    *,
    options: Options | None = None,
    reading: Reading | None = None,
    name: str = "1",
) -> Result:
    """Correct one gene tree by "sgt", "lsgt", "trs", "ltrs" or "polytomy".

    A tree is Newick text, a file, a `Tree`, or a tree of ete3 or Biopython. The answer is proven
    cheapest just when `Result.optimal` is true. Bad input raises `InputError`.
    """
    options, reading = options or Options(), reading or Reading()
    species = _species_tree(species_tree, reading.encoding)
    reader = FamilyReader(species, reading, marks=options.trust == "marked")
    family = reader.family(name, _one_tree(tree, reading.encoding))
    return correct_family(prepare(family, species, options), method, options)


def build(
    trees: Iterable[TreeLike] | str | PathLike[str],
    species_tree: TreeLike,
    *,
    labeled: bool = False,
    options: Options | None = None,
    reading: Reading | None = None,
) -> Result:
    """The cheapest supertree of trees that may share genes: MinSGT, or MinLSGT if `labeled`.

    If the trees have no supertree, `InputError` names genes on which they conflict.
    """
    options, reading = options or Options(), reading or Reading()
    species = _species_tree(species_tree, reading.encoding)
    reader = FamilyReader(species, reading)
    sources = [trees] if isinstance(trees, str | PathLike) else trees
    families = []
    for number, tree in enumerate((t for s in sources for t in _trees(s, reading.encoding)), 1):
        with located(f"tree {number}"):
            families.append(reader.family(str(number), tree))
    return build_supertree(families, species, labeled, options)


def au_test(
    site_log_likelihoods: Any, *, seed: int = 1, replicates: int = 10_000
) -> list[dict[str, float]]:
    """For each tree (a row of the matrix): its `lnL`, and the `au`, `bp`, `kh` and `sh` values."""
    from supergenetree.likelihood.au import rank_trees  # NumPy is slow to import

    return [test._asdict() for test in rank_trees(site_log_likelihoods, seed, replicates)]
