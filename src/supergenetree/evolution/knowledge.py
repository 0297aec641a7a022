"""All that was learned of a forest, and its file, `forest-model.json`."""

from dataclasses import astuple, dataclass
from pathlib import Path
from typing import Annotated

import msgspec

from supergenetree.errors import InputError, located, some
from supergenetree.evolution.findings import BranchTest
from supergenetree.evolution.learning import TransferTest
from supergenetree.evolution.model import Branch, ForestModel
from supergenetree.evolution.species_test import Tested
from supergenetree.formats.newick import parse, to_newick
from supergenetree.formats.text import read_lines
from supergenetree.trees.compare import branch_keys, clade_keys
from supergenetree.trees.edit import restrict
from supergenetree.trees.species import Rooting, SpeciesTree
from supergenetree.trees.tree import Tree

FORMAT, VERSION = "supergenetree forest model", 1
_Odds = Annotated[float, msgspec.Meta(ge=0, le=1e6)]
_Positive = Annotated[float, msgspec.Meta(gt=0, le=1e6)]


@dataclass(frozen=True, slots=True)
class Knowledge:
    """`model` is on the supported tree, less the species that have no gene.

    given: the user's species tree, if there was one.
    settled: that tree made rooted and binary, or else the inferred one.
    supported: the same with what the genes dispute mended.
    sorting: the names of its branches that were found to have lineage sorting.
    """

    model: ForestModel
    families: int
    given: Tree | None
    settled: Tested
    supported: Tested
    with_supports: Tree
    sorting: tuple[str, ...]
    transfers: TransferTest | None
    species_lines: tuple[str, ...]

    def require_tree(self, species: SpeciesTree) -> None:
        """Refuse a species tree that the model was not learned for."""
        tree, own = species.given, self.settled.species.tree
        if odd := sorted(set(tree.leaf_names()) ^ set(own.leaf_names())):
            reason = f"only one of the two has {some(odd)}"
        else:
            keys = branch_keys if species.rooting is Rooting.UNROOTED else clade_keys
            known = own, self.supported.species.tree, self.given, self.with_supports
            if any(set(keys(tree)) == set(keys(other)) for other in filter(None, known)):
                return
            other = set(keys(self.given or own))
            new = [node for node, key in enumerate(keys(tree)) if key not in other]
            reason = f"it lacks {tree.describe(new[0])}" if new else "it has more branches"
        raise InputError(f"the model is for another species tree: {reason}")


class _Header(msgspec.Struct):
    format: str
    version: int


class _Branch(msgspec.Struct, forbid_unknown_fields=True):
    duplication: _Positive
    loss: _Positive
    transfer: _Odds
    sorting: Annotated[float, msgspec.Meta(ge=0, le=1)]
    origination: _Positive


class _Tree(msgspec.Struct):
    newick: str
    tests: dict[str, BranchTest]

    @classmethod
    def of(cls, tested: Tested) -> "_Tree":
        return cls(to_newick(tested.species.tree), tested.tests)

    def tested(self) -> Tested:
        tree = parse("[&R] " + self.newick)
        species, names = SpeciesTree(tree), dict(zip(clade_keys(tree), tree.names, strict=True))
        if species.polytomies:
            raise InputError("its species tree is not binary")
        species.tree.names = [
            names[key] for key in clade_keys(species.tree)
        ]  # as its keys have them
        return Tested(species, self.tests)


class _File(_Header):
    families: int
    clock_spread: _Positive
    sequence_weight: _Positive
    transfer_test: TransferTest | None
    branches_with_sorting: tuple[str, ...]
    branches: dict[str, _Branch]
    given_tree: str | None
    species_tree: _Tree
    supported_tree: _Tree
    with_supports: str
    remarks: tuple[str, ...]


def to_json(known: Knowledge) -> bytes:
    model = known.model
    branches = zip(model.species.names, model.branches, strict=True)
    file = _File(
        format=FORMAT,
        version=VERSION,
        families=known.families,
        clock_spread=model.clock_spread,
        sequence_weight=model.sequence_weight,
        transfer_test=known.transfers,
        branches_with_sorting=known.sorting,
        branches={name: _Branch(*astuple(branch)) for name, branch in branches},
        given_tree=to_newick(known.given) if known.given else None,
        species_tree=_Tree.of(known.settled),
        supported_tree=_Tree.of(known.supported),
        with_supports=to_newick(known.with_supports),
        remarks=known.species_lines,
    )
    return msgspec.json.format(msgspec.json.encode(file), indent=1) + b"\n"


def _decoded(text: str) -> _File:
    try:
        header = msgspec.json.decode(text, type=_Header)
        if header.format != FORMAT:
            raise InputError("this is not a forest's model")
        if header.version != VERSION:
            raise InputError(f"it is of version {header.version}, and needs a later supergenetree")
        return msgspec.json.decode(text, type=_File)
    except msgspec.DecodeError as error:
        raise InputError(f"this is not a forest's model: {error}") from error


def read_knowledge(path: Path) -> Knowledge:
    with located(str(path)):
        file = _decoded("".join(read_lines(path, None)))
        supported = file.supported_tree.tested()
        tree = restrict(supported.species.tree, file.branches)
        if (odd := sorted(set(tree.names) ^ file.branches.keys())) or not file.branches:
            raise InputError(f"its branches are not those of its tree: {some(odd or ['none'])}")
        rows = (msgspec.structs.astuple(file.branches[name]) for name in tree.names)
        branches = tuple(Branch(*row) for row in rows)
        return Knowledge(
            model=ForestModel(tree, branches, file.clock_spread, file.sequence_weight),
            families=file.families,
            given=parse(file.given_tree) if file.given_tree else None,
            settled=file.species_tree.tested(),
            supported=supported,
            with_supports=parse(file.with_supports),
            sorting=file.branches_with_sorting,
            transfers=file.transfer_test,
            species_lines=file.remarks,
        )
