"""Correcting trees, and keeping a correction only if the sequences do not reject it."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from supergenetree.api.inputs import TreeLike, alignments_for, as_records, species_for
from supergenetree.errors import InputError, RunError, located
from supergenetree.formats.record import Record
from supergenetree.inputs.families import FamilyReader, Reading, SkippedFamilyError
from supergenetree.inputs.sources import Source
from supergenetree.likelihood.choice import (
    ORIGINAL,
    Candidate,
    Change,
    Choice,
    Outcome,
    choose,
    with_known_lengths,
)
from supergenetree.solvers.correction import correct_family
from supergenetree.solvers.options import METHODS, Options
from supergenetree.solvers.prepare import Prepared, prepare
from supergenetree.solvers.result import Result
from supergenetree.trees.annotations import with_annotations_of
from supergenetree.trees.family import Family
from supergenetree.trees.reconcile import annotated
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tree

if TYPE_CHECKING:
    from supergenetree.inputs.matching import Match
    from supergenetree.likelihood.engine import Engine

_log = logging.getLogger(__name__)
VETTING_COLUMNS = (
    *("outcome", "vetted", "reason", "change"),
    *("lnl_before", "lnl_after", "au_before", "au_after", "engine", "model"),
)


@dataclass(frozen=True, kw_only=True)
class Vetting:
    """How corrections are tested. A tree whose AU value is below `alpha` is rejected."""

    engine: str = "builtin"
    model: str = "auto"
    alpha: float = 0.05
    seed: int = 1

    def __post_init__(self) -> None:
        if not 0 < self.alpha <= 0.5 or not 1 <= self.seed < 2**31:
            raise InputError("alpha must be above 0 and at most 0.5, and the seed 1 or more")


@dataclass(frozen=True, slots=True, kw_only=True)
class VettedResult:
    """`kept` has the tree to use: that of `proposed`, or else the original.

    The values `_after` are of the proposed tree, kept or not. AU values are None with no test.
    """

    kept: Result
    proposed: Result
    outcome: Outcome
    reason: str
    change: Change
    lnl_before: float | None = None
    lnl_after: float | None = None
    au_before: float | None = None
    au_after: float | None = None
    engine: str = ""
    model: str = ""

    @property
    def tree(self) -> Tree:
        return self.kept.tree

    @property
    def vetted(self) -> bool:
        """Whether a test by the sequences decided between the two trees."""
        return self.outcome.is_vetted

    def row(self) -> dict[str, object]:
        """The columns of `--table`."""
        return {**self.kept.row(), **{key: getattr(self, key) for key in VETTING_COLUMNS}}


def _with_original(proposed: Result, family: Prepared) -> Result:
    return replace(
        proposed,
        tree=with_annotations_of(annotated(family.tree, family.events, family.index), family.tree),
        cost_after=proposed.cost_before,
        duplications=family.events.duplications,
        losses=family.events.losses,
    )


def _vetted(
    family: Prepared,
    proposed: Result,
    matches: Sequence["Match"],
    engine: "Engine",
    vetting: Vetting,
    memory_mb: float,
    own_model: str,
) -> VettedResult:
    from supergenetree.likelihood.verdicts import Judge, Verdict
    from supergenetree.likelihood.vetting import Scores, judged, score_trees

    method, original, cheaper, candidates = proposed.method, family.tree, {}, []
    if proposed.cost_after < proposed.cost_before:
        cheaper[method], change = proposed.tree, Change.to_cheaper(original, proposed.tree)
        candidates = [Candidate(method, METHODS[method], proposed.cost_after, change)]
    try:
        scores = score_trees(
            original, cheaper, matches, engine, vetting.model, memory_mb, own_model
        )
        judge = Judge("builtin", vetting.seed, alpha=vetting.alpha)
        candidates, verdicts = judged(candidates, scores, judge)
        choice, verdict = choose(candidates, has_alignments=True), verdicts.get(method, Verdict())
    except (InputError, RunError) as error:
        scores, choice, verdict = (
            Scores(),
            Choice(Outcome.FAILED, f"not tested: {error}"),
            Verdict(),
        )
    kept = _with_original(proposed, family) if choice.method == ORIGINAL else proposed
    tree = with_known_lengths(kept.tree, choice, original, scores.fitted(choice.method))
    return VettedResult(
        kept=replace(kept, tree=tree, notes="; ".join(filter(None, (kept.notes, *scores.notes)))),
        proposed=proposed,
        outcome=choice.outcome,
        reason=choice.reason,
        change=choice.change,
        lnl_before=scores.lnl(),
        lnl_after=scores.lnl(method),
        au_before=verdict.au_before,
        au_after=verdict.au_after,
        engine=scores.engine,
        model=scores.model,
    )


def vet_records(
    records: Iterable[Record],
    species: SpeciesTree,
    reader: FamilyReader,
    alignments: Path,
    method: str,
    options: Options,
    vetting: Vetting,
    encoding: str | None,
) -> Iterator[tuple[str, VettedResult | SkippedFamilyError]]:
    """Each family's name and result. All trees are read first, since ids may repeat among them."""
    from supergenetree.inputs.matching import (
        Matcher,
        Member,
        best_match,
        by_family,
        without_missing,
    )
    from supergenetree.likelihood.fitting import make_engine  # NumPy is slow to import
    from supergenetree.likelihood.sequences import check_model

    check_model(vetting.model)
    memory_mb = options.limits.memory_mb
    engine = make_engine(vetting.engine, vetting.seed, memory_mb=memory_mb)
    members: list[Member] = []
    families: list[tuple[Family, Prepared] | SkippedFamilyError] = []
    for number, record in enumerate(records):
        try:
            with located(record.place):
                tree = record.parse()
                read = reader.read(record, tree)
                family = prepare(read, species, options)
        except SkippedFamilyError as reason:
            families.append(reason)
            members.append(Member(number, record.name, tree, wanted=False, named=record.named))
            continue
        families.append((read, family))
        members.append(Member.of(number, read))
    matches = by_family(Matcher(members).read(alignments, encoding))
    for member, entry in zip(members, families, strict=True):
        if isinstance(entry, SkippedFamilyError):
            _log.warning("skipped %s", entry)
            yield member.name, entry
            continue
        read, family = entry
        own = matches.pop(member.number, [])
        if reader.reading.missing_sequences == "prune":
            with suppress(InputError):  # the vetting records it
                read = without_missing(read, best_match(read.tree, own, may_lack=True).sequences)
                family = prepare(read, species, options)
        with located(f"family {member.name}"):
            proposed = correct_family(family, method, options)
        result = _vetted(family, proposed, own, engine, vetting, memory_mb, read.model)
        kept, proposed = (replace(r, tree=read.as_written(r.tree)) for r in (result.kept, proposed))
        yield member.name, replace(result, kept=kept, proposed=proposed)


def correct_vetted(
    trees: TreeLike | Iterable[TreeLike],
    species_tree: TreeLike | None = None,
    alignments: str | PathLike[str] | None = None,
    method: str = "sgt",
    *,
    options: Options | None = None,
    reading: Reading | None = None,
    vetting: Vetting | None = None,
) -> list[VettedResult]:
    """Correct a tree, or each of a list, file or folder, and test the correction on its alignment.

    A family that cannot be tested keeps its original, with the outcome "failed" and the reason.
    Families that `reading` skips are logged and left out. Other bad input raises `InputError`.
    """
    options, reading = options or Options(), reading or Reading()
    species = species_for(trees, species_tree, reading.encoding)
    records = as_records(trees, reading.encoding)
    settings = method, options, vetting or Vetting(), reading.encoding
    path = alignments_for(trees, alignments, reading.encoding)
    reader = FamilyReader(species, reading, marks=options.trust == "marked")
    reader = reader.within(Source(None, alignments=path))
    results = vet_records(records, species, reader, path, *settings)
    return [result for _, result in results if isinstance(result, VettedResult)]
