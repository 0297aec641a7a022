"""Testing each correction against the original, and choosing the tree to keep."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from supergenetree import __version__
from supergenetree.likelihood import consel
from supergenetree.likelihood.programs import ProgramError
from supergenetree.likelihood.verdicts import Judge, Verdict, choose_program
from supergenetree.solvers.options import METHODS
from supergenetree.stages.config import Config
from supergenetree.stages.entries import Entry, read_entries, write_json_lines
from supergenetree.stages.scoring import Scores, read_scores
from supergenetree.trees.compare import with_lengths_of

_BY_RESTRAINT = ("polytomy", "ltrs", "trs", "lsgt", "sgt")  # the last resort between equals


def _test(entry: Entry, scores: Scores, judge: Judge) -> None:
    rows = [scores.topology_of[method] for method in entry.corrected]
    matrix = np.array(scores.sites)
    verdicts = judge.verdicts(matrix, rows) if scores.sites else {0: Verdict()}
    totals = [round(float(sites.sum()), 4) for sites in matrix]
    for method, row in entry.rows.items():
        topology = scores.topology_of.get(method, 0)
        row["notes"] = "; ".join(filter(None, (row["notes"], scores.note)))
        if scores.sites:
            row.update(lnl_before=totals[0], lnl_after=totals[topology], engine=scores.engine)
        if method in entry.corrected:
            row.update(asdict(verdicts[topology]), au_program=judge.program)


def choose(entry: Entry, tested: bool) -> dict[str, Any]:
    """The cheapest tree that was not rejected; among equals, the likeliest."""
    rows = entry.rows
    rejected = [method for method in entry.corrected if rows[method].get("corrected_rejected")]
    allowed = [m for m in _BY_RESTRAINT if m in entry.corrected and m not in rejected]
    first = next(iter(rows.values()))
    choice = {
        "choice": "original",
        "cost_before": first["cost_before"],
        "cost_after": first["cost_before"],
        "lnl_before": first.get("lnl_before"),
        "lnl_after": first.get("lnl_before"),
        "rejected": " ".join(rejected),
    }
    if entry.status == "failed":
        return choice | {"outcome": "failed", "reason": f"not tested: {entry.reason}"}
    if not entry.corrected:
        return choice | {"outcome": "unchanged", "reason": "no method found a cheaper tree"}
    if not allowed:
        return choice | {"outcome": "vetoed", "reason": "the AU test rejects every cheaper tree"}
    best = min(allowed, key=lambda m: (rows[m]["cost_after"], -(rows[m].get("lnl_after") or 0)))
    row = rows[best]
    choice |= {key: row.get(key) for key in ("cost_before", "cost_after", "optimal")}
    choice |= {"choice": best, "lnl_after": row.get("lnl_after"), "au_after": row.get("au_after")}
    cheapest = f"{METHODS[best]} has the cheapest tree"
    if not tested:
        return choice | {"outcome": "not vetted", "reason": f"{cheapest}; there are no alignments"}
    tie = " (a tie in likelihood)" * row["tie"]
    return choice | {"outcome": "accepted", "reason": f"{cheapest} that is not rejected{tie}"}


def _vetted(entry: Entry, scores: Scores | None, judge: Judge | None) -> Entry:
    if scores and scores.error:
        entry.fail("likelihood", scores.error)
    elif scores and judge:
        try:
            _test(entry, scores, judge)
        except ProgramError as error:
            entry.fail("au", error)
    entry.choice = choose(entry, tested=scores is not None)
    method = entry.choice["choice"]
    entry.vetted = entry.tree_of(method)
    if scores and scores.fitted:
        entry.vetted = with_lengths_of(entry.vetted, scores.fitted[scores.topology_of[method]])
    return entry


def _tested(batch: Path, likelihoods: Path, config: Config) -> Iterator[Entry]:
    program = choose_program(config["au_program"])
    version = consel.version() if program == "consel" else __version__
    judge = Judge(
        program, config["seed"], config["au_replicates"], config["alpha"], config["tie_tolerance"]
    )
    for entry, scores in zip(read_entries(batch), read_scores(likelihoods), strict=True):
        entry.programs = {scores.engine: scores.version, f"{program} AU test": version}
        yield _vetted(entry, scores, judge)


def vet_batch(batch: Path, likelihoods: Path | None, config: Config, output: Path) -> None:
    if likelihoods is None:
        write_json_lines(output, (_vetted(entry, None, None) for entry in read_entries(batch)))
    else:
        write_json_lines(output, _tested(batch, likelihoods, config))
