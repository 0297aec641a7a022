"""`supergenetree run`: Snakemake on the workflow that comes with the package."""

import argparse
import hashlib
import importlib.util
import json
import os
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NoReturn

from supergenetree.errors import RunError
from supergenetree.formats.output import write_text

SUMMARY = "run the workflow in the current folder; all arguments go to Snakemake"
EXAMPLES = """A --configfile or --profile under config/ may be one of the workflow's own.

examples:
  supergenetree run --cores 2
  supergenetree run --cores 8 --config name=mine trees=trees/ alignments=fasta/ species_tree=s.nw
  supergenetree run --cores 32 --configfile config/ensembl84.yaml
"""
_CONFIG_FLAGS = ("--configfile", "--configfiles")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("arguments", nargs=argparse.REMAINDER, help="see snakemake --help")


def _workflow_folder() -> Path:
    package = Path(__file__).resolve().parents[1]
    bundled = package / "bundled"
    return bundled if bundled.is_dir() else package.parents[1]  # a checkout, installed editable


def _readable(config: str) -> str:
    """Snakemake reads only strict UTF-8 YAML, so it gets a JSON copy of any other config."""
    import yaml

    from supergenetree.formats.config_file import read_config

    document = read_config(Path(config))
    with suppress(ValueError, yaml.YAMLError):
        if Path(config).is_file() and yaml.safe_load(Path(config).read_text("utf-8")) == document:
            return config
    text = json.dumps(document, default=str)
    copy = Path(".snakemake/configs", hashlib.sha256(text.encode()).hexdigest()[:16] + ".json")
    write_text(copy, text)
    return str(copy.resolve())


def _with_readable_configs(words: Sequence[str]) -> Iterator[str]:
    flag = ""
    for word in words:
        if word.startswith("-"):
            flag, _, value = word.partition("=")
            yield f"{flag}={_readable(value)}" if value and flag in _CONFIG_FLAGS else word
        else:
            yield _readable(word) if flag in _CONFIG_FLAGS else word


def snakemake(words: Sequence[str]) -> NoReturn:
    if importlib.util.find_spec("snakemake") is None:
        raise RunError("the workflow needs Snakemake: install the package with its dependencies")
    folder = _workflow_folder()
    words = [
        str(folder / word)
        if word.startswith("config/") and not Path(word).exists() and (folder / word).exists()
        else word
        for word in words
    ]
    words = list(_with_readable_configs(words))
    # Jobs look for `python` on PATH, and this environment may not have been activated.
    os.environ["PATH"] = os.pathsep.join((str(Path(sys.executable).parent), *os.get_exec_path()))
    command = [sys.executable, "-m", "snakemake", *words, "--snakefile", str(folder / "Snakefile")]
    os.execv(sys.executable, command)
