"""Site likelihoods of a fixed topology, from IQ-TREE. Its own AU test is not used."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from supergenetree.formats.sitelh import Floats, read_sitelh
from supergenetree.likelihood.model import Model, Rates
from supergenetree.likelihood.patterns import Patterns

PROGRAMS = ("iqtree2", "iqtree3", "iqtree")
FIRST_LENGTH: float | None = None  # it finds its own, by parsimony


def _held(values: Sequence[float]) -> str:
    return f"{{{','.join(f'{value:.10f}' for value in values)}}}" if values else ""


def _model_name(alignment: Mapping[str, str], model: Model, held: Rates | None) -> str:
    """With frequencies as PhyML counts them. Its own differ where there are many gaps."""
    name = model.matrix + _held(held.exchanges if held else ())
    if model.empirical_frequencies:
        name += "+F" + _held(Patterns.of(alignment, model).frequencies())
    if model.invariant_sites:
        name += "+I" + _held([held.invariant] if held else ())
    if model.rate_categories > 1:
        name += f"+G{model.rate_categories}" + _held([held.shape] if held else ())
    return name


def arguments(
    alignment: Mapping[str, str], model: Model, held: Rates | None, seed: int
) -> list[str]:
    """For a.phy and t.nw. Rates that are `held` are not fitted."""
    words = ["-s", "a.phy", "-te", "t.nw", "-st", "AA" if model.is_protein else "DNA"]
    words += ["-m", _model_name(alignment, model, held), "-seed", str(seed), "-pre", "fit"]
    # PhyML's bounds, for its own are narrower; and by default it gives up after 100 rounds.
    words += ["-blmin", "1e-8", "-blmax", "100", "-amin", "0.01", "-nparam", "1000"]
    return [*words, "-wsl", "-keep-ident", "-nt", "1"]


def read_fit(folder: Path) -> tuple[float, Floats, str]:
    """The total that the program reports, each site's log-likelihood, and the fitted tree."""
    report = (folder / "fit.iqtree").read_text(errors="replace")
    total = float(re.findall(r"Log-likelihood of the tree:\s*(\S+)", report)[0])
    return total, read_sitelh(folder / "fit.sitelh")[0], (folder / "fit.treefile").read_text()
