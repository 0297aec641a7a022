import csv
import io
import math

import pytest
from support import evolve, fasta, needs

from supergenetree import InputError, au_test, score
from supergenetree.formats.sitelh import read_sitelh

GENES = evolve((("a", "b"), ("c", ("d", "e"))), 200)
OTHERS = evolve((("v", "w"), ("x", ("y", "z"))), 90, alphabet="ACDEFGHIKLMNPQRSTVWY")
TRUE, WRONG, REROOTED = "((a,b),(c,(d,e)));", "((a,d),(c,(b,e)));", "(a,b,(c,(d,e)));"
OTHER = "((v,w),(x,(y,z)));"


def table(output):
    return list(csv.DictReader(io.StringIO(output), delimiter="\t"))


def test_two_genes_have_jukes_and_cantors_likelihood():
    (result,) = score("(a,b);", {"a": "A" * 100, "b": "A" * 80 + "C" * 20}, model="JC")
    assert result.lnL == pytest.approx(80 * math.log(0.8 / 4) + 20 * math.log(0.2 / 12), abs=0.01)


@pytest.mark.parametrize("folder", [False, True])
def test_trees_that_share_an_alignment_go_on_to_the_au_test(command, write, tmp_path, folder):
    trees, genes = write("t.nw", TRUE + WRONG + REROOTED), write("in/genes.fa", fasta(GENES))
    sitelh = tmp_path / "x.sitelh"
    status, output, _ = command(
        "score", trees, "--alignments", genes.parent if folder else genes, "--sitelh", sitelh
    )
    totals = [float(row["lnL"]) for row in table(output)]
    assert (status, [row["family"] for row in table(output)]) == (0, ["1", "2", "3"])
    assert totals[0] == totals[2] > totals[1]
    assert read_sitelh(sitelh).sum(axis=1) == pytest.approx(totals)
    tests = table(command("au", sitelh)[1])
    assert [float(row["au"]) > 0.05 for row in tests] == [True, False, True]
    scores = score([TRUE, WRONG, REROOTED], GENES)
    assert [each.lnL for each in scores] == pytest.approx(totals)
    assert au_test([each.sites for each in scores])[1]["au"] < 0.05


def test_each_family_gets_its_own_alignment_and_model(command, write):
    genes = write("a.fa", f"{fasta(OTHERS)}//\n{fasta(GENES)}//\n")
    status, output, _ = command("score", write("t.nw", TRUE + OTHER + WRONG), "--alignments", genes)
    assert (status, [row["model"] for row in table(output)]) == (
        0,
        ["HKY+F+G4", "LG+G4", "HKY+F+G4"],
    )


def test_families_with_the_same_ids_go_by_their_files_names(write):
    second = evolve((("a", "d"), ("c", ("b", "e"))), 50, seed=1)
    write("a/one.fa", fasta(GENES))
    alignments = write("a/two.fa", fasta(second)).parent
    write("t/one.nw", TRUE)
    trees = write("t/two.nw", TRUE + WRONG).parent
    assert [len(each.sites) for each in score(trees, alignments)] == [200, 50, 50]
    write("t/zero.nw", TRUE)
    with pytest.raises(InputError, match=r"zero.*no alignment"):
        score(trees, alignments)


def test_a_bad_family_gets_its_reason_and_the_others_go_on(command, write):
    trees = write("t.nw", f"{OTHER}\n((a,a),b);\n{TRUE}\n")
    status, output, message = command("score", trees, "--alignments", write("a.fa", fasta(GENES)))
    first, second, third = table(output)
    assert (status, message.count("\n"), "t.nw: family 1: no alignment" in message) == (2, 1, True)
    assert (first["lnL"], second["lnL"], "several leaves" in second["notes"]) == ("", "", True)
    assert float(third["lnL"]) < 0


def test_polytomies_and_empty_sequences_are_noted():
    (result,) = score("(a,b,c,d,e);", GENES | {"e": "-" * 200})
    assert (result.genes, result.notes.count("left out: e"), "polytomies" in result.notes) == (
        4,
        1,
        True,
    )


@pytest.mark.parametrize(
    ("trees", "words", "cause"),
    [
        (TRUE, ["--model", "C20"], "not one of"),
        (TRUE, ["--model", "LG"], "nucleotides"),
        (TRUE, ["--engine", "raxml"], "not one of"),
        (TRUE, ["--memory-limit", "0.001"], "memory limit"),
        (TRUE, ["--time-limit", "nan"], "above 0"),
        (TRUE, ["--sitelh", "a.fa"], "overwritten"),
        (TRUE + "((a,b),(c,d));", ["--sitelh", "x"], "not the first tree's"),
    ],
)
def test_a_mistake_is_one_line(command, write, monkeypatch, trees, words, cause):
    monkeypatch.chdir(write("a.fa", fasta(GENES)).parent)
    status, _, message = command("score", write("t.nw", trees), "--alignments", "a.fa", *words)
    assert (status, message.count("\n"), cause in message) == (2, 1, True)


@needs("phyml")
def test_a_program_that_runs_out_of_time_is_stood_in_for():
    (result,) = score(TRUE, GENES, engine="phyml", time_limit=1e-6)
    assert (result.engine, "phyml was stopped" in result.notes) == ("builtin", True)
    assert score(TRUE, GENES, engine="phyml")[0].lnL == pytest.approx(result.lnL, abs=0.1)
