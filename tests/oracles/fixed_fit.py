"""Site log-likelihoods from IQ-TREE or PhyML, with nothing left for them to fit."""

import tempfile
from pathlib import Path

import numpy as np

from supergenetree import to_newick
from supergenetree.likelihood import iqtree, phyml
from supergenetree.likelihood.model import Frequencies, Model, Rates
from supergenetree.likelihood.model_names import NUCLEOTIDE_MATRICES, PROTEIN_MATRICES
from supergenetree.likelihood.programs import run_program
from supergenetree.likelihood.substitution import first_guess
from supergenetree.trees.edit import subtree

PLAIN = [*NUCLEOTIDE_MATRICES, "JC", "K80", "TNe", "K3P", "TIM2e", "TVMe", "SYM", *PROTEIN_MATRICES]
FULL = "JC HKY TN GTR LG WAG Blosum62 cpREV Q.plant"
OTHERS = "HKY+R3 TVM+FO+I+R5 LG+R2 Q.yeast+FO+I+R4 WAG+FQ+G4 HKY+FO+G4 K80+I+G4"
MODELS = [
    Model.parse(name)
    for name in (*PLAIN, *(f"{matrix}+F+I+G4" for matrix in FULL.split()), *OTHERS.split())
]


def some_rates(model):
    guess, states = first_guess(model), 20 if model.is_protein else 4
    frequencies = 1 + np.arange(states) % 3
    shares = np.arange(len(guess.category_shares), 0, -1.0)
    speeds = 3.0 ** np.arange(len(shares))
    return Rates(
        (2.5, 4.0, 0.7, 1.3, 5.5)[: len(guess.exchanges)],
        0.6,
        0.2 * model.invariant_sites,
        tuple(frequencies / frequencies.sum()) * (model.frequencies == Frequencies.FITTED),
        tuple(speed * shares.sum() / (speeds @ shares) for speed in speeds),
        tuple(shares / shares.sum()),
    )


def phyml_can_hold(model):
    plain = model.is_protein or model.matrix in ("F81", "HKY")
    return plain and not model.free_rates and model.frequencies != Frequencies.FITTED


def _iqtree(alignment, model, rates):
    return ["iqtree2", *iqtree.arguments(alignment, model, rates, 1), "-blfix"]


def _phyml(alignment, model, rates):
    """It counts the frequencies itself."""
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
        for file, text in module.files(model).items():
            (folder / file).write_text(text)
        run_program(command(alignment, model, rates), folder, 600)
        return module.read_fit(folder)[1]
