"""Site likelihoods of a fixed topology, from IQ-TREE. Its own AU test is not used."""

import re
from collections.abc import Mapping
from pathlib import Path

from supergenetree.formats.sitelh import Floats, read_sitelh
from supergenetree.likelihood.model import Model, Rates
from supergenetree.likelihood.patterns import Patterns

PROGRAMS = ("iqtree2", "iqtree3", "iqtree")
FIRST_LENGTH: float | None = None  # it finds its own, by parsimony


def _model_name(alignment: Mapping[str, str], model: Model) -> str:
    """With frequencies as PhyML counts them. Its own differ where there are many gaps."""
    if not model.empirical_frequencies:
        return str(model)
    shares = ",".join(f"{share:.10f}" for share in Patterns.of(alignment, model).frequencies())
    return str(model).replace("+F", f"+F{{{shares}}}")


def arguments(
    alignment: Mapping[str, str], model: Model, start: Rates | None, seed: int
) -> list[str]:
    """For a.phy and t.nw. It would hold given rates fixed, so only a start's lengths are used."""
    words = ["-s", "a.phy", "-te", "t.nw", "-st", "AA" if model.is_protein else "DNA"]
    words += ["-m", _model_name(alignment, model), "-seed", str(seed), "-pre", "fit"]
    # PhyML's bounds, for its own are narrower; and by default it gives up after 100 rounds.
    words += ["-blmin", "1e-8", "-blmax", "100", "-amin", "0.01", "-nparam", "1000"]
    return [*words, "-wsl", "-keep-ident", "-nt", "1"]


def read_fit(folder: Path) -> tuple[float, Floats, str]:
    """The total that the program reports, each site's log-likelihood, and the fitted tree."""
    report = (folder / "fit.iqtree").read_text(errors="replace")
    total = float(re.findall(r"Log-likelihood of the tree:\s*(\S+)", report)[0])
    return total, read_sitelh(folder / "fit.sitelh")[0], (folder / "fit.treefile").read_text()
