"""The page on the improved forest as a whole, in real browsers."""

import gc
import subprocess
import sys
import tracemalloc
from collections import Counter
from dataclasses import replace

import pytest
from made_reports import APES, improved, write
from oracles.histories import evolved_with_truth, history_from, random_species

from supergenetree.joint.result import NotImproved, Stretch
from supergenetree.joint.summary import BranchRates, ModelSummary
from supergenetree.reporting import archive, chunks
from supergenetree.reporting.overview import Census, inner_supports
from supergenetree.species.branch_tests import Alternative, BranchTest
from supergenetree.trees.history import Event, History
from supergenetree.trees.lineages import BranchEvents
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tree

# For slow tests of what does not depend on the browser.
IN_CHROMIUM = pytest.mark.parametrize("reader", ["chromium"], indirect=True)
HOSTILE = [
    "</script><img src=x onerror=alert(1)>",
    "<!--<script>\"'`&amp;{{ 7*7 }}",
    "__proto__",
    "constructor",
    "גן-ירוק جين (1)",
    "a&gene=b#c+d %41 (.*)[\\",
    "long" + "W" * 3000 + "end",
    "\u202eevil\x07🧬",
]


@IN_CHROMIUM
def test_the_page_tells_what_happened_in_a_simulated_forest(reader, tmp_path, monkeypatch):
    monkeypatch.setattr(chunks, "GENES_IN_A_CHUNK", 300)
    species, truth = random_species(12), BranchEvents()
    families = [evolved_with_truth(species, seed, transfer=0.03, sorting=0.2) for seed in range(40)]
    for _, events in families:
        truth.add(events)
    reader.open(
        write(tmp_path, species, [improved(f"f{n}", h) for n, (h, _) in enumerate(families)])
    )
    assert len(reader.texts("[data-families=trees]")) > 3
    totals = [truth.duplications.total(), truth.losses.total(), truth.transfers.total()]
    assert reader.texts(".tiles b")[3:6] == [f"{total:,}" for total in totals]
    assert len(reader.texts("#species-picture .arrow")) == 5
    for name in ("s3", "node2"):
        told = reader.branch(name)
        assert told["duplications"] == f"+{truth.duplications[name]}"
        assert told["losses"] == f"\N{MINUS SIGN}{truth.losses[name]}"
        assert told["at its end"] == str(truth.genes[name])
        assert f"+{truth.duplications[name]}" in reader.texts(".row[aria-selected=true] tspan")
        growth = [
            e.duplications[name] + e.transfers_in()[name] - e.losses[name] for _, e in families
        ]
        assert reader.texts("#branch a")[0] == f"f{growth.index(max(growth))}"

    reader.browser.execute_script(
        "scrollTo(0, 0); document.getElementById('named-losses').checked = true"
    )
    for number in (0, 17, 39):
        history, events = families[number]
        reader.find(f"F{number}")
        assert reader.genes() == history.tree.leaf_names_below(history.tree.root)
        marks = [
            len(reader.texts(f".after .{kind}")) for kind in ("duplication", "transfer", "sorting")
        ]
        assert marks == [
            events.duplications.total(),
            events.transfers.total(),
            len(history.sorted_nodes),
        ]
        lost = reader.each(".after .lost", "e.firstChild.data.replace('lost in ', '')")
        assert Counter(lost) == events.losses
        reader.close()
    supports = [s for h, _ in families for s in inner_supports(h.tree)]
    bars = list(map(int, reader.texts("#charts figure:last-child .count")))
    assert bars == [
        supports.count(45),
        0,
        0,
        supports.count(80),
        0,
        supports.count(97),
        supports.count(100),
    ]


def test_hostile_names_stay_text(reader, tmp_path):
    tree = Tree()
    leaves = [tree.add(name=name) for name in HOSTILE]
    for leaf in leaves[1:]:
        tree.add((leaves[0] if leaf == 1 else tree.root, leaf))
    species = SpeciesTree(tree)
    events = tuple(Event.SPECIATION if below else Event.LEAF for below in species.tree.children)

    def family(number, name):
        names = [name and f"{name}:{number}" for name in species.tree.names]
        history = History(replace(species.tree, names=names), tuple(species.tree.names), events)
        masked = (Stretch(tuple(history.tree.leaf_names()), 0, 9),)
        return improved(name, history, notes=name, au=0, masked=masked)

    rivals = Alternative(tuple(HOSTILE), 9), Alternative((), 0)
    findings = ModelSummary(
        tuple(HOSTILE),
        dict.fromkeys(HOSTILE, BranchRates(0, 0, 0, 0.5)),
        {"node2": BranchTest(1, rivals, True)},
    )
    answers = [family(*numbered) for numbered in enumerate(HOSTILE)]
    page = write(tmp_path, species, answers, findings, HOSTILE[0])
    reader.open(page)
    assert reader.texts("img") == []
    assert reader.texts("#every-family a")[2:5] == HOSTILE[2:5]
    assert reader.browser.execute_script(
        "return document.documentElement.scrollWidth <= innerWidth"
    )
    assert "__proto__" in reader.saved_labels("#save-species")
    for number, name in enumerate(HOSTILE):
        for words in (name, f"{name}:{number}"):
            reader.find(words)
            assert reader.genes()[2] == f"__proto__:{number}"
            assert bool(reader.texts(".found")) == (words != name)
            assert reader.texts("img") == []
            reader.run("document.getElementById('family').close()")
            reader.until(lambda: reader.browser.current_url.endswith("#"))
    reader.go(family=HOSTILE[-1])
    assert f"{HOSTILE[0]}:7" in reader.saved_labels("#save-family")


@IN_CHROMIUM
def test_a_very_deep_family_and_many_species_start_folded(reader, tmp_path):
    species, tree = random_species(300), Tree()
    tree.add(name="g0", length=1)
    for number in range(1, 12_000):
        tree.add((tree.root, tree.add(name=f"g{number}", length=1)), length=0.001)
    events = tuple(Event.DUPLICATION if below else Event.LEAF for below in tree.children)
    reader.open(
        write(tmp_path, species, [improved("deep", History(tree, ("s7",) * len(tree), events))])
    )
    assert len(reader.texts(".row")) < 50
    assert "s7" in reader.texts(".row text")  # the one species that has genes
    assert reader.branch("s7")["duplications"] == "+11,999"
    reader.click("#unfold-species")
    assert len(reader.texts(".row")) == 599
    reader.find("g11990")
    assert len(reader.genes()) == 399
    assert reader.texts(".after .found ~ .name") == ["g11990 s7"]


def test_species_that_were_never_sampled_are_pointed_out(tmp_path):
    page = write(tmp_path, APES, [improved("f", history_from("(h[human],g[gorilla])[ape];"))])
    assert "no gene in any family: <bdi>rat</bdi>, <bdi>chimp</bdi>." in page.read_text()


def test_a_forest_in_which_every_family_failed_has_a_page(reader, tmp_path):
    reader.open(write(tmp_path, APES, [NotImproved(name, "no alignment") for name in "ab"]))
    assert reader.texts(".warning")[0].startswith("2 of the families failed")
    assert reader.texts("#troubled a") == ["a", "b"]


def test_writing_a_page_imports_neither_matplotlib_nor_scipy():
    modules = "supergenetree.pipeline.improve.report, supergenetree.reporting.archive"
    code = f"import sys, {modules}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "jinja2" in loaded
    assert {"matplotlib", "scipy"}.isdisjoint(loaded)


def test_no_family_is_kept_in_memory(tmp_path, monkeypatch):
    monkeypatch.setattr(chunks, "GENES_IN_A_CHUNK", 200)
    history = history_from("((h[human],g[gorilla])[ape],(c[chimp],r[rat])[top])[top:D=Y];")
    census, held = Census(APES), []
    tracemalloc.start()
    with (tmp_path / "chunks").open("w") as file, archive.archive_writer(file, APES) as add:
        for number in range(1, 301):
            census.add(answer := improved(f"f{number}", history, branches_changed=1, au=0))
            add(answer)
            if number in (100, 300):
                file.flush()
                gc.collect()
                held.append(tracemalloc.get_traced_memory()[0])
    tracemalloc.stop()
    assert held[1] - held[0] < 200 * 8  # less than a pointer for each
