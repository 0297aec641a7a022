"""`supergenetree improve`."""

import argparse
import sys
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path

from supergenetree.cli import common
from supergenetree.errors import InputError
from supergenetree.formats.newick import to_newick
from supergenetree.joint.result import Improved, NotImproved
from supergenetree.pipeline.improve.outputs import OUTPUTS, PAGE, Output
from supergenetree.pipeline.improve.writers import item_writer
from supergenetree.pipeline.options import LIMITS, OPTIONS, OUTPUT, SEARCH, settings_of
from supergenetree.pipeline.settings import Inputs, Settings
from supergenetree.pipeline.workers import require_address_space

SUMMARY = "improve whole trees by their sequences and the species tree, with supports"
EXAMPLES = """examples:
  supergenetree improve trees/ --alignments fasta/ --species species.nw --cores 8 --out results
  supergenetree improve --alignments fasta/ --species species.nw --orthologues pairs.tsv.gz
  supergenetree improve trees/ --alignments fasta/ --outgroup chicken --species-out inferred.nw
  supergenetree improve --sequences unaligned/ --species species.nw --cores 8 --out results
  supergenetree improve bootstraps/ --species species.nw --out results
  supergenetree improve OrthoFinder/Results_Jan01 --transfers no --table improved.tsv
"""
_MAIN_OPTIONS = (
    *("trees", "alignments", "sequences", "species", "map", "outgroup", "gene_order"),
    *("model", "transfers", "doubling", "out", "orthogroups_at", "cores"),
)


def add_options(parser: argparse.ArgumentParser, title: str) -> argparse._ArgumentGroup:
    """A flag that is not given is None, so that the record's own default holds."""
    group = parser.add_argument_group(title)
    for option in (option for option in OPTIONS if option.group == title):
        flag, kind = "--" + (option.flag or option.name.replace("_", "-")), option.kinds[0]
        if kind is bool:
            group.add_argument(
                flag, dest=option.name, action="store_const", const=True, help=option.help
            )
            continue
        default = None if option.is_repeatable else option.field.default
        group.add_argument(
            flag,
            dest=option.name,
            type=kind,
            action="append" if option.is_repeatable else "store",
            choices=option.allowed or None,
            metavar=None if option.allowed else option.metavar,
            help=option.help + f"; default: {default}" * (default is not None),
        )
    return group


def add_search(parser: argparse.ArgumentParser) -> None:
    add = add_options(parser, SEARCH).add_argument
    add(
        "--no-clock",
        dest="clock_weight",
        action="store_const",
        const=0,
        help="the same as --clock-weight 0",
    )
    add(
        "--forest-model",
        type=Path,
        metavar="FILE",
        help="take the rates from an earlier run's forest-model.json, and learn nothing",
    )
    add(
        "--completeness",
        type=Path,
        metavar="FILE",
        help="how complete each genome is: a table, ALE's fraction_missing, or a folder of BUSCO's "
        "summaries",
    )
    common.add_gene_order(add)


def _list_under(main: argparse._ArgumentGroup, parser: argparse.ArgumentParser) -> None:
    """Other commands share these flags, and argparse has no public way to regroup one."""
    for name in _MAIN_OPTIONS:
        (action,) = (action for action in parser._actions if action.dest == name)
        (group,) = (group for group in parser._action_groups if action in group._group_actions)
        group._group_actions.remove(action)
        main._group_actions.append(action)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.usage = "%(prog)s [TREES] [--alignments PATH] [--species FILE] [--out FOLDER] [options]"
    main = parser.add_argument_group("main options")
    common.add_input(parser, trees_optional=True)
    parser.add_argument("--alignments", type=Path, metavar="PATH", help=common.ALIGNMENTS_HELP)
    add_search(parser)
    add = add_options(parser, LIMITS).add_argument
    add("--cores", type=int, default=1, metavar="N", help=common.CORES_HELP)
    add = add_options(parser, OUTPUT).add_argument
    add(
        "--out",
        type=Path,
        metavar="FOLDER",
        help="write all result files and the report here; an interrupted run resumes from here",
    )
    add("--nhx", action="store_true", help="print NHX, with each node's species and event")
    for output in (output for output in OUTPUTS if output.flag):
        kind = "FOLDER" if output.name.endswith("/") else "FILE"
        add(f"--{output.flag}", type=Path, metavar=kind, help=output.help)
    _list_under(main, parser)


def run_of(arguments: argparse.Namespace, *groups: str) -> tuple[Inputs, Settings]:
    """With the options of some groups alone."""
    names = ("root", *(option.name for option in OPTIONS if option.group in groups))
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    if "min_support" in given and given.setdefault("trust", "support") != "support":
        raise InputError("--min-support goes only with --trust support")
    settings = replace(settings_of(given), reading=common.reading_from(arguments))
    paths = arguments.trees, arguments.alignments, arguments.species
    return Inputs(
        *paths,
        arguments.forest_model,
        arguments.completeness,
        arguments.gene_order,
        arguments.sequences,
    ), settings


def _files(arguments: argparse.Namespace) -> dict[Path, Output]:
    paths = ((vars(arguments).get(output.flag.replace("-", "_")), output) for output in OUTPUTS)
    asked = [(path, output) for path, output in paths if path]
    if len(files := dict(asked)) < len(asked):
        raise InputError("two outputs have the same name")
    return files


def _with_bar[Item](items: Iterable[Item], count: int, stage: str) -> Iterator[Item]:
    if not (count and sys.stderr.isatty()):
        yield from items
        return
    from tqdm import tqdm

    tqdm.monitor_interval = 0  # a thread would not survive the start of workers
    yield from tqdm(items, stage, count, leave=False, unit=" families")


@dataclass(frozen=True, slots=True)
class _Shown:
    """What the terminal gets of an improved family."""

    family: str
    line: str
    is_changed: bool
    is_flagged: bool
    is_cut_short: bool


def _tell(answer: _Shown | NotImproved, tally: Counter[str], remarks: Counter[str]) -> None:
    """Each family counts once in `tally`, and may count in `remarks` too."""
    if isinstance(answer, NotImproved):
        outcome = "skipped" if answer.skipped else "failed"
        common.log.warning("family %s %s: %s", answer.family, outcome, answer.reason)
        tally[outcome] += 1
        return
    if answer.is_cut_short:
        common.log.warning(
            "family %s: the work limit cut the search short; see --work-limit", answer.family
        )
    tally["changed" if answer.is_changed else "with the same unrooted tree as at the start"] += 1
    remarks["flagged because the sequences alone reject the new tree"] += answer.is_flagged
    remarks["whose search the work limit cut short"] += answer.is_cut_short


def _line(answer: Improved, nhx: bool) -> str:
    if nhx:
        return to_newick(answer.nhx_tree(), tags=True)
    tree = answer.tree
    if tree.children[tree.root]:
        tree.names[tree.root] = ""  # readers expect a number there, as on the other inner nodes
    return to_newick(tree)


def run(arguments: argparse.Namespace) -> None:
    require_address_space()
    from supergenetree.pipeline.improve.finished import Finished  # NumPy is slow to import
    from supergenetree.pipeline.improve.run import Destinations, improve_forest

    if arguments.cores < 1:
        raise InputError(f"--cores must be 1 or more, not {arguments.cores}")
    inputs, settings = run_of(arguments, SEARCH, LIMITS, OUTPUT)
    if arguments.samples and not (arguments.out or arguments.sampled_trees):
        raise InputError("--samples needs --out or --sampled-trees, to write the trees to")
    if arguments.sampled_trees and not arguments.samples:
        raise InputError("--sampled-trees needs --samples, to say how many")
    tally: Counter[str] = Counter()
    remarks: Counter[str] = Counter()

    def shown(family: Finished) -> Iterator[_Shown | NotImproved]:
        if isinstance(answer := family.answer, NotImproved):
            yield answer
        else:
            facts = bool(answer.branches_changed), answer.flagged, bool(answer.stopped_by)
            yield _Shown(answer.family, _line(answer, arguments.nhx), *facts)

    def show(answer: _Shown | NotImproved) -> None:
        _tell(answer, tally, remarks)
        if isinstance(answer, _Shown):
            try:
                print(answer.line)
            except BrokenPipeError:  # the reader has left, but the files are still wanted
                if not (to.folder or to.files):
                    raise

    to = Destinations(arguments.out, _files(arguments), [item_writer(shown, show)])
    improve_forest(inputs, settings, to, arguments.cores, _with_bar)
    total, counts = tally.total(), "; ".join(f"{count} {what}" for what, count in tally.items())
    common.log.info("%d %s: %s", total, "family" if total == 1 else "families", counts)
    for what, count in (+remarks).items():
        common.log.info("families %s: %d", what, count)
    if arguments.out:
        common.log.info("report: %s", arguments.out / PAGE)
    if tally["failed"]:
        raise InputError(f"{tally['failed']} of the {total} families failed, and have no tree")
