"""The record of a family that passes from stage to stage, as a line of gzipped JSON."""

import gzip
import heapq
import json
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any

from supergenetree.formats.output import writing
from supergenetree.trees.tree import Tree


@dataclass(slots=True)
class Entry:
    """`number` is the family's place in the input. Trees have `S` and `D` tags."""

    number: int
    name: str
    status: str = "analysed"  # or filtered, or failed
    stage: str = ""
    reason: str = ""
    notes: list[str] = field(default_factory=list)
    tree: Tree | None = None
    roots: list[int] = field(default_factory=list)
    accessions: dict[str, str] = field(default_factory=dict)
    rows: dict[str, dict[str, Any]] = field(default_factory=dict)  # of families.tsv, by method
    corrected: dict[str, Tree] = field(default_factory=dict)  # of the methods that lowered the cost
    choice: dict[str, Any] = field(default_factory=dict)
    vetted: Tree | None = None
    programs: dict[str, str] = field(default_factory=dict)

    def fail(self, stage: str, reason: object) -> None:
        self.status, self.stage, self.reason = "failed", stage, str(reason)

    @property
    def original(self) -> Tree:
        assert self.tree is not None, "only a family that could not be read has no tree"
        return self.tree

    def tree_of(self, method: str) -> Tree:
        return self.corrected.get(method) or self.original


def to_line(record: Any) -> str:
    """JSON for a dataclass, and those within it."""
    return (
        json.dumps(
            record,
            separators=(",", ":"),
            check_circular=False,
            default=lambda value: {part.name: getattr(value, part.name) for part in fields(value)},
        )
        + "\n"
    )


def tree_from(data: dict[str, Any]) -> Tree:
    tree = Tree(**data)
    tree.children = list(map(tuple, tree.children))
    return tree


def read_json_lines(path: Path) -> Iterator[dict[str, Any]]:
    with gzip.open(path, "rt", encoding="utf-8") as file:
        yield from map(json.loads, file)


def write_json_lines(path: Path, records: Iterable[Any]) -> None:
    with writing(path) as file:
        file.writelines(map(to_line, records))


def read_entries(path: Path) -> Iterator[Entry]:
    for data in read_json_lines(path):
        for key in ("tree", "vetted"):
            data[key] = data[key] and tree_from(data[key])
        data["corrected"] = {method: tree_from(tree) for method, tree in data["corrected"].items()}
        yield Entry(**data)


def in_input_order(paths: Iterable[str | Path]) -> Iterator[Entry]:
    streams = (read_entries(Path(path)) for path in paths)
    return heapq.merge(*streams, key=lambda entry: entry.number)
