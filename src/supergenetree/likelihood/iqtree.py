"""Site likelihoods of a fixed topology, from IQ-TREE. Its own AU test is not used."""

import re
from pathlib import Path

from supergenetree.formats.sitelh import Floats, read_sitelh
from supergenetree.likelihood.model import Model

PROGRAMS = ("iqtree2", "iqtree3", "iqtree")


def arguments(alignment: str, tree: str, model: Model, seed: int) -> list[str]:
    words = ["-s", alignment, "-te", tree, "-st", "AA" if model.is_protein else "DNA"]
    words += ["-m", str(model), "-seed", str(seed), "-pre", "fit"]
    # Its default least branch length, 1e-6, is a hundred times PhyML's.
    return [*words, "-wsl", "-keep-ident", "-nt", "1", "-blmin", "1e-8"]


def read_fit(folder: Path) -> tuple[float, Floats, str]:
    """The total that the program reports, each site's log-likelihood, and the fitted tree."""
    report = (folder / "fit.iqtree").read_text(errors="replace")
    total = float(re.findall(r"Log-likelihood of the tree:\s*(\S+)", report)[0])
    return total, read_sitelh(folder / "fit.sitelh")[0], (folder / "fit.treefile").read_text()
