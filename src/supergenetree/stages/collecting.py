"""Gathering the batches into the tables and tree files that users read."""

import json
import logging
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from contextlib import ExitStack
from pathlib import Path

from supergenetree.errors import RunError
from supergenetree.formats.newick import to_newick
from supergenetree.formats.output import Row, table_writer, write_table, write_text, writing
from supergenetree.solvers.result import COLUMNS
from supergenetree.stages.entries import Entry, in_input_order

_log = logging.getLogger(__name__)

FAMILY_COLUMNS = (
    *COLUMNS,
    *("number", "modified", "highest_duplications_before", "highest_duplications_after"),
    *("lnl_before", "lnl_after", "au_before", "au_after", "tie", "better_au"),
    *("original_rejected", "corrected_rejected", "engine", "au_program"),
)
_CHOICE_COLUMNS = (
    *("number", "family", "line", "outcome", "choice", "vetted", "reason", "rejected"),
    *("cost_before", "cost_after", "optimal", "lnl_before", "lnl_after", "au_after", "notes"),
)
_OUTCOMES = ("accepted", "vetoed", "not vetted", "unchanged")


def _choice(entry: Entry) -> dict[str, object]:
    kept = "original" if entry.tree else ""
    choice = {"outcome": entry.status, "choice": kept, "reason": entry.reason} | entry.choice
    return choice | {
        "number": entry.number,
        "family": entry.name,
        "vetted": choice["outcome"] in ("accepted", "vetoed"),
        "notes": "; ".join(entry.notes),
    }


def _forest_line(entry: Entry, choice: Row) -> str:
    tree = (entry.vetted or entry.original).copy()
    for node, support in enumerate(tree.supports):
        if support:
            tree.tag(node, B=support)
    vetted = "Y" if choice["vetted"] else "N"
    tree.tag(tree.root, FAMILY=entry.name, CHOICE=str(choice["choice"]), VETTED=vetted)
    return to_newick(tree, tags=True) + "\n"


class _Tally:
    def __init__(self) -> None:
        self.statuses: Counter[str] = Counter()
        self.details: dict[str, Counter[str]] = {s: Counter() for s in ("filtered", "failed")}
        self.details["analysed"] = Counter(dict.fromkeys(_OUTCOMES, 0))
        self.programs: dict[str, set[str]] = {}
        self.first_untested = ""
        self.scored = 0

    def add(self, entry: Entry) -> None:
        self.statuses[entry.status] += 1
        detail = entry.stage or entry.reason or entry.choice["outcome"]
        self.details[entry.status][detail] += 1
        for program, version in entry.programs.items():
            self.programs.setdefault(program, set()).add(version)
        if entry.status == "failed" and entry.rows:
            self.first_untested = self.first_untested or f"family {entry.name}: {entry.reason}"
        self.scored += entry.status == "analysed" and entry.choice["lnl_before"] is not None

    def rows(self) -> list[Row]:
        rows: list[Row] = [{"category": "input", "families": self.statuses.total()}]
        for status in ("analysed", "filtered", "failed"):
            rows.append({"category": status, "families": self.statuses[status]})
            rows += [
                {"category": f"{status}: {detail}", "families": count}
                for detail, count in self.details[status].items()
            ]
        return rows


def collect(
    batches: Sequence[str], outputs: Mapping[str, str], method_files: Mapping[str, str]
) -> None:
    """`outputs` names the files: families, choices, failed, summary, forest and programs."""
    tally, lines = _Tally(), 0
    with ExitStack() as stack:

        def table(name: str, columns: Sequence[str]) -> Callable[[Row], None]:
            return table_writer(stack.enter_context(writing(Path(outputs[name]))), columns)

        write_family = table("families", FAMILY_COLUMNS)
        write_choice = table("choices", _CHOICE_COLUMNS)
        write_failure = table("failed", ("number", "family", "stage", "reason"))
        forest = stack.enter_context(writing(Path(outputs["forest"])))
        trees = {m: stack.enter_context(writing(Path(path))) for m, path in method_files.items()}
        for entry in in_input_order(batches):
            tally.add(entry)
            choice = _choice(entry)
            if entry.tree:
                forest.write(_forest_line(entry, choice))
                choice["line"] = lines = lines + 1
            write_choice(choice)
            if entry.status == "failed":
                write_failure(choice | {"stage": entry.stage, "reason": entry.reason})
            for method, row in entry.rows.items():
                write_family(row)
                trees[method].write(to_newick(entry.tree_of(method)) + "\n")
        if tally.first_untested and not tally.scored:
            raise RunError(f"no family could be tested; the first is {tally.first_untested}")
    write_table(Path(outputs["summary"]), ("category", "families"), tally.rows())
    versions = {program: ", ".join(sorted(found)) for program, found in tally.programs.items()}
    write_text(Path(outputs["programs"]), json.dumps(versions))
    if failed := tally.statuses["failed"]:
        _log.warning("%d of the families failed: see %s", failed, outputs["failed"])
