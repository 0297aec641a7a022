"""Site likelihoods of a fixed topology, from IQ-TREE. Its own AU test is not used."""

import re
from pathlib import Path

from supergenetree.formats.sitelh import Floats, read_sitelh
from supergenetree.likelihood.model import Model

PROGRAMS = ("iqtree2", "iqtree3", "iqtree")


def arguments(alignment: str, tree: str, model: Model, seed: int) -> list[str]:
    words = ["-s", alignment, "-te", tree, "-st", "AA" if model.is_protein else "DNA"]
    words += ["-m", str(model), "-seed", str(seed), "-pre", "fit"]
    # PhyML's bounds, for its own are narrower; and by default it gives up after 100 rounds.
    words += ["-blmin", "1e-8", "-blmax", "100", "-amin", "0.01", "-nparam", "1000"]
    return [*words, "-wsl", "-keep-ident", "-nt", "1"]


def read_fit(folder: Path) -> tuple[float, Floats, str]:
    """The total that the program reports, each site's log-likelihood, and the fitted tree."""
    report = (folder / "fit.iqtree").read_text(errors="replace")
    total = float(re.findall(r"Log-likelihood of the tree:\s*(\S+)", report)[0])
    return total, read_sitelh(folder / "fit.sitelh")[0], (folder / "fit.treefile").read_text()
