"""A gene's orthologues, paralogues and ohnologues on the page are those of the run's tables."""

import csv
import io
import random
from collections import Counter
from dataclasses import replace

from made_reports import APES, as_improved, improved, write
from oracles.histories import evolved, history_from, random_species
from page_reader import NARROW
from relatives import listed_relatives, tabled_relatives

from supergenetree.formats.orthologues import HEADER, write_orthologues
from supergenetree.reporting.doublings import ohnologues
from supergenetree.reporting.family_tables import paralogues
from supergenetree.trees.history import Doubled
from supergenetree.trees.orthology import orthologue_blocks
from supergenetree.trees.suspects import Reason, Suspect


def tables(histories):
    file = io.StringIO()
    file.write(HEADER)
    for name, history in histories.items():
        write_orthologues(file, name, history)
    others = (
        [
            dict(zip(table.columns, row, strict=True))
            for name, history in histories.items()
            for row in table.rows(name, history)
        ]
        for table in (paralogues(), ohnologues())
    )
    return tabled_relatives(csv.DictReader(file.getvalue().splitlines(), delimiter="\t"), *others)


def with_suspects(history, rng):
    """A piece of a gene, an isoform of that piece, and a foreign gene with a piece of its own."""
    first, second = rng.sample(history.tree.leaves(), 2)
    names, species = history.tree.names, history.species
    suspects = (
        Suspect("piece", species[first], Reason.SPLIT, names[first]),
        Suspect("isoform", species[first], Reason.ISOFORM, "piece"),
        Suspect("foreign", "s0", Reason.FOREIGN, names[second]),
        Suspect("foreign piece", "s0", Reason.SPLIT, "foreign"),
    )
    return replace(history, set_aside=suspects)


def test_every_pair_has_the_tables_relation_type_and_support(reader, tmp_path):
    species, rng, histories = random_species(8), random.Random(1), {}
    for seed in range(30):
        history = as_improved(evolved(species, seed, transfer=0.05, sorting=0.2)[0], rng, "node2")
        if seed % 3 == 1:
            history = with_suspects(history, rng)
        if seed % 5 == 1:
            history = replace(history, pair_supports=b"")
        histories[f"f{seed}"] = replace(history, confidences=()) if seed == 6 else history
    reader.open(write(tmp_path, species, [improved(*pair) for pair in histories.items()]))
    expected = tables(histories)
    assert listed_relatives(reader) == expected
    kinds = Counter(word for cells in expected.values() for word in cells[:2])
    assert all(kinds[k] > 100 for k in ("one-to-one", "one-to-many", "many-to-many", "ohnologue"))


def test_a_found_genes_relatives_are_marked_listed_and_saved(reader, tmp_path):
    history = history_from(
        "(((((h1[human],h2[human])[human:D=Y:CONF=71],c[chimp])[pan:CONF=88],x[rat])"
        "[pan:H=Y@pan@rat],'=1+\"1'[gorilla])[ape:D=Y:CONF=99],r[rat])[top:CONF=100];"
    )
    history = replace(
        history,
        doubled={history.species.index("ape"): Doubled(1, "ape", 64)},
        set_aside=(Suspect("h1-b", "human", Reason.ISOFORM, "h1"),),
    )
    reader.open(write(tmp_path, APES, [improved("one", history)]))
    reader.find("h2")
    pan, ape = "pan (ancestor of chimp and human)", "ape (ancestor of chimp and gorilla)"
    assert reader.rows("#relatives") == [
        ["c", "one-to-many orthologue", "88", "chimp", pan],
        ["r", "one-to-many orthologue", "100", "rat", "top (ancestor of chimp and rat)"],
        ["h1", "paralogue", "71", "human", "human"],
        ["h1-b", "paralogue", "71", "human", "human"],
        ['=1+"1', "ohnologue", "64", "gorilla", ape],
        ["x", "xenologue", "", "rat", ""],
    ]
    marks = reader.each(".after [data-gene]", "e.querySelector('rect[class]').className.baseVal")
    assert marks == ["paralogue", "found", "orthologue", "xenologue", "ohnologue", "orthologue"]
    reader.click("#gene-tools button", "2 orthologues")
    assert [row[0] for row in reader.rows("#relatives")] == ["c", "r"]
    saved = [list(row.values()) for row in reader.saved_table("#save-relatives")]
    assert len(saved) == 6
    assert saved[0] == ["one", "h2", "c", "chimp", "orthologue", "one-to-many", "88", "pan"]
    assert saved[4] == ["one", "h2", "'=1+\"1", "gorilla", "ohnologue", "", "64", "ape"]

    reader.click(".after [data-gene=r] .name")
    assert reader.text("#gene-name") == "Relatives of r (rat)"
    assert reader.browser.current_url.endswith("gene=r")
    reader.close()
    reader.find("h1-b")
    assert "an isoform or another haplotype of h1." in reader.text("#gene .warning")
    assert reader.texts(".after .found ~ .name") == ["h1 human"]


def test_relatives_in_a_family_of_a_thousand_genes(reader, large):
    history = large.large.after.history
    leaf = history.tree.leaves()[700]
    gene = history.tree.names[leaf]
    reader.open(large.page, NARROW, family="large", gene=gene)
    assert reader.sees(".after .found")
    assert reader.sees("#relatives td")
    saved = reader.saved_table("#save-relatives")
    assert sorted([gene, *(row["relative"] for row in saved)]) == sorted(history.tree.leaf_names())
    expected = {
        history.tree.names[other]: (block.type, str(support))
        for block in orthologue_blocks(history)
        for partner, support in zip(block.partners, block.supports, strict=True)
        for own, other in ((block.leaf, partner), (partner, block.leaf))
        if own == leaf
    }
    assert len(expected) > 50
    assert {r["relative"]: (r["type"], r["support"]) for r in saved if r["type"]} == expected
    reader.click("#gene-tools button", "paralogues")
    name = reader.rows("#relatives")[0][0]
    reader.click("#relatives td button")
    assert reader.sees(f'.after [data-gene="{name}"] .name')
