"""Finding the trees in a file or folder, whatever their format."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import partial
from importlib import import_module
from itertools import islice
from pathlib import Path
from typing import NoReturn

from supergenetree.errors import InputError, located, some
from supergenetree.formats.generax import Listed, families_in
from supergenetree.formats.recognition import Format, recognise
from supergenetree.formats.record import Record, star_of
from supergenetree.formats.species_table import read_family_mapping
from supergenetree.formats.text import files_at, read_lines, stem
from supergenetree.inputs.alignments import gene_of, parse_file
from supergenetree.inputs.orthofinder import ALL_TREES, results_at
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tree

# A module and its function. Each is imported when first needed, so that commands start quickly.
_READERS = {
    Format.NEWICK: ("newick", "read_newick"),
    Format.NEXUS: ("nexus", "read_nexus"),
    Format.PANTHER: ("panther", "read_panther"),
    Format.EMF: ("emf", "read_emf"),
    Format.JSON: ("ensembl_json", "read_json"),
    Format.PHYLOXML: ("phyloxml", "read_phyloxml"),
    Format.RECPHYLOXML: ("phyloxml", "read_phyloxml"),
    Format.NEXML: ("nexml", "read_nexml"),
}
_SPECIES_BESIDE_GENES = {
    Format.NEWICK: ("newick", "notung_species"),
    Format.RECPHYLOXML: ("phyloxml", "read_recphyloxml_species"),
}


def _read(reader: tuple[str, str], lines: Iterable[str]) -> Iterator[Record]:
    module, function = reader
    yield from getattr(import_module(f"supergenetree.formats.{module}"), function)(lines)


def _records(kind: Format, lines: Iterable[str]) -> Iterator[Record]:
    if kind is Format.EMPTY:
        raise InputError("no tree was found: the file is empty")
    if kind not in _READERS:
        raise InputError(f"this looks like {kind}, not like trees")
    empty = True
    for record in _read(_READERS[kind], lines):
        empty = False
        yield record
    if empty:
        raise InputError("no tree was found")


def records_in(lines: Iterable[str]) -> Iterator[Record]:
    """The trees of one text, in whatever format it has. There is at least one."""
    return _records(*recognise(lines))


def _only_tree(lines: Iterable[str]) -> Tree:
    records = list(islice(records_in(lines), 2))
    if len(records) > 1:
        raise InputError("this file must hold one tree, and it holds more")
    return records[0].parse()


def _listed_tree(family: Listed, encoding: str | None) -> Tree:
    if family.tree is None:
        raise InputError("it has no starting_gene_tree, which only improve can do without")
    with located(str(family.tree)):
        tree = _only_tree(read_lines(family.tree, encoding))
    return _with_species(tree, family, encoding)


def _listed_star(family: Listed, alignment: Path, encoding: str | None) -> Tree:
    with located(str(alignment)):
        star = star_of(gene_of(header) for header, _ in parse_file(alignment, encoding))
    return _with_species(star, family, encoding)


def _listed_record(family: Listed, encoding: str | None) -> Record:
    record = Record(family.name, partial(_listed_tree, family, encoding))
    if family.tree or not family.alignment:
        return record
    return replace(record, star=partial(_listed_star, family, family.alignment, encoding))


def _with_species(tree: Tree, family: Listed, encoding: str | None) -> Tree:
    if family.mapping:
        table = read_family_mapping(family.mapping, encoding)
        for leaf in tree.leaves():
            if species := table.of_gene(tree.names[leaf]):
                tree.tag(leaf, SEQ=species)
    return tree


def _fail(error: InputError) -> NoReturn:
    raise error


def _in_folder_file(file: Path, name: str, encoding: str | None) -> list[Record]:
    """The trees of a family's own file. If that is unreadable, only this family is lost."""
    try:
        records = list(records_in(read_lines(file, encoding)))
    except InputError as error:
        records = [Record("", partial(_fail, error))]
    if len(records) == 1:
        return [Record(name, records[0].parse, str(file))]
    return [
        Record(record.name or f"{name}.{number}", record.parse, str(file))
        for number, record in enumerate(records, 1)
    ]


def _in_file(file: Path, encoding: str | None) -> Iterator[Record]:
    with located(str(file)):
        kind, lines = recognise(read_lines(file, encoding))
        records: Iterable[Record]
        if kind is Format.GENERAX:
            families = list(families_in(lines, file))
            if not families:
                raise InputError("no family is listed")
            records = (_listed_record(family, encoding) for family in families)
        else:
            records = _records(kind, lines)
        for number, record in enumerate(records, 1):
            yield Record(record.name or str(number), record.parse, str(file), record.star)


def tree_files(path: Path) -> list[Path]:
    """The files at `path` that hold or list gene trees."""
    results = results_at(path)
    if not (files := results.tree_files() if results else files_at(path)):
        raise InputError(f"{path}: these OrthoFinder results have no gene trees")
    return files


def _named(path: Path, encoding: str | None) -> Iterator[Record]:
    ending = "_tree" if results_at(path) else ""
    for file in tree_files(path):
        if file == path or file.name == ALL_TREES:
            yield from _in_file(file, encoding)
        else:
            yield from _in_folder_file(file, stem(file).removesuffix(ending), encoding)


def read_records(path: Path, encoding: str | None = None) -> Iterator[Record]:
    """Every tree of a file or folder, streamed, each under a name of its own."""
    repeats: dict[str, int] = {}
    for record in _named(path, encoding):
        name = record.name
        while name in repeats:
            repeats[record.name] += 1
            name = f"{record.name}.{repeats[record.name]}"
        repeats[name] = 1
        yield Record(name, record.parse, record.source, record.star)


def species_beside_genes(lines: Iterable[str]) -> Record | None:
    """The species tree that recPhyloXML and Notung's files hold."""
    kind, lines = recognise(lines)
    reader = _SPECIES_BESIDE_GENES.get(kind)
    return next(_read(reader, lines), None) if reader else None


def _species_in_file(path: Path, encoding: str | None) -> Record | None:
    """A pipe is not looked into, since it can be read only once."""
    return species_beside_genes(read_lines(path, encoding)) if path.is_file() else None


def holds_species_tree(path: Path, encoding: str | None = None) -> bool:
    """Whether a file of gene trees has their species tree too."""
    with located(str(path)):
        return _species_in_file(path, encoding) is not None


def read_species_tree(
    path: Path, encoding: str | None = None, allow_unrooted: bool = False
) -> SpeciesTree:
    """A file's only tree, or the species tree of recPhyloXML, Notung or OrthoFinder's results."""
    if results := results_at(path):
        path = results.species_tree() or path
    with located(str(path)):
        record = _species_in_file(path, encoding)
        tree = record.parse() if record else _only_tree(read_lines(path, encoding))
        species = SpeciesTree(tree, allow_unrooted)
        if len(species.tree) == 1:  # any word is valid Newick, such as the target of a link
            raise InputError(
                f"the species tree has one leaf, {some(species.tree.names)}, and needs two or more"
            )
        return species
