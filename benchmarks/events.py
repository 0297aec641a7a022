"""The story that `improve` tells of each set: its transfers, losses, sorting and ancestors.

known_sets.py describes a set. Real sets are judged by what can be true of them, and simulated ones
by what happened. The runs are those of forests.py, and are shared with it.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from pathlib import Path
from statistics import fmean

from known_sets import KnownSet, chosen_sets, print_rows, read_rows, runs_of, sets_parser
from scores import Scores
from tools import GENERAX_ON_INPUT as GENERAX
from tools import improving

from supergenetree.evolution.model import discordant_share
from supergenetree.inputs.tree_files import read_species_tree
from supergenetree.reporting.family_tables import orthogroups
from supergenetree.trees.history import history_from_tags

Row = dict[str, object]

_LONG = 0.04  # substitutions a site; a branch this long leaves no room for much sorting
_SUPPORTS = {65: (55, 75), 85: (78, 92), 97: (95, 99)}
_ORTHOGROUPS_AT = "Bilateria"


def orthogroup_f(groups: Iterable[Iterable[str]], answers: Iterable[Mapping[str, str]]) -> float:
    """OrthoBench's F, in percent. Each family's pairs are divided by its members less one."""
    group_of = {gene: number for number, genes in enumerate(groups) for gene in genes}
    members, others = defaultdict(Counter), defaultdict(Counter)
    for row in answers:
        if row["member"] in ("yes", "no"):
            side = members if row["member"] == "yes" else others
            side[row["family"]][group_of.get(row["gene"], row["gene"])] += 1
    true = false = missed = 0.0
    for family, counts in members.items():
        joined = sum(math.comb(count, 2) for count in counts.values())
        weight = 1 / max(counts.total() - 1, 1)
        true += weight * joined
        missed += weight * (math.comb(counts.total(), 2) - joined)
        false += weight * sum(count * others[family][group] for group, count in counts.items())
    return 200 * true / (2 * true + false + missed)


def orthogroup_score(scores: Scores) -> str:
    if not (answers := scores.known.folder / "orthogroups.tsv").exists():
        return ""
    table = orthogroups(read_species_tree(scores.known.species_file), _ORTHOGROUPS_AT)
    rows = (row for tree in scores.run.trees for row in table.rows("", history_from_tags(tree)))
    groups = (", ".join(filter(None, row[2:])).split(", ") for row in rows)
    return f"{orthogroup_f(groups, read_rows(answers)):.1f}"


def _richest(known: KnownSet, genes: Mapping[str, float]) -> str:
    living = set(known.true_species.leaf_names())
    ancestor = max(count for name, count in genes.items() if name not in living)
    return f"{ancestor / max(genes[name] for name in living):.2f}"


def _generax_story(known: KnownSet, folder: Path) -> Row:
    """Its events are S, SL, D, T and TL, where L adds a loss."""
    events, genes = Counter[str](), Counter[str]()
    for family, names in known.genes.items():
        start = folder / "out/reconciliations" / family
        for line in Path(f"{start}_eventCounts.txt").read_text().split():
            kind, _, count = line.partition(":")
            events[kind] += int(count)
        for line in Path(f"{start}_speciesEventCounts.txt").read_text().splitlines():
            name, speciations, with_loss, *_ = line.replace(",", " ").split()
            if speciations.isdigit() and name not in known.true_species.leaf_names():
                genes[name] += int(speciations) + int(with_loss)
        genes.update(name.rpartition("__")[2] for name in names)
    return {
        "duplications": events["D"],
        "losses": events["SL"] + events["TL"],
        "transfers": events["T"] + events["TL"],
        "richest ancestor over richest species": _richest(known, genes),
    }


def story(scores: Scores) -> Row:
    known, folder = scores.known, scores.run.folder
    row: Row = {"set": known.name, "tool": scores.tool}
    if scores.tool == GENERAX.name:
        return row | _generax_story(known, folder)
    branches = list(read_rows(folder / "branches.tsv"))
    flagged = [family["flagged"] == "true" for family in read_rows(folder / "table.tsv")]
    long = (b for b in branches if b["sorting"] and float(b["length"] or 0) > _LONG)
    sorting = max((discordant_share(float(branch["sorting"])) for branch in long), default=0)
    return row | {
        **{kind: scores.events(kind) for kind in ("duplications", "losses", "transfers")},
        "richest ancestor over richest species": _richest(
            known, {branch["branch"]: int(branch["genes"]) for branch in branches}
        ),
        "bursts": sum(branch["burst"] == "true" for branch in branches),
        "rejected": f"{sum(flagged)} of {len(flagged)}",
        "most sorting on a long branch": f"{sorting:.0%}",
        "orthogroups' F": orthogroup_score(scores),
    }


def against_truth(scores: Scores) -> Row:
    known, row = scores.known, {"set": scores.known.name, "tool": scores.tool}
    if (true := known.true_events("transfers")) is not None:
        row["transfers (true)"] = f"{scores.events('transfers')} ({true})"
    if (file := known.folder / "rates.tsv").exists():
        branches = read_rows(scores.run.folder / "branches.tsv")
        learned = fmean(float(b["loss_rate"]) for b in branches if b["parent"] and b["loss_rate"])
        truth = fmean(float(branch["loss"]) for branch in read_rows(file))
        row["rate of loss, over the true"] = f"{learned / truth:.2f}"
    return row | calibration([scores])


def calibration(group: Iterable[Scores]) -> Row:
    """Near each support: the mean support, the percentage that is true, and the branches."""
    calls, row = [call for scores in group for call in scores.branch_calls.tolist()], {}
    for middle, (low, high) in _SUPPORTS.items():
        if near := [call for call in calls if low <= call[0] <= high]:
            support, true = map(fmean, zip(*near, strict=True))
            row[f"near {middle}"] = f"{support:.0f}: {100 * true:.0f} ({len(near)})"
    return row


def main() -> None:
    parser = sets_parser(__doc__)
    parser.add_argument("--generax", action="store_true", help="have it reconcile the input trees")
    parser.add_argument("--command", help="another release's program, to run beside this one")
    arguments = parser.parse_args()
    tools = [improving("improve"), *[GENERAX] * arguments.generax]
    if command := arguments.command:
        tools.append(improving(Path(command).name, "--branches branches.tsv", release=command))
    runs = runs_of(((known, tool) for known in chosen_sets(arguments) for tool in tools), arguments)
    scored = [Scores(known, tool.name, run) for known, tool, run in runs]
    print_rows("What each run reports", list(map(story, scored)))
    judged = [one for one in scored if one.known.truths and one.tool != GENERAX.name]
    totals = (
        {"set": "all", "tool": tool} | calibration(one for one in judged if one.tool == tool)
        for tool in dict.fromkeys(one.tool for one in judged)
    )
    title = "Against the truth. Near a support: its mean, the percentage true, and the branches"
    print_rows(title, [*map(against_truth, judged), *totals])


if __name__ == "__main__":
    main()
