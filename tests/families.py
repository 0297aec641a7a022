"""A few made-up families, for which the workflow's every outcome is known."""

from oracles import nested as n
from support import SPECIES, evolve, fasta

ODD_NAME = "=<img src=x onerror=alert(1)> $(touch pwned) ..%_"


def _genes(prefix):
    return [f"{prefix}{s[0]}{s[-1]}__{s}" for s in ("human", "chimp", "mouse", "rat", "chicken")]


def _trees(prefix):
    """A tree that agrees with the species, and one that needs a duplication at its root."""
    human, chimp, mouse, rat, chicken = _genes(prefix)
    right = (((human, chimp), (mouse, rat)), chicken)
    return right, (((human, mouse), chicken), (chimp, rat))


def write_families(folder):
    """Returns the config. Each family is named for what should become of it."""
    families = {name: _trees(name) for name in ("accepted", "vetoed", "filtered", "missing", "tie")}
    given = {name: n.newick(wrong) for name, (_, wrong) in families.items()}
    truth = {name: right for name, (right, _) in families.items()}
    truth["vetoed"], given["filtered"] = families["vetoed"][1], n.newick(truth["filtered"])
    human, chimp, mouse, rat, chicken = _genes("tie")
    given["tie"] = f"((({human},{chimp})88,{chicken})7,({mouse},{rat})99);"  # only misrooted
    truth["missing"] = truth["missing"][0]
    given["malformed"] = "((a__human,b__rat);"
    given[ODD_NAME] = n.newick(_trees("</script>$x&")[1])
    truth[ODD_NAME] = _trees("</script>$x&")[0]
    for kind, texts in (
        ("trees", given),
        ("aligned", {k: fasta(evolve(t)) for k, t in truth.items()}),
    ):
        (folder / f"my {kind}").mkdir()
        for name, text in texts.items():
            (folder / f"my {kind}" / f"{name}.txt").write_text(text)
    (folder / "species tree.nw").write_text(SPECIES)
    return {
        "name": "own",
        "trees": "my trees",
        "alignments": "my aligned",
        "species_tree": "species tree.nw",
        "engine": "builtin",
        "au_program": "builtin",
        "batches": 2,
    }
