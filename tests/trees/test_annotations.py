"""Annotations follow their clade or their branch, and no other."""

import random

import pytest
from oracles import nested as n

from supergenetree.formats.newick import parse, to_newick
from supergenetree.trees.annotations import for_nhx, with_annotations_of


def test_names_and_tags_follow_clades_and_events_do_not_outlive_their_node():
    source = parse(
        "(((a[&&NHX:G=A],b)ab[&&NHX:DD=Y],c)abc[&&NHX:DD=Y:T=7],(d,e)de[&&NHX:DD=Y:B=9]);"
    )
    tree = with_annotations_of(parse("((a,(b,c)),(e,d));"), source)
    assert to_newick(for_nhx(tree), tags=True) == (
        "((a[&&NHX:G=A],(b,c))abc[&&NHX:B=9:T=7],(e,d)de[&&NHX:DD=Y:B=9]);"
    )


def test_an_earlier_runs_findings_are_not_carried():
    source = parse("((a,b)[&&NHX:H=Y@x@y:DD=Y:T=1],c)[&&NHX:VETTED=Y:FAMILY=f];")
    tree = with_annotations_of(parse("((a,b)[&&NHX:D=N],c);"), source)
    assert [tags for tags in tree.tags if tags] == [{"T": "1", "D": "N"}, {"FAMILY": "f"}]


@pytest.mark.parametrize("seed", range(20))
def test_a_support_stays_just_where_its_branch_does(seed):
    rng = random.Random(seed)
    source, tree = (parse(n.newick(n.random_tree("abcdef", rng))) for _ in range(2))

    def branch(of, node):
        below = set(of.leaf_names_below(node))
        return "".join(sorted(below if "a" in below else set("abcdef") - below))

    known = {branch(source, node) for node in range(source.root) if source.children[node]}
    source.supports = [branch(source, i) * bool(c) for i, c in enumerate(source.children[:-1])] + [
        ""
    ]
    carried = with_annotations_of(tree, source)
    for node in range(tree.root):
        kept = tree.children[node] and branch(tree, node) in known
        assert carried.supports[node] == (branch(tree, node) if kept else "")
