"""Trees as nested tuples, and the paper's definitions stated directly on them.

A leaf is a string; a gene's species follows `__`. Labels map a clade to "D" or "S".
"""

from functools import cache
from itertools import combinations


@cache
def leaves(tree):
    return frozenset([tree]) if isinstance(tree, str) else frozenset().union(*map(leaves, tree))


def nodes(tree):
    return [tree] if isinstance(tree, str) else [tree, *(n for c in tree for n in nodes(c))]


def inner(tree):
    return [node for node in nodes(tree) if not isinstance(node, str)]


@cache
def clades(tree):
    return frozenset(map(leaves, nodes(tree)))


def restrict(tree, keep):
    if isinstance(tree, str):
        return tree if tree in keep else None
    kept = [sub for child in tree if (sub := restrict(child, keep))]
    return tuple(kept) if len(kept) > 1 else kept[0] if kept else None


def lca(tree, names):
    return min(
        (node for node in nodes(tree) if names <= leaves(node)), key=lambda n: len(leaves(n))
    )


def species_in(genes):
    return frozenset(gene.split("__")[1] for gene in genes)


@cache
def _ancestors(species_tree, species):
    return frozenset(clade for clade in clades(species_tree) if species <= clade)


def event(species_tree, left, right, forced=False):
    """Whether joining two sets of genes is a duplication, and the losses below it."""
    here, *below = (_ancestors(species_tree, species_in(g)) for g in (left | right, left, right))
    duplication = forced or here in below
    return duplication, sum(len(side) - len(here) - (not duplication) for side in below)


def inherited(tree, inputs, labels):
    """The labels that a supertree's clades must have, or None if two inputs disagree."""
    wanted = {}
    for source, own in zip(inputs, labels, strict=True):
        for node in inner(source):
            clade = leaves(lca(tree, leaves(node)))
            if wanted.setdefault(clade, own[leaves(node)]) != own[leaves(node)]:
                return None
    return wanted


def counts(tree, species_tree, wanted=None):
    """Duplications and losses, or None if a wanted speciation is impossible."""
    duplications = losses = 0
    for node in inner(tree):
        label = (wanted or {}).get(leaves(node))
        duplication, lost = event(species_tree, *map(leaves, node), forced=label == "D")
        if duplication and label == "S":
            return None
        duplications, losses = duplications + duplication, losses + lost
    return duplications, losses


def lca_labels(tree, species_tree):
    return {
        leaves(node): "D" if event(species_tree, *map(leaves, node))[0] else "S"
        for node in inner(tree)
    }


def displays(tree, source):
    return {clade & leaves(source) for clade in clades(tree)} >= clades(source)


def keeps_triplets(tree, original, subtrees):
    triples = (
        frozenset((a, b, c))
        for first, second, third in combinations(subtrees, 3)
        for a in leaves(first)
        for b in leaves(second)
        for c in leaves(third)
    )
    return all(displays(tree, restrict(original, triple)) for triple in triples)


def all_trees(names):
    """Every rooted binary tree on these leaves."""
    if len(names) == 1:
        return [names[0]]
    return [grown for tree in all_trees(names[1:]) for grown in _insertions(tree, names[0])]


def _insertions(tree, leaf):
    yield (tree, leaf)
    if not isinstance(tree, str):
        yield from ((grown, tree[1]) for grown in _insertions(tree[0], leaf))
        yield from ((tree[0], grown) for grown in _insertions(tree[1], leaf))


def random_tree(parts, rng):
    parts = list(parts)
    while len(parts) > 1:
        parts.append((parts.pop(rng.randrange(len(parts))), parts.pop(rng.randrange(len(parts)))))
    return parts[0]


def random_genes(count, species_tree, rng, prefix="g"):
    species = sorted(leaves(species_tree))
    return [f"{prefix}{number}__{rng.choice(species)}" for number in range(count)]


def shuffled(tree, rng):
    if isinstance(tree, str):
        return tree
    return tuple(rng.sample([shuffled(child, rng) for child in tree], len(tree)))


def newick(tree, labels=None, marked=(), end=";"):
    if isinstance(tree, str):
        return tree + end
    text = "(" + ",".join(newick(child, labels, marked, "") for child in tree) + ")"
    tag = f"[&&NHX:D={'Y' if labels[leaves(tree)] == 'D' else 'N'}]" if labels else ""
    return text + "m" * (tree in marked) + tag + end


def from_tree(tree):
    built = []
    for name, children in zip(tree.names, tree.children, strict=True):
        built.append(tuple(built[child] for child in children) or name)
    return built[-1]
