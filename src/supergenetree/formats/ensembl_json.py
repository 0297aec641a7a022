"""Gene trees from Ensembl's REST service: one answer, a list of them, or one after another."""

import json
import re
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from supergenetree.errors import InputError
from supergenetree.formats.newick import is_support
from supergenetree.formats.record import Record, branch_length, check_size
from supergenetree.formats.text import whole
from supergenetree.trees.tree import Tree

_TOKEN = re.compile(r"[^\s,:]")
# A gene split joins two pieces of one gene. Ensembl's own dumps write it as a duplication.
_EVENTS = {"duplication": "Y", "dubious": "Y", "gene_split": "Y", "speciation": "N"}


def _documents(text: str) -> list[Any]:
    """The text's JSON values. The json module reads the scalars; it would recurse on the rest."""
    decoder = json.JSONDecoder()
    open_values: list[tuple[str, list[Any]]] = [("", [])]
    position = containers = 0
    while found := _TOKEN.search(text, position):
        token, position = found.group(), found.end()
        if token in "[{":
            open_values.append((token, []))
            containers += 1
            check_size(max(len(open_values), containers // 10))
        elif token in "]}":
            opening, items = open_values.pop()
            keys = items[::2] if token == "}" else []
            if opening + token not in ("[]", "{}") or (
                keys and (len(items) % 2 or not all(isinstance(key, str) for key in keys))
            ):
                raise InputError(f"not valid JSON: an unexpected {token} at character {position}")
            value = items if token == "]" else dict(zip(keys, items[1::2], strict=True))
            open_values[-1][1].append(value)
        else:
            try:
                value, position = decoder.raw_decode(text, found.start())
            except ValueError as error:
                raise InputError(f"not valid JSON: {error}") from error
            open_values[-1][1].append(value)
    if len(open_values) > 1:
        raise InputError("not valid JSON: the file ends too soon")
    return open_values[0][1]


def _text_at(value: Any, *path: str) -> str:
    for key in path:
        value = value[0] if isinstance(value, list) and value else value
        value = value.get(key) if isinstance(value, dict) else None
    if value is None or isinstance(value, list | dict):
        return ""
    return str(value).encode("utf-8", "replace").decode().strip()


def _to_tree(document: Any) -> Tree:
    if not isinstance(document, dict) or "tree" not in document:
        raise InputError(_text_at(document, "error") or "the JSON has no 'tree', as Ensembl's has")
    tree = Tree()
    built: list[int] = []
    tasks = [(document["tree"], False)]
    while tasks:
        node, ready = tasks.pop()
        if not isinstance(node, dict) or not isinstance(node.get("children", []), list):
            raise InputError("a node of the JSON tree is not an object with a list of children")
        children = node.get("children", [])
        if children and not ready:
            tasks += [(node, True)] + [(child, False) for child in reversed(children)]
            continue
        accession = _text_at(node, "sequence", "id", "accession")
        tags = {
            "S": _text_at(node, "taxonomy", "scientific_name"),
            "T": _text_at(node, "taxonomy", "id"),
            "AC": accession,
            "D": _EVENTS.get(_text_at(node, "events", "type"), ""),
        }
        length, support = _text_at(node, "branch_length"), _text_at(node, "confidence", "bootstrap")
        start = len(built) - len(children)
        built[start:] = [
            tree.add(
                tuple(built[start:]),
                "" if children else _text_at(node, "id", "accession") or accession,
                branch_length(length) if length else None,
                support if children and is_support(support) else "",
                {key: value for key, value in tags.items() if value},
            )
        ]
        check_size(len(tree))
    tree.tag(tree.root, ROOTED="N" if _text_at(document, "rooted") in ("0", "False") else "Y")
    return tree


def read_json(lines: Iterable[str]) -> Iterator[Record]:
    for value in _documents(whole(lines)):
        for document in value if isinstance(value, list) else [value]:
            yield Record(_text_at(document, "id"), partial(_to_tree, document))
