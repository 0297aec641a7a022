"""The report's part on the improved forest, and `draw` on an improved tree."""

import re
from dataclasses import replace
from pathlib import Path

import pytest
from families import ODD_NAME, write_families
from support import default_config

from supergenetree import improve
from supergenetree.inputs.tree_files import read_species_tree
from supergenetree.reporting.improved_figures import draw_improved
from supergenetree.reporting.overview import Census, Validation
from supergenetree.reporting.page import ImprovedPart, figures_of, write_page

FIGURES = [
    Path(f"improved_{name}.svg") for name in ("branches", "likelihood", "supports", "events")
]
INPUT = "my trees", "--species", "species tree.nw"


@pytest.fixture(autouse=True)
def _families(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_families(tmp_path)


@pytest.fixture
def forest():
    return improve(Path("my trees"), Path("species tree.nw"), "my aligned")


def page_of(answers, transfers, validation=None):
    census = Census(read_species_tree(Path("species tree.nw")))
    for answer in answers:
        census.add(answer)
    draw_improved(census, "a run", FIGURES)
    figures = figures_of(dict.fromkeys(FIGURES, "a caption"))
    part = ImprovedPart(census.overview(transfers), figures, validation)
    record = {"config": default_config(), "versions": {}}
    write_page("page.html", Path("page.html"), "a run", record, improved=part)
    return Path("page.html").read_text()


def test_the_page_stays_small_and_lists_the_worst_flagged_families(forest):
    one = forest.families[0]

    def copy(number):
        after = replace(one.after, lnl=one.before.lnl - number / 10)
        return replace(one, family=f"{ODD_NAME}{number}", after=after, au=0.01)

    page = page_of(map(copy, range(3000)), forest.transfers, Validation("It helps.", "So."))
    assert len(page) < 400_000
    listed = re.findall(r"%_(\d+)</th>", page)
    assert listed == [str(number) for number in range(2999, 2949, -1)]
    assert "marks all 3,000" in page
    assert "It helps." in page
    assert "<img src=x" not in page


def test_a_forest_in_which_every_family_failed_has_a_page(forest):
    page = page_of(forest.not_improved, forest.transfers)
    assert "2 of the families failed" in page
    assert "No family was improved" in FIGURES[0].read_text()


def test_draw_shows_a_tree_of_an_improved_forest_or_improves_it_now(command):
    Path("improved.nhx").write_text(
        command("improve", *INPUT, "--alignments", "my aligned", "--nhx")[1]
    )
    sources = {"kept": ("--improved", "improved.nhx"), "now": ("--alignments", "my aligned")}
    for name, source in sources.items():
        assert command("draw", *INPUT, *source, "--family", "accepted", "-o", f"{name}.svg")[0] == 0
        status, _, said = command("draw", *INPUT, *source, "--family", "missing", "-o", "no.svg")
        assert (status, "missing" in said, Path("no.svg").exists()) == (2, True, False)
    kept, now = (re.findall(r">([^<]+)</text>", Path(f"{n}.svg").read_text()) for n in sources)
    assert "Improved: dup. 0, losses 0" in now
    assert "100" in kept
    assert [text.partition(":")[0] for text in now if "Start" not in text] == [
        text.partition(":")[0] for text in kept if text != "Input"
    ]
