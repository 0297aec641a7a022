"""Site log-likelihoods from IQ-TREE or PhyML, with nothing left for them to fit."""

import tempfile
from pathlib import Path

from supergenetree import to_newick
from supergenetree.likelihood import iqtree, phyml
from supergenetree.likelihood.model import Model, Rates
from supergenetree.likelihood.programs import run_program
from supergenetree.trees.edit import subtree

NUCLEOTIDE = {"JC": 0, "F81": 0, "K80": 1, "HKY": 1, "TN": 2, "GTR": 5}  # and their free rates
PROTEIN = ["LG", "WAG", "JTT", "Dayhoff", "Blosum62", "VT", "mtREV", "cpREV", "rtREV"]
MODELS = [
    Model.parse(matrix + extras) for matrix in (*NUCLEOTIDE, *PROTEIN) for extras in ("", "+F+I+G4")
]


def some_rates(model):
    exchanges = (2.5, 4.0, 0.7, 1.3, 5.5)[: NUCLEOTIDE.get(model.matrix, 0)]
    return Rates(exchanges, 0.6, 0.2 * model.invariant_sites)


def _iqtree(alignment, model, rates):
    return ["iqtree2", *iqtree.arguments(alignment, model, rates, 1), "-blfix"]


def _phyml(alignment, model, rates):
    """It counts the frequencies itself. It is not asked for TN or GTR."""
    words = phyml.arguments(alignment, model, rates, 1)
    words[words.index("-o") + 1] = "n"
    return ["phyml", *words]


def site_values(program, tree, alignment, model, rates):
    """`tree` is a built-in fit's: its root joins a leaf to the rest."""
    names = {gene: f"g{number}" for number, gene in enumerate(alignment)}
    tree = tree.copy()
    tree.names = [names.get(name, "") for name in tree.names]
    leaf, rest = sorted(tree.children[tree.root], key=lambda node: len(tree.children[node]))
    tree.lengths[leaf] += tree.lengths[rest]
    tree = subtree(tree, tree.add((leaf, *tree.children[rest])))
    module, command = {"iqtree": (iqtree, _iqtree), "phyml": (phyml, _phyml)}[program]
    rows = "".join(f"{names[gene]}  {row}\n" for gene, row in alignment.items())
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "a.phy").write_text(f"{len(names)} {len(max(alignment.values()))}\n{rows}")
        (folder / "t.nw").write_text(to_newick(tree))
        run_program(command(alignment, model, rates), folder, 600)
        return module.read_fit(folder)[1]
