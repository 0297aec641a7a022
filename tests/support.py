"""Helpers that several test files share."""

import csv
import json
import os
import random
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[1]
DATA = CHECKOUT.parent / "shared" / "data"
SPECIES = "(((human,chimp),(mouse,rat)),chicken);"


def needs(*programs):
    missing = [program for program in programs if not shutil.which(program)]
    return pytest.mark.skipif(bool(missing), reason=f"{', '.join(missing)} is not on PATH")


def rows(path):
    with Path(path).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def untimed(path):
    return [{k: v for k, v in row.items() if k not in ("seconds", "mean_ms")} for row in rows(path)]


def workflow_command(folder, config, *words, configs=()):
    (folder / "test.json").write_text(json.dumps(config))
    start = [sys.executable, "-m", "supergenetree", "run"]
    return [*start, *words, "--cores", "2", "--configfile", *configs, "test.json"]


def with_programs(folder):
    return os.environ | {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}


def run_workflow(folder, config, *words, env=None, succeeds=True, configs=()):
    command = workflow_command(folder, config, *words, configs=configs)
    done = subprocess.run(command, cwd=folder, env=env, capture_output=True, text=True, check=False)
    assert (done.returncode == 0) == succeeds, done.stderr[-3000:]
    return done.stdout + done.stderr


def default_config(**changes):
    import yaml

    return yaml.safe_load((CHECKOUT / "config/config.yaml").read_text()) | changes


def document_from(**changes):
    from supergenetree.stages.config import completed

    files = CHECKOUT / "config/config.yaml", CHECKOUT / "workflow/schemas/config.schema.yaml"
    return completed(changes, *files)


def settings_from(**changes):
    from supergenetree.stages.config import checked

    return checked(document_from(**changes))


def evolve(tree, sites=300, seed=0, rate=0.08, alphabet="ACGT"):
    """Sequences that follow a nested-tuple tree, with the same rate on every branch."""
    rng = random.Random(seed)
    sequences, stack = {}, [(tree, rng.choices(alphabet, k=sites))]
    while stack:
        node, above = stack.pop()
        here = [rng.choice(alphabet) if rng.random() < rate else residue for residue in above]
        if isinstance(node, str):
            sequences[node] = "".join(here)
        else:
            stack += [(child, here) for child in node]
    return sequences


def fasta(sequences):
    return "".join(f">{gene}\n{residues}\n" for gene, residues in sequences.items())
