"""`supergenetree improve`."""

import argparse
import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import fields
from pathlib import Path

from supergenetree.cli import common
from supergenetree.errors import InputError
from supergenetree.formats.newick import to_newick
from supergenetree.formats.output import writing
from supergenetree.joint.result import COLUMNS, Improved, NotImproved
from supergenetree.joint.settings import CHOICES, Improving
from supergenetree.solvers.options import Options
from supergenetree.trees.history import History
from supergenetree.trees.species import SpeciesTree

SUMMARY = "improve whole trees by their sequences and the species tree, with supports"
EXAMPLES = """examples:
  supergenetree improve trees/ --alignments fasta/ --species species.nw --cores 8 > improved.nw
  supergenetree improve --alignments fasta/ --species species.nw --orthologues pairs.tsv.gz
  supergenetree improve OrthoFinder/Results_Jan01 --transfers no --table improved.tsv
"""


def add_search(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the score and the search").add_argument
    add("--model", metavar="M", help="such as GTR+G4; default: auto, HKY+G4 or LG+G4")
    add("--transfers", choices=CHOICES["transfers"], help="default: auto, the forest decides")
    for event in ("duplication", "loss", "transfer", "clock"):
        default = getattr(Improving, f"{event}_weight")
        add(f"--{event}-weight", type=float, metavar="X", help=f"in log units; default: {default}")
    add("--no-clock", dest="clock_weight", action="store_const", const=0, help="a weight of 0")
    add("--moves", choices=CHOICES["moves"], help="default: all")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_input(parser, trees_optional=True)
    parser.add_argument("--alignments", type=Path, metavar="PATH", help="a file or folder")
    add_search(parser)
    add = parser.add_argument_group("trusted clades and limits").add_argument
    add("--trust", choices=CHOICES["trust"], help="the clades that are kept whole")
    add("--min-support", type=float, metavar="X", help="implies --trust support; default: 90")
    add(
        "--work-limit",
        type=float,
        metavar="UNITS",
        help=f"repeatable, a fit of all branches each; default: {Improving.work_limit}",
    )
    add(
        "--memory-limit",
        type=float,
        dest="memory_mb",
        metavar="MB",
        help=f"for a family; default: {Improving.memory_mb}",
    )
    add("--cores", type=int, default=1, metavar="N", help="families at a time; default: 1")
    add("--seed", type=int, metavar="N", help="of the AU test that flags families; default: 1")
    add = parser.add_argument_group("output").add_argument
    add("--nhx", action="store_true", help="tag nodes with their species, events and confidences")
    add("--table", type=Path, metavar="FILE", help="a row for each family, as TSV")
    add("--orthologues", type=Path, metavar="FILE", help="typed pairs with supports, as TSV")
    add("--min-orthologue-support", type=float, default=0, metavar="X", help="default: 0")
    add("--orthoxml", type=Path, metavar="FILE", help="hierarchical orthologous groups")
    add("--recphyloxml", type=Path, metavar="FILE", help="the reconciled trees")


def _settings(arguments: argparse.Namespace) -> Improving:
    given = {
        key.name: value
        for key in fields(Improving)
        if (value := getattr(arguments, key.name)) is not None
    }
    if "min_support" in given and given.setdefault("trust", "support") != "support":
        raise InputError("--min-support goes only with --trust support")
    if arguments.cores < 1:
        raise InputError(f"--cores must be 1 or more, not {arguments.cores}")
    if not 0 <= (least := arguments.min_orthologue_support) <= 100:
        raise InputError(f"--min-orthologue-support must be from 0 to 100, not {least:g}")
    return Improving(**given)


@contextmanager
def _exports(
    arguments: argparse.Namespace, species: SpeciesTree
) -> Iterator[list[Callable[[str, History], object]]]:
    """A writer for each file of histories that was asked for."""
    paths = [arguments.table, arguments.orthologues, arguments.orthoxml, arguments.recphyloxml]
    named = [path.resolve() for path in paths if path]
    if len(set(named)) < len(named):
        raise InputError("two outputs have the same name")
    for path in filter(None, paths):
        common.refuse_overwriting_input(path, arguments)
    writers: list[Callable[[str, History], object]] = []
    with ExitStack() as stack:
        if arguments.orthologues:
            from supergenetree.formats.orthologues import orthologue_writer

            file = stack.enter_context(writing(arguments.orthologues))
            writers.append(orthologue_writer(file, arguments.min_orthologue_support))
        if arguments.orthoxml:
            from supergenetree.formats.orthoxml import orthoxml_writer

            file = stack.enter_context(writing(arguments.orthoxml))
            writers.append(stack.enter_context(orthoxml_writer(file, species)))
        if arguments.recphyloxml:
            from supergenetree.formats.recphyloxml import recphyloxml_writer

            file = stack.enter_context(writing(arguments.recphyloxml))
            writers.append(stack.enter_context(recphyloxml_writer(file, species)))
        yield writers


@contextmanager
def _progress(total: int) -> Iterator[tuple[Callable[[], object], Callable[[str], None]]]:
    """A function that counts a family, and one that prints a line without running into the bar."""
    if not sys.stderr.isatty():
        yield lambda: None, print
        return
    from tqdm import tqdm
    from tqdm.contrib.logging import logging_redirect_tqdm

    with (
        tqdm(total=total, unit=" families", leave=False) as bar,
        logging_redirect_tqdm([common.log]),
    ):
        yield bar.update, tqdm.write if sys.stdout.isatty() else print


def _tell(answer: Improved | NotImproved, tally: Counter[str]) -> None:
    if isinstance(answer, NotImproved):
        outcome = "skipped" if answer.skipped else "failed"
        common.log.warning("family %s %s: %s", answer.family, outcome, answer.reason)
        tally[outcome] += 1
        return
    if answer.stopped_by:
        common.log.warning("family %s: the work limit cut the search short", answer.family)
    tally["changed" if answer.branches_changed else "unchanged but for the root"] += 1
    tally["flagged, as the sequences alone prefer the input"] += answer.flagged
    tally["cut short"] += bool(answer.stopped_by)


def _line(answer: Improved, nhx: bool) -> str:
    if nhx:
        return to_newick(answer.nhx_tree(), tags=True)
    tree = answer.tree
    if tree.children[tree.root]:
        tree.names[tree.root] = ""  # readers expect a number there, as on the other inner nodes
    return to_newick(tree)


def run(arguments: argparse.Namespace) -> None:
    from supergenetree.inputs import tasks
    from supergenetree.joint import forest  # NumPy is slow to import
    from supergenetree.likelihood.sequences import check_model

    settings = _settings(arguments)
    check_model(settings.model)
    marks = Options(trust="marked") if settings.trust == "marked" else Options()
    species, reader = common.reader_from(arguments, marks)
    if arguments.alignments is None:
        raise InputError("--alignments is needed (see supergenetree improve --help)")
    tally: Counter[str] = Counter()
    with _exports(arguments, species) as writers, common.table(arguments, COLUMNS) as write_row:
        families = list(tasks.read_tasks(arguments.trees, arguments.alignments, reader))
        decision = forest.decide_on_transfers(families, species, settings, arguments.cores)
        common.log.info("%s", decision)
        total = sum(isinstance(family, tasks.Task) for family in families)
        with _progress(total) as (done, show):
            for answer in forest.improve_each(
                families, species, settings, decision, arguments.cores, done
            ):
                _tell(answer, tally)
                write_row(answer.row())
                if isinstance(answer, Improved):
                    show(_line(answer, arguments.nhx))
                    for write in writers:
                        write(answer.family, answer.after.history)
    counts = "; ".join(f"{count} {what}" for what, count in tally.items() if count)
    common.log.info("%d %s: %s", len(families), "families" if families[1:] else "family", counts)
    if tally["failed"]:
        raise InputError(
            f"{tally['failed']} of the {len(families)} families failed, and have no tree"
        )
