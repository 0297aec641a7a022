"""PANTHER's trees: NHX with leaves such as AN4, then a line for each leaf that names its gene."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import partial

from supergenetree.errors import InputError, some
from supergenetree.formats import newick
from supergenetree.formats.record import Record, check_length, check_size
from supergenetree.trees.tree import Tree

_LEAF_LINE = re.compile(r"\s*(AN\d+):\s*([^|(),]+\|.*?)[;\s]*$")
_EVENTS = {"1>0": "Y", "0>1": "N"}


def _parse(record: Record, genes: Mapping[str, str]) -> Tree:
    tree = record.parse()
    if not genes:
        return tree
    if unlisted := [name for name in tree.leaf_names() if name not in genes]:
        raise InputError(f"no line after the tree names the gene of {some(unlisted)}")
    for node, name in enumerate(tree.names):
        if not tree.children[node]:
            tree.names[node] = genes[name]
            tree.tag(node, AC=name)  # PANTHER's alignments go by it
        elif event := _EVENTS.get(tree.tags[node].get("Ev", "")):
            tree.tag(node, D=event)
    tree.tag(tree.root, ROOTED="Y")
    return tree


def _records(tree_lines: list[str], genes: Mapping[str, str]) -> Iterator[Record]:
    for record in newick.read_newick(tree_lines):
        yield Record(record.name, partial(_parse, record, genes))


def read_panther(lines: Iterable[str]) -> Iterator[Record]:
    tree_lines: list[str] = []
    genes: dict[str, str] = {}
    size = 0
    for line in lines:
        if found := _LEAF_LINE.match(line):
            genes[found[1]] = found[2]
            check_size(len(genes))
        elif line.strip():
            if genes or (tree_lines and tree_lines[-1].rstrip().endswith(";")):
                yield from _records(tree_lines, genes)
                tree_lines, genes, size = [], {}, 0
            tree_lines.append(line)
            check_length(size := size + len(line))
    yield from _records(tree_lines, genes)
