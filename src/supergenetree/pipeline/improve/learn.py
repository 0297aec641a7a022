"""The second stage: what holds for the whole forest, from a sample of its families."""

import logging
import zlib
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import accumulate, chain

from supergenetree.errors import InputError
from supergenetree.evolution.graphs import CladeGraph
from supergenetree.evolution.learning import (
    Estimate,
    estimate,
    first_model,
    first_transfer_test,
    with_doubts,
)
from supergenetree.evolution.model import ForestModel, default_model
from supergenetree.evolution.threads import using_threads
from supergenetree.evolution.transfer_test import TransferTest
from supergenetree.inputs.completeness import sparse_genomes
from supergenetree.joint.misfit import sequence_weight
from supergenetree.joint.scoring import as_asked
from supergenetree.joint.settings import Improving
from supergenetree.joint.survey import Surveyed, survey
from supergenetree.pipeline.checkpoints import Answers
from supergenetree.pipeline.forest import Forest
from supergenetree.pipeline.improve import doublings
from supergenetree.pipeline.improve.gene_order import Collinearity, compare_genomes, ploidies_of
from supergenetree.pipeline.improve.run_model import RunModel
from supergenetree.pipeline.plan import Entry, Plan
from supergenetree.pipeline.saved_model import SavedModel
from supergenetree.pipeline.workers import Failed
from supergenetree.species.choice import needs_families, require_families, settle
from supergenetree.species.evidence import SpeciesEvidence
from supergenetree.species.likelihood import Root, better_root, is_root_suspect
from supergenetree.species.testing import QuartetSupport, SpeciesTreeVerdict, judge_species_tree
from supergenetree.trees.compare import branch_keys
from supergenetree.trees.edit import restrict
from supergenetree.trees.gene_order import FamilyOrder
from supergenetree.trees.input_fit import InputFit
from supergenetree.trees.species import Rooting
from supergenetree.trees.suspects import counts_in_words

_log = logging.getLogger(__name__)
_STAGE = "learn"
_SAMPLE_GENES, _FEWEST_FAMILIES = 5000, 60
_FEWEST_GENES = 3
_LARGE, _COPIES = 150, 3  # a family above both, in genes and in genes a species, takes too long


def sample_of(plan: Plan) -> list[Entry]:
    """By names and sizes alone, in an order that the input's does not change.

    It has every species that a family of a fair size has.
    """
    most = max(_LARGE, _COPIES * len(plan.species_names))

    def rank(family: Entry) -> tuple[int, int, str, str]:
        lot = zlib.crc32(family.name.encode(errors="replace"))
        return max(family.genes, most), lot, family.name, family.digest

    chosen: list[Entry] = []
    genes = species = 0
    for family in sorted((one for one in plan.families if one.genes >= _FEWEST_GENES), key=rank):
        wanted = genes < _SAMPLE_GENES or (len(chosen) < _FEWEST_FAMILIES and family.genes <= most)
        if wanted or (family.species_bits & ~species and family.genes <= most):
            chosen.append(family)
            genes, species = genes + family.genes, species | family.species_bits
    return chosen


class _Sample:
    """Each search of a family goes on from its last. One that fails is left to the next stage."""

    def __init__(self, forest: Forest, settings: Improving) -> None:
        self._forest, self._families = forest, sample_of(forest.plan)
        # Clear the settings that do not affect this step, so that its checkpoints stay valid.
        self._settings = replace(
            settings, samples=0, outgroup=None, mend_species=False, doubling=()
        )
        self.orders: Mapping[int, FamilyOrder] = {}
        self.failures: list[str] = []
        self.fits: dict[int, InputFit] = {}  # by the family's number
        self._surveys: Sequence[Surveyed | None] = [None] * len(self._families)

    @property
    def pilot_size(self) -> int:
        """How many families hold the genes of a usual sample, if the rest hold as many again."""
        sums = list(accumulate(family.genes for family in self._families))
        enough = bisect_left(sums, _SAMPLE_GENES) + 1
        return enough if sums[enough:] and sums[-1] >= 2 * sums[enough - 1] else 0

    def _answers(self, model: ForestModel, blind: bool, part: slice) -> Answers[Surveyed]:
        earlier = [one and one.progress for one in self._surveys[part]]
        return self._forest.map(
            *(_STAGE, survey, Surveyed, self._families[part], earlier, self.orders),
            model=as_asked(model, self._settings),
            settings=self._settings,
            blind=blind,
        )

    def pilot(self, model: ForestModel) -> list[Surveyed | Failed]:
        """The first families' answers, for `search` to complete."""
        return list(self._answers(model, False, slice(self.pilot_size)))

    def search(
        self, model: ForestModel, blind: bool = False, pilot: Sequence[Surveyed | Failed] = ()
    ) -> list[Surveyed]:
        answers = chain(pilot, self._answers(model, blind, slice(len(pilot), None)))
        pairs = list(zip(self._families, answers, strict=True))
        done = [(family, one) for family, one in pairs if isinstance(one, Surveyed)]
        self.failures += (f"{f.name}: {one.reason}" for f, one in pairs if isinstance(one, Failed))
        self.fits |= {family.number: one.input_fit for family, one in done if one.input_fit}
        self._families, self._surveys = [f for f, _ in done], [a for _, a in done]
        return [answer for _, answer in done]

    @property
    def sequence_weight(self) -> float:
        return sequence_weight(
            [one.progress.misfit for one in self._surveys if one and one.progress]
        )


def _species_evidence(families: Sequence[Surveyed]) -> list[SpeciesEvidence]:
    return [family.species_evidence for family in families if family.species_evidence]


def _rootings(families: Sequence[Surveyed]) -> list[CladeGraph]:
    return [evidence.rootings for evidence in _species_evidence(families)]


def _retest_root_without_species_tree(
    sample: _Sample, blind: Sequence[Surveyed], quartets: QuartetSupport, model: ForestModel
) -> Root | None:
    """Gene trees that were searched under a wrong root would be biased towards it."""
    rootings = _rootings(blind or sample.search(model, blind=True))
    return better_root(quartets.mended, quartets.votes, rootings, model.has_transfers)


def _estimate(
    model: ForestModel,
    families: Sequence[Surveyed],
    verdict: SpeciesTreeVerdict,
    settings: Improving,
    test: TransferTest | None,
) -> Estimate:
    """Transfers are tested once: trees that were searched under the verdict would favour it."""
    model = model.on(restrict(verdict.supported.species.tree, model.species.leaf_names()))
    evidence = [family.evidence for family in families]
    has_sorting, weights = settings.sorting == "auto", settings.event_weights
    is_open = settings.transfers == "auto" and not test
    found = estimate(as_asked(model, settings), evidence, weights, has_sorting, is_open, test)
    doubts = [verdict.doubts.get(key, 0) for key in branch_keys(model.species)]
    learned = with_doubts(found.model, doubts, not verdict.has_given_tree).rounded()
    return replace(found, model=replace(learned, sequence_weight=model.sequence_weight))


def _first_search(
    sample: _Sample, model: ForestModel, settings: Improving
) -> tuple[ForestModel, list[Surveyed], TransferTest | None]:
    """Among many species, transfers make a search many times slower. So if a sample is far larger
    than their test needs, and its first families show none, the rest are searched without."""
    pilot = sample.pilot(model) if settings.transfers == "auto" and sample.pilot_size else []
    test = None
    if evidence := [one.evidence for one in pilot if isinstance(one, Surveyed)]:
        test = first_transfer_test(
            as_asked(model, settings), evidence, settings.event_weights, settings.sorting == "auto"
        )
    if test and not test.gain:
        model = model.with_all(transfer=0)
        return model, sample.search(model, pilot=pilot), test
    return model, sample.search(model, pilot=pilot), None


def _learn(forest: Forest, sample: _Sample, settings: Improving) -> tuple[SavedModel, Collinearity]:
    given = forest.plan.species
    present = set(forest.plan.species_names or given.tree.leaf_names())
    require_families(given, [family.species_bits.bit_count() for family in forest.plan.families])

    blind: list[Surveyed] = []
    if needs_families(given, present, settings.outgroup):
        blind = sample.search(default_model(restrict(given.tree, present)), blind=True)
    try:
        settled = settle(
            given, present, _species_evidence(blind), settings.outgroup, settings.transfers != "no"
        )
    except InputError as error:
        if not (failures := sample.failures):
            raise
        raise InputError(f"{len(failures)} families failed, first {failures[0]}; {error}") from None

    tree = restrict(settled.species.tree, present)
    collinearity = compare_genomes(forest, tree)
    sample.orders, ploidies = collinearity.families, ploidies_of(forest, collinearity, tree)
    proposed = doublings.proposals(tree, given, ploidies, settings)
    model = first_model(tree).with_completeness(forest.plan.completeness)
    model = model.with_doublings(proposed.doublings)
    model, families, test = _first_search(sample, model, settings)
    quartets = QuartetSupport.of(tree, _species_evidence(blind or families))
    verdict = judge_species_tree(given, settled, quartets, None)
    model = replace(model, sequence_weight=sample.sequence_weight)
    found = _estimate(model, families, verdict, settings, test)

    # The root's test is far quicker once it is known that there are no transfers.
    if (
        given.rooting in (Rooting.GIVEN, Rooting.DOUBTFUL)
        and not settings.outgroup
        and is_root_suspect(
            quartets.mended, quartets.votes, _rootings(blind or families), found.model.has_transfers
        )
        and (root := _retest_root_without_species_tree(sample, blind, quartets, found.model))
    ):
        verdict = judge_species_tree(given, settled, quartets, root)
        found = _estimate(model, families, verdict, settings, test)

    families = sample.search(found.model)
    model = doublings.tested(found.model, [one.evidence for one in families], proposed, settings)
    saved = SavedModel(
        model=_estimate(model, families, verdict, settings, found.transfers).model,
        families=len(families),
        given=None if given.rooting is Rooting.ABSENT else given.given,
        settled=verdict.settled,
        supported=verdict.supported,
        with_supports=verdict.with_supports,
        transfers=found.transfers,
        species_lines=verdict.lines,
    )
    return saved, collinearity


def _sparse_genomes(plan: Plan, saved: SavedModel) -> list[str]:
    """Of the species whose completeness is not known."""
    model, families = saved.model, [*map(plan.species_of, plan.families)]
    pairs = zip(model.species.names, model.branches, strict=True)
    known = plan.completeness.keys() | {name for name, one in pairs if one.completeness < 1}
    found = sparse_genomes(saved.supported.species.tree, families)
    return [str(genome) for genome in found if genome.species not in known]


def _suspect_lines(plan: Plan, settings: Improving, has_transfers: bool) -> Iterator[str]:
    suspects = [one for own in plan.suspects.values() for one in own]
    aside = settings.set_aside(suspects, has_transfers)
    if aside:
        yield (
            "suspect genes are not counted as duplications or transfers (see suspect_genes.tsv): "
            + counts_in_words(aside)
        )
    if counted := set(suspects) - set(aside):
        reason = "as asked" if settings.suspects == "count" else "as they may be recent transfers"
        yield f"suspect genes are treated like others, {reason}: {counts_in_words(counted)}"


def learn(forest: Forest, settings: Improving) -> RunModel:
    plan, sample = forest.plan, _Sample(forest, settings)
    if saved := plan.saved:
        collinearity = compare_genomes(forest, saved.supported.species.tree)
    else:
        with using_threads(forest.checkpoints.workers):
            saved, collinearity = _learn(forest, sample, settings)
    saved = replace(saved, model=saved.model.with_completeness(plan.completeness))
    if not plan.has_sequences:
        settings = replace(settings, clock_weight=0)
    learned = replace(RunModel.of(saved, plan.species, settings, collinearity), fits=sample.fits)
    suspects = _suspect_lines(plan, settings, learned.transfers.allowed)
    learned = learned.with_warnings([*plan.warnings, *suspects, *_sparse_genomes(plan, saved)])
    forest.checkpoints.drop_unused(_STAGE)
    for line in learned.findings.lines:
        _log.info("%s", line)
    for line in learned.findings.warnings:
        _log.warning("%s", line)
    return learned
