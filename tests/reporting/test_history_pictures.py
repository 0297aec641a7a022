"""What the drawings of histories and of the species tree show."""

import io
from collections import Counter

import pytest
from matplotlib.colors import to_hex
from oracles.histories import evolved, random_species
from support import SPECIES

from supergenetree.formats.newick import parse
from supergenetree.reporting.history_drawing import histories_side_by_side
from supergenetree.reporting.species_events import events_on_species_tree
from supergenetree.reporting.style import ORANGE, render
from supergenetree.trees.history import history_from_tags
from supergenetree.trees.lineages import BranchEvents
from supergenetree.trees.species import SpeciesTree

A, B, C = "a[&&NHX:S=human]", "b[&&NHX:S=rat]", "$c_$[&&NHX:S=rat]"
BEFORE = f"(({A},{B})0.579[&&NHX:S=top:D=N],{C})[&&NHX:S=top:D=Y];"
AFTER = f"(({C},{B})99.6[&&NHX:S=rat:D=Y:CONF=30],{A})[&&NHX:S=rat:H=Y@rat@human:CONF=90];"


def texts(axes):
    return [text.get_text().replace("\xa0", " ").strip() for text in axes.texts]


def test_events_supports_and_changed_clades_are_where_they_belong():
    figure = histories_side_by_side(*(history_from_tags(parse(t)) for t in (BEFORE, AFTER)))
    before, after = figure.axes
    assert texts(before) == ["a    human", "b    rat", "$c_$ rat", "0.57"]
    assert texts(after)[-1] == "99"
    assert [text.get_position()[1] for text in after.texts[:3]] == [2, 1, 0]  # as on the left
    # Sure and doubtful duplications, then sure and doubtful transfers.
    marks = [[c.get_offsets().tolist() for c in axes.collections[1:]] for axes in figure.axes]
    assert marks == [[[[-2, 1.25]], [], [], []], [[], [[-1, 1.5]], [[-2, 0.75]], []]]
    branches = after.collections[0]
    styles = zip(branches.get_segments(), branches.get_colors(), branches.get_dashes(), strict=True)
    special = {
        tuple(line[-1]): (to_hex(colour) == ORANGE.lower(), dashes is not None)
        for line, colour, (_, dashes) in styles
        if dashes or to_hex(colour) == ORANGE.lower()
    }
    assert special == {(-1, 1.5): (True, False), (0, 0): (False, True)}
    render(figure, io.BytesIO(), "svg")


@pytest.mark.parametrize("species_count", [1, 400])
def test_the_least_and_very_large_families_have_pictures_of_a_bounded_size(species_count):
    species = random_species(species_count)
    history, _ = evolved(species, 1, duplication=0.1 * (species_count > 1), loss=0, transfer=0)
    assert len(history.tree) == 1 or len(history.tree.leaves()) > 600
    figure = histories_side_by_side(history, history)
    assert max(figure.get_size_inches()) < 20
    render(figure, io.BytesIO(), "svg")


@pytest.mark.parametrize("transfers", [Counter(), Counter({("rat", "human"): 2})])
def test_each_count_is_on_the_row_of_its_branch(transfers):
    before = BranchEvents(Counter(node1=1200, rat=1), Counter(chimp=5))
    after = BranchEvents(Counter(rat=3), Counter(), transfers)
    figure = events_on_species_tree(SpeciesTree(parse(SPECIES)), before, after)
    _, tree, *columns = figure.axes
    names = {text.get_position()[1]: text.get_text() for text in tree.texts}
    assert sorted(names) == list(range(9))
    found = {
        axes.get_title(): {names[text.get_position()[1]]: text.get_text() for text in axes.texts}
        for axes in columns
    }
    expected = {
        "Duplications\n1,201 → 3": {"node1": "1,200 → 0", "rat": "1 → 3"},
        "Losses\n5 → 0": {"chimp": "5 → 0"},
    }
    if transfers:
        expected["Transfers out\n0 → 2"] = {"rat": "0 → 2"}
        expected["Transfers in\n0 → 2"] = {"human": "0 → 2"}
    assert (found, len(tree.patches)) == (expected, len(transfers))
    bars = [
        {
            names[round(box.y0 + 0.2)]: box.width
            for box in (p.get_extents() for p in bars.get_paths())
        }
        for bars in columns[0].collections
    ]
    assert bars == [before.duplications, after.duplications]
    render(figure, io.BytesIO(), "svg")
