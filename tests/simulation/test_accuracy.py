import random

import ete3
import pytest

from supergenetree.formats.newick import parse
from supergenetree.simulation.accuracy import KnownFamily, accuracy_rows, measure
from supergenetree.trees.compare import normalised_distance, unrooted_robinson_foulds
from supergenetree.trees.history import Event, History
from supergenetree.trees.species import SpeciesTree

A, B, C, D = (f"{gene}[&&NHX:S={gene.upper()}]" for gene in "abcd")


def random_newick(rng, genes):
    parts = [f"g{number}" for number in range(genes)]
    while len(parts) > 1:
        rng.shuffle(parts)
        parts.append(f"({parts.pop()},{parts.pop()})")
    return parts[0] + ";"


@pytest.mark.parametrize("seed", range(20))
def test_distances_are_ete3s(seed):
    rng = random.Random(seed)
    texts = [random_newick(rng, 4 + seed % 5) for _ in range(2)]
    ours, (first, second) = list(map(parse, texts)), map(ete3.Tree, texts)
    distance, most = first.robinson_foulds(second)[:2]
    assert normalised_distance(*ours, rooted=True) == distance / most
    distance, most = first.robinson_foulds(second, unrooted_trees=True)[:2]
    assert unrooted_robinson_foulds(*ours) == distance
    assert normalised_distance(*ours, rooted=False) == distance / most


def test_three_genes_have_one_unrooted_tree():
    first, second = parse("((a,b),c);"), parse("(a,(b,c));")
    assert normalised_distance(first, second, rooted=False) == 0
    assert normalised_distance(first, second, rooted=True) == 1


def test_genes_that_meet_at_a_transfer_are_not_orthologues():
    tagged = parse("((a,b)[&&NHX:D=N:H=Y],c)[&&NHX:D=N];")
    events = (Event.LEAF, Event.LEAF, Event.TRANSFER, Event.LEAF, Event.SPECIATION)
    history = History(parse("((a,b),c);"), tuple("ABACR"), events, frozenset({1}))
    called = parse("((a,c)[&&NHX:D=Y],b);")
    for truth in (tagged, history):
        counts = measure(called, called, truth)
        assert (counts.called, counts.true, counts.right) == (2, 2, 1)


def test_the_control_moves_the_root_and_nothing_else():
    truth = parse(f"(({A},{B}),({C},{D}));")
    original = parse(f"({A},({B},({C},{D}))[&&NHX:D=N])[&&NHX:D=Y];")
    family = KnownFamily(truth, original, {"wrong": parse(f"(({A},{C}),({B},{D}));")})
    rows = accuracy_rows([family], SpeciesTree(parse("((A,B),(C,D));")))
    columns = ("mean_rf", "mean_unrooted_rf", "closer", "closer_unrooted", "orthology_recall_pct")
    assert {
        row["tree"]: [row[column] for column in columns] for row in rows if row["group"] == "all"
    } == {"original": [2, 0, 0, 0, 50], "wrong": [4, 2, 0, 0, 100], "rerooted": [0, 0, 1, 0, 100]}
