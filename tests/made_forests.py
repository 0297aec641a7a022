"""Made-up forests. Trees are nested tuples, and a gene's species follows `__`."""

import math
import shutil
from itertools import count

import numpy as np
from oracles import nested
from support import fasta

import supergenetree as sg
from supergenetree.formats.newick import parse


def shape(text):
    return nested.from_tree(parse(text))


def clades(tree):
    """Of a `Tree`, or of its text."""
    return nested.clades(shape(tree) if isinstance(tree, str) else nested.from_tree(tree))


def genes_of(species, prefix="g"):
    """A tree of species as a gene tree. A species may be in it more than once."""
    numbers = count()

    def named(node):
        return (
            f"{prefix}_{next(numbers)}__{node}"
            if isinstance(node, str)
            else tuple(map(named, node))
        )

    return named(species)


def sequences_on(tree, sites, seed):
    """Under Jukes and Cantor's model, on a `Tree` with lengths."""
    rng = np.random.default_rng(seed)
    rows = {tree.root: rng.integers(4, size=sites)}
    for node, parent in reversed(list(enumerate(tree.parents()[:-1]))):
        is_kept = rng.random(sites) < math.exp(-4 / 3 * tree.lengths[node])
        rows[node] = np.where(is_kept, rows[parent], rng.integers(4, size=sites))
    return {tree.names[leaf]: "".join("ACGT"[k] for k in rows[leaf]) for leaf in tree.leaves()}


def clocklike(genes, sites=300, seed=0, step=0.05):
    """Sequences under a strict clock. Each node is a `step` above its higher child."""
    tree, heights = parse(nested.newick(genes)), []
    for children in tree.children:
        heights.append(max((heights[child] + step for child in children), default=0))
    tree.lengths = [
        heights[above] - own for above, own in zip(tree.parents(), heights, strict=True)
    ]
    return sequences_on(tree, sites, seed)


class Made:
    """Families with these trees of species, and sequences that follow them."""

    def __init__(self, shapes, sites=300, seed=0):
        self.truths = [genes_of(one, f"f{number}") for number, one in enumerate(shapes)]
        self.alignments = [clocklike(t, sites, [seed, k]) for k, t in enumerate(self.truths)]

    def improve(self, species, *, model=None, out=None, cores=1, **settings):
        alignment = {gene: row for one in self.alignments for gene, row in one.items()}
        trees, improving = list(map(nested.newick, self.truths)), sg.Improving(**settings)
        return sg.improve(
            trees, species, alignment, improving=improving, forest_model=model, out=out, cores=cores
        )

    def write(self, folder, species=None):
        """The arguments of a command that reads the files."""
        for kind in ("trees", "fasta"):
            shutil.rmtree(folder / kind, ignore_errors=True)
            (folder / kind).mkdir(parents=True)
        for number, (tree, rows) in enumerate(zip(self.truths, self.alignments, strict=True)):
            (folder / f"trees/f{number:03}.nw").write_text(nested.newick(tree))
            (folder / f"fasta/f{number:03}.fa").write_text(fasta(rows))
        words = [folder / "trees", "--alignments", folder / "fasta"]
        if species:
            (folder / "species.nw").write_text(species)
            words += ["--species", folder / "species.nw"]
        return words


def eventful(species, rng, duplication=0.1, loss=0.1, transfer=0.0, sorting=0.0):
    """The species of a gene tree's leaves, after events with these chances at each step."""

    def grown(node, depth):
        if depth < 2 and rng.random() < duplication:
            sides = [grown(node, depth + 1), grown(node, depth + 1)]
        elif depth < 2 and rng.random() < transfer:
            sides = [grown(node, depth + 1), rng.choice(sorted(nested.leaves(species)))]
        elif isinstance(node, str):
            return node
        else:
            inner, other = sorted(node, key=lambda child: isinstance(child, str))
            if not isinstance(inner, str) and rng.random() < sorting:
                first, second = rng.sample(inner, 2)
                node = (first, other), second
            sides = [grown(child, depth) for child in node]
            return rng.choice(sides) if rng.random() < loss else tuple(sides)
        return tuple(sides)

    return grown(species, 0)


def coalesced(species, rng, length):
    """A gene tree under the coalescent, where each branch is `length` times 2N generations."""

    def leaving(node, time):
        lineages = (
            [node] if isinstance(node, str) else [x for c in node for x in leaving(c, length)]
        )
        while (n := len(lineages)) > 1 and (time := time - rng.expovariate(math.comb(n, 2))) > 0:
            rng.shuffle(lineages)
            lineages.append((lineages.pop(), lineages.pop()))
        return lineages

    return leaving(species, math.inf)[0]
