"""What later stages take from learning, and how the run tells of it."""

from collections.abc import Iterator
from dataclasses import dataclass
from statistics import fmean

from supergenetree.errors import some
from supergenetree.evolution.findings import BranchRates, Findings
from supergenetree.evolution.knowledge import Knowledge
from supergenetree.evolution.model import ForestModel
from supergenetree.evolution.process import Process
from supergenetree.evolution.species_edits import named_after
from supergenetree.joint.result import TransferDecision
from supergenetree.joint.scoring import as_asked
from supergenetree.joint.settings import Improving
from supergenetree.trees.compare import clade_keys
from supergenetree.trees.edit import restrict
from supergenetree.trees.species import SpeciesTree


def _decision(known: Knowledge, settings: Improving) -> TransferDecision:
    if settings.transfers != "auto":
        return TransferDecision(settings.transfers == "yes", "as asked")
    if (test := known.transfers) is None:
        return TransferDecision(known.model.has_transfers, "as in the model")
    gain = f"they add {max(test.gain, 0):.0f} log units to the sample's probability"
    return TransferDecision(test.passed, f"{gain}, and yes needs {test.needed:.0f}")


def _rates(model: ForestModel, settings: Improving) -> dict[str, BranchRates]:
    process = Process(model, settings.event_weights)
    rates = {}
    for name, odds, branch in zip(model.species.names, process.odds.T, model.branches, strict=True):
        duplication, loss, transfer = odds.tolist()
        ways = 1 + duplication + transfer
        sorting = branch.sorting * (name not in process.branch_of)
        rates[name] = BranchRates(duplication / ways, loss / (1 + loss), transfer / ways, sorting)
    return rates


def _sorting_line(known: Knowledge, settings: Improving) -> str:
    tree, branches = known.model.species, known.model.branches
    if settings.sorting == "no":
        return "lineage sorting: no (as asked)"
    if not known.sorting:
        return "lineage sorting: found on no branch"

    def described(node: int) -> str:
        ends = (tree.leaf_names_below(child)[0] for child in tree.children[node])
        odds = branches[node].sorting
        return f"{tree.names[node]} (above {' and '.join(ends)}) {2 * odds / (1 + 2 * odds):.0%}"

    nodes = sorted(map(tree.names.index, known.sorting), key=lambda node: -branches[node].sorting)
    return (
        f"lineage sorting, as the share of genes that part otherwise: {some(map(described, nodes))}"
    )


def _model_lines(known: Knowledge, model: ForestModel, rates: list[BranchRates]) -> Iterator[str]:
    source = "1 family" if known.families == 1 else f"{known.families} families"
    chances = [
        f"{verb} {fmean(getattr(one, name) for one in rates):.1%}"
        for verb, name in (("duplicated", "duplication"), ("lost", "loss"), ("sent", "transfer"))
        if any(getattr(one, name) for one in rates)
    ]
    yield f"learned from {source}: on an average branch a gene is {', '.join(chances)} of the time"
    yield (
        f"rates of substitution vary between branches by {model.clock_spread:.0%}, and the "
        f"sequences count for {model.sequence_weight:.0%} of their likelihood"
    )


@dataclass(frozen=True, slots=True)
class Learned:
    """`species` is the tree that events are reported on. Later stages use no other."""

    species: SpeciesTree
    transfers: TransferDecision
    findings: Findings
    knowledge: Knowledge

    @classmethod
    def of(cls, known: Knowledge, given: SpeciesTree, settings: Improving) -> "Learned":
        shapes = [set(clade_keys(one.species.tree)) for one in (known.settled, known.supported)]
        mends = settings.mend_species or known.given is None
        mends |= not given.polytomies and set(clade_keys(given.tree)) == shapes[1]
        tested = known.supported if mends else known.settled
        species = named_after(tested.species.tree, given)
        name_of = dict(zip(tested.species.tree.names, species.tree.names, strict=True))
        tree = restrict(species.tree, known.model.species.leaf_names())
        model, transfers = as_asked(known.model.on(tree), settings), _decision(known, settings)
        rates = _rates(model, settings)
        lines = [*_model_lines(known, model, list(rates.values())), str(transfers)]
        lines += [_sorting_line(known, settings), *known.species_lines]
        if shapes[0] != shapes[1]:
            lines.append(
                "gene trees follow the species tree that the genes support, and events are on "
                + ("that too" if mends else "yours; --mend-species reports them on the other")
            )
        tests = {name_of[name]: test for name, test in tested.tests.items()}
        return cls(species, transfers, Findings(tuple(lines), rates, tests), known)
