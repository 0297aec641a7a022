"""The species tree that a release of Ensembl is run with, from a mirror on loopback."""

import gzip

import pytest
from mirror import mirror
from support import rows, run_workflow

APES = {"h": "homo_sapiens", "p": "pan_troglodytes", "g": "gorilla_gorilla"}
WRONG = b"(pan_troglodytes,(homo_sapiens,gorilla_gorilla));"
DUMP = "".join(
    f"SEQ {species} {ape}{copy} 1 1 9 1 G{ape}{copy} x\n"
    for ape, species in APES.items()
    for copy in (1, 2)
)
DUMP += "DATA\n(((h1,p1),g1),((h2,p2),g2));\n//\n"


def run_release(folder, release, division, config, *words):
    path = f"{division}/release-{release}/emf/ensembl-compara/homologies"
    files = {f"{path}/Compara.{release}.protein_default.nhx.emf.gz": gzip.compress(DUMP.encode())}
    with mirror(files | {"/s.nw": WRONG}) as server:
        ensembl = {"release": release, "base_url": server.url + division}
        ensembl |= {} if division else {"species_tree_url": f"{server.url}/s.nw"}
        config |= {"name": "own", "ensembl": ensembl, "alignments": "none", "batches": 1}
        return run_workflow(folder, config, *words, "results/own/report.html")


def test_true_gene_trees_are_not_bent_to_a_wrong_species_tree(tmp_path):
    said = run_release(tmp_path, 116, "", {})
    assert rows(tmp_path / "results/own/families.tsv")[0]["cost_before"] == "1"
    assert "restored: Hominini" in said
    assert "restored: Hominini" in (tmp_path / "results/own/report.html").read_text()


@pytest.mark.parametrize(("release", "division"), [(84, ""), (116, "/metazoa")])
def test_the_papers_tree_and_a_local_one_are_used_as_they_are(tmp_path, release, division):
    (tmp_path / "s.nw").write_bytes(WRONG)
    config = {"species_tree": str(tmp_path / "s.nw")} if division else {}
    jobs = run_release(tmp_path, release, division, config, "--dry-run")
    assert ("rule download" in jobs, "restore_clades" in jobs) == (True, False)
