"""How the families vote on each branch of a species tree.

A branch parts four groups of species, and a gene tree that has a gene of each joins them in one of
three ways. Under lineage sorting the true way is still the commonest (Allman, Degnan and Rhodes
2011). A tree with several copies is first cut into single-copy parts, as in DISCO (Willson et al.
2022). Nothing here depends on where a tree's root is, or on the forest's model.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from supergenetree.arrays import Floats
from supergenetree.trees.edit import restrict, subtree
from supergenetree.trees.tree import Tree

# A gene tree's branch with less support says nothing. To find a tree, weak votes help too.
TESTING_SUPPORT, FINDING_SUPPORT = 70, 40
_PAIRINGS = ((0, 1, 2, 3), (0, 2, 1, 3), (1, 2, 0, 3))


@dataclass(frozen=True, slots=True)
class Part:
    """A gene tree with no species twice and no doubtful branch. Its leaves are named as species."""

    tree: Tree


@dataclass(slots=True)
class _Growing:
    tops: list[int]  # what hangs from the node, once doubtful branches are collapsed
    species: set[str]


def single_copy_parts(genes: Tree, least_support: int = TESTING_SUPPORT) -> tuple[Part, ...]:
    """`genes` has supports, and species for leaves. Of two copies, the smaller is cut off."""
    forest, finished = Tree(), list[_Growing]()
    growing: list[_Growing] = []
    for node, children in enumerate(genes.children):
        if not children:
            growing.append(_Growing([forest.add((), genes.names[node])], {genes.names[node]}))
            continue
        small, large = sorted((growing[child] for child in children), key=lambda g: len(g.species))
        if small.species.isdisjoint(large.species):
            large.tops += small.tops
            large.species |= small.species
        else:
            finished.append(small)
        if len(large.tops) > 1 and (genes.support(node) or 0) >= least_support:
            large.tops = [forest.add(tuple(large.tops))]
        growing.append(large)
    tops = [forest.add(tuple(g.tops)) for g in (*finished, growing[-1]) if len(g.species) > 1]
    return tuple(Part(restrict(subtree(forest, top))) for top in tops)


@dataclass(frozen=True, slots=True)
class _Sides:
    """The species beyond each branch at each inner node of a family's parts, a row for each."""

    species: NDArray[np.bool_]
    node: NDArray[np.intp]  # of each row
    part: NDArray[np.intp]  # of each node
    wholes: NDArray[np.bool_]  # the species of each part

    @classmethod
    def of(cls, parts: Sequence[Part], column: dict[str, int]) -> _Sides:
        rows, nodes, owners, wholes = [], [], list[int](), []
        for number, tree in enumerate(part.tree for part in parts):
            below: list[int] = []  # as bits
            for name, children in zip(tree.names, tree.children, strict=True):
                below.append(sum(below[c] for c in children) if children else 1 << column[name])
            for node, children in enumerate(tree.children):
                if children:
                    rows += [*(below[child] for child in children), below[-1] - below[node]]
                    nodes += [len(owners)] * (len(children) + 1)
                    owners.append(number)
            wholes.append(below[-1])

        def unpacked(sets: list[int]) -> NDArray[np.bool_]:
            size = len(column) // 8 + 1
            packed = np.frombuffer(b"".join(one.to_bytes(size, "little") for one in sets), np.uint8)
            return np.unpackbits(packed.reshape(-1, size), 1, len(column), "little").view(bool)

        return cls(unpacked(rows), np.array(nodes), np.array(owners), unpacked(wholes))

    def shares(self, of_rows: NDArray[np.int32], of_parts: NDArray[np.int32]) -> Floats:
        """By branch and way, from the species that each row and part has in three of the groups."""

        def with_fourth(three: NDArray[np.int32], sizes: NDArray[np.intp]) -> Floats:
            return np.concatenate((three, [sizes - three.sum(axis=0)]), dtype=float)

        # A node counts only for the few branches whose three groups it divides.
        parts, near = self.part[self.node], of_rows[0] + of_rows[1] + of_rows[2]
        branches, rows = np.nonzero(
            (near > 0) & (near < of_parts.sum(axis=0, dtype=np.int32)[:, parts])
        )
        counts = with_fourth(
            of_rows[:, branches, rows], np.count_nonzero(self.species, axis=1)[rows]
        )
        wholes = with_fourth(of_parts, self.wholes.sum(axis=1))
        others = wholes[:, branches, parts[rows]] - counts
        meeting = np.cumsum(np.diff(branches * len(self.part) + self.node[rows], prepend=-1) > 0)
        found = np.zeros((len(near), 3))
        for way, (a, b, c, d) in enumerate(_PAIRINGS):
            # At one node, c and d lie beyond one branch, and a and b beyond two others.
            both = counts[a] * counts[b]
            together = np.bincount(meeting, both)[meeting] - both
            joined = counts[c] * counts[d] * (others[a] * others[b] - together)
            found[:, way] = np.bincount(branches, joined, len(near))
        return np.asarray(found / np.maximum(wholes.prod(axis=0).sum(axis=1), 1)[:, None])


@dataclass(frozen=True, slots=True)
class Quartet:
    """The nodes that top three of a branch's four groups; the fourth is all the rest.

    The branch joins `first` with `second`. Its alternatives join either of them with `third`.
    """

    node: int  # below the branch
    first: int
    second: int
    third: int


def quartets_of(species: Tree) -> list[Quartet]:
    """One for each inner branch. The root's two branches are one."""
    parents, found = species.parents(), []
    for node, children in enumerate(species.children[:-1]):
        sister = sum(species.children[parents[node]]) - node
        if children and parents[node] != species.root:
            found.append(Quartet(node, children[0], children[1], sister))
        elif children and species.children[sister] and node < sister:
            found.append(Quartet(node, children[0], children[1], species.children[sister][0]))
    return found


class Votes:
    def __init__(self, families: Sequence[Sequence[Part]], species: Sequence[str]) -> None:
        self.species = list(species)
        self._column = {name: place for place, name in enumerate(species)}
        self._families = [_Sides.of(parts, self._column) for parts in families if parts]
        self._last: tuple[object, Floats] = None, np.zeros(0)

    def shares(self, species: Tree, quartets: Sequence[Quartet]) -> Floats:
        """By family, branch and way: the share of the family's quartets that are joined so."""
        question = species.children[:], species.names[:], list(quartets)
        if question != self._last[0]:  # the tests of the branches and of the root ask the same
            self._last = question, self._shares(species, quartets)
        return self._last[1]

    def _shares(self, species: Tree, quartets: Sequence[Quartet]) -> Floats:
        order = [node for node in species.postorder() if not species.children[node]]
        spans = np.zeros((len(species), 2), int)
        spans[order] = np.arange(len(order))[:, None] + [0, 1]
        for node, children in enumerate(species.children):
            if children:
                spans[node] = spans[children[0], 0], spans[children[-1], 1]
        tops = np.array([(q.first, q.second, q.third) for q in quartets], int).reshape(-1, 3).T
        columns = [self._column[species.names[leaf]] for leaf in order]

        def in_groups(sets: NDArray[np.bool_]) -> NDArray[np.int32]:
            """By group, branch and set, without the fourth group."""
            before = np.zeros((len(order) + 1, len(sets)), np.int32)
            np.cumsum(sets.T[columns], axis=0, dtype=np.int32, out=before[1:])
            return before[spans[tops, 1]] - before[spans[tops, 0]]

        shares = np.zeros((len(self._families), len(quartets), 3))
        for own, sides in zip(shares, self._families, strict=True):
            own[:] = sides.shares(in_groups(sides.species), in_groups(sides.wholes))
        return shares

    def distances(self) -> Floats:
        """The mean number of nodes between two species (Liu and Yu 2011), or NaN."""
        total, pairs = np.zeros((2, len(self.species), len(self.species)))
        for sides in self._families:
            rows, wholes = sides.species.astype(np.float32), sides.wholes.astype(np.float32)
            counts = np.bincount(sides.part)[:, None].astype(np.float32)
            total += (wholes * counts).T @ wholes - rows.T @ rows
            pairs += wholes.T @ wholes
        return np.divide(total, pairs, out=np.full_like(total, np.nan), where=pairs > 0)
