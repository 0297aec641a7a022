"""Site likelihoods of a fixed topology, from PhyML."""

import re
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from supergenetree.formats.sitelh import Floats
from supergenetree.likelihood.model import Model, Rates

PROGRAMS = ("phyml",)
# Since 2025 it crashes on a tree with no lengths. From longer ones it ends at poorer optima.
FIRST_LENGTH: float | None = 0.01


def arguments(
    alignment: Mapping[str, str], model: Model, held: Rates | None, seed: int
) -> list[str]:
    """For a.phy and t.nw. `held` rates are not fitted, but for TN's and GTR's exchanges."""
    words = ["-i", "a.phy", "-u", "t.nw", "-d", "aa" if model.is_protein else "nt"]
    words += ["-m", model.phyml_matrix, "-c", str(model.rate_categories)]
    if model.is_protein:
        words += ["-f", "e" if model.empirical_frequencies else "m"]
    if model.rate_categories > 1:  # `e` was the default in 2022, but is not since 2025
        words += ["-a", f"{held.shape:.8f}" if held else "e"]
    if model.invariant_sites:
        words += ["-v", f"{held.invariant:.8f}" if held else "e"]
    if held and len(held.exchanges) == 1:
        words += ["-t", f"{held.exchanges[0]:.8f}"]
    words += ["-o", "lr", "-b", "0", "--r_seed", str(seed)]
    return [*words, "--print_site_lnl", "--no_memory_check", "--leave_duplicates"]


def _output(folder: Path, kind: str) -> str:
    """Some builds end their file names in .txt, and some do not."""
    return max(folder.glob(f"*_phyml_{kind}*")).read_text()


def read_fit(folder: Path) -> tuple[float, Floats, str]:
    """The total that the program reports, each site's log-likelihood, and the fitted tree."""
    total = float(re.findall(r"Log-likelihood:\s*(\S+)", _output(folder, "stats"))[0])
    # These are probabilities. They are read as text, for they may be below the least float.
    rows = re.findall(r"^\d+\s+([\d.]+)(?:[eE]([-+]?\d+))?\s", _output(folder, "lk"), re.MULTILINE)
    digits = np.array([float(mantissa) for mantissa, _ in rows])
    if not digits.all():
        raise ValueError("a site's probability underflowed to 0")
    powers = np.array([int(exponent or 0) for _, exponent in rows])
    return total, np.log(digits) + powers * np.log(10), _output(folder, "tree")
