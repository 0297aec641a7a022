"""What the report shows of each family, and which families it draws."""

import heapq
import json
from collections.abc import Mapping, Sequence
from pathlib import Path

from supergenetree.likelihood.choice import Outcome
from supergenetree.reporting.page import ImprovedPart
from supergenetree.reporting.report import Line, Picture, Run, write_report
from supergenetree.solvers.options import METHODS
from supergenetree.stages.records import Correction, Unselected, Vetted
from supergenetree.stages.rows import choice_row, family_rows
from supergenetree.stages.work import all_in_order
from supergenetree.trees.history import tagged_tree

_KEPT_PICTURES, _VETOED_PICTURES = 5, 2
_MOST_DRAWN = 400  # genes


def _shown(vetted: Vetted) -> Correction | None:
    """The correction that was kept or, if none was, the cheapest."""
    corrections = vetted.corrected.corrections
    modified = (one for one in corrections.values() if one.cheaper)
    cheapest = min(modified, key=lambda one: one.cost_after, default=None)
    return corrections.get(vetted.choice.method, cheapest)


def _likelihood_change(vetted: Vetted) -> float | None:
    shown, scores = _shown(vetted), vetted.scored.scores
    before, after = scores.lnl(), scores.lnl(shown.method) if shown else None
    return None if before is None or after is None else round(after - before, 2)


def _line(record: Vetted | Unselected) -> Line:
    row, family = choice_row(record), record.family
    corrections = record.corrected.corrections if isinstance(record, Vetted) else {}
    unreconciled = record.unreconciled if isinstance(record, Unselected) else None
    tree = family.original.tree if family else unreconciled
    return Line(
        family=row.family,
        genes=len(tree.leaves()) if tree else None,
        subtrees=len(family.roots) if family else None,
        cost_before=row.cost_before,
        costs={method: one.cost_after for method, one in corrections.items()},
        proven=all(one.optimal for one in corrections.values()) if corrections else None,
        outcome=row.outcome,
        kept=METHODS.get(row.choice, row.choice),
        lnl_change=_likelihood_change(record) if isinstance(record, Vetted) else None,
        reason=row.reason,
    )


def _picture(vetted: Vetted, method: str) -> Picture:
    family = vetted.family
    row = next(row for row in family_rows(vetted) if row.method == method)
    before, after = tagged_tree(family.original), tagged_tree(vetted.corrected.history(method))
    return Picture(_line(vetted), before, after, family.roots, row._asdict())


def report_page(
    batches: Sequence[Path],
    unselected: Path,
    families: Path,
    summary: Path,
    run_record: Path,
    figures: Mapping[Path, str],
    title: str,
    output: Path,
    improved: ImprovedPart | None = None,
) -> None:
    """`figures` has each SVG file's caption. The families whose cost falls most are drawn."""
    lines = []
    most: dict[bool, list[tuple[float, int, str, Vetted]]] = {False: [], True: []}
    for record in all_in_order(batches, unselected):
        lines.append(_line(record))
        if (
            not isinstance(record, Vetted)
            or record.failure
            or len(record.kept.tree) > 2 * _MOST_DRAWN
        ):
            continue
        if shown := _shown(record):
            vetoed = record.choice.outcome == Outcome.VETOED
            fall = shown.cost_before - shown.cost_after
            heapq.heappush(most[vetoed], (fall, -record.number, shown.method, record))
            if len(most[vetoed]) > (_VETOED_PICTURES if vetoed else _KEPT_PICTURES):
                heapq.heappop(most[vetoed])
    drawn = (item for heap in most.values() for item in sorted(heap, reverse=True))
    pictures = [_picture(vetted, method) for _, _, method, vetted in drawn]
    run = Run(title, families, summary, figures, json.loads(run_record.read_text()), improved)
    write_report(run, lines, pictures, output)
