"""The workflow's configuration: checking it, and what each stage takes from it."""

import difflib
import hashlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from supergenetree.errors import InputError
from supergenetree.formats.families import Reading
from supergenetree.formats.text import files_at, is_compressed
from supergenetree.likelihood.model import Model
from supergenetree.solvers.limits import Limits
from supergenetree.solvers.options import Options
from supergenetree.trees.weights import Weights

Config = Mapping[str, Any]

_READING = ("species_from", "species_map", "unknown_species", "encoding")
_COSTS = ("prune_species_tree", "duplication_cost", "loss_cost")
_CUTTING = ("root", "trust", "min_support", "labels")
# A stage sees only its own keys, so Snakemake reruns it only when one of them changes.
_STAGE_KEYS = {
    "split": (*_READING, *_COSTS, *_CUTTING, "max_leaves", "max_subtrees"),
    "correct": (*_COSTS, "encoding", "methods", "ties", "work_limit", "time_limit", "memory_limit"),
    "likelihoods": ("engine", "model", "seed", "likelihood_time_limit"),
    "vet": ("au_program", "au_replicates", "alpha", "tie_tolerance", "seed"),
}
_BYTES_PER_BATCH = 60_000
_BATCHES_OF_A_RELEASE = 256
_WORDS = {"true": True, "false": False, "null": None, "none": None}


def _typed(value: Any, schema: Config) -> Any:
    """`--config` passes much as text, and takes a name such as 84 for a number."""
    kinds = schema.get("type", [])
    if isinstance(value, dict):
        known = schema.get("properties", {})
        return {key: _typed(item, known.get(key, {})) for key, item in value.items()}
    if isinstance(value, str) and "array" in kinds:
        return value.split(",")
    if isinstance(value, str) and ("string" not in kinds or "integer" in kinds) and kinds:
        for number in (int, float):
            try:
                return number(value)
            except ValueError:
                continue
        return _WORDS.get(value.lower(), value)
    return str(value) if kinds == "string" and type(value) is int else value


def checked(config: Config, schema_file: Path) -> dict[str, Any]:
    """The configuration with its values typed, or an InputError that names the first bad key."""
    import jsonschema
    import yaml

    schema = yaml.safe_load(schema_file.read_text())
    typed: dict[str, Any] = _typed(dict(config), schema)
    for error in jsonschema.Draft202012Validator(schema).iter_errors(typed):
        place = ".".join(map(str, ["config", *error.path]))
        if error.validator != "additionalProperties":
            raise InputError(f"{place}: {error.message}")
        known = error.schema["properties"]
        key = next(str(key) for key in error.instance if key not in known)
        near = "".join(f"; did you mean {n}?" for n in difflib.get_close_matches(key, known, 1))
        raise InputError(f"{place}: there is no key {key}{near}")
    if typed["trees"] and not typed["species_tree"]:
        raise InputError("config: trees needs a species_tree")
    if source_of(typed) == "demo" and (typed["species_tree"] or has_own_alignments(typed)):
        raise InputError("config: species_tree and alignments need trees")
    for key in ("trees", "alignments", "species_tree", "species_map"):
        if typed[key] not in (None, "none") and not Path(typed[key]).exists():
            raise InputError(f"config.{key}: {typed[key]} does not exist")
    options_from(typed)
    Model.parse(typed["model"])
    return typed


def source_of(config: Config) -> str:
    """Where the families come from: "local", "ensembl" or "demo"."""
    return "local" if config["trees"] else "ensembl" if config["ensembl"]["release"] else "demo"


def has_own_alignments(config: Config) -> bool:
    return config["alignments"] not in (None, "none")


def for_stage(config: Config, stage: str) -> dict[str, Any]:
    return {key: config[key] for key in _STAGE_KEYS[stage]}


def options_from(config: Config) -> Options:
    plain = (*_CUTTING, "prune_species_tree", "ties")
    limits = ("work_limit", "time_limit", "memory_limit")
    return Options(
        weights=Weights(config["duplication_cost"], config["loss_cost"]),
        limits=Limits(*(config[key] for key in limits if key in config)),
        **{key: config[key] for key in plain if key in config},
    )


def reading_from(config: Config) -> Reading:
    return Reading(**{key: config[key] for key in _READING})


def batch_names(config: Config) -> list[str]:
    """Their number follows from the input's size, never from the machine."""
    count = config["batches"]
    if count == "auto" and source_of(config) == "local":
        files = files_at(Path(config["trees"]))
        size = sum(file.stat().st_size * (4 if is_compressed(file) else 1) for file in files)
        count = min(max(4, size // _BYTES_PER_BATCH), _BATCHES_OF_A_RELEASE)
    elif count == "auto":
        count = _BATCHES_OF_A_RELEASE if source_of(config) == "ensembl" else 4
    return [f"{number:03}" for number in range(1, count + 1)]


def fingerprint(path: str | None) -> str:
    """Changes when a user's file does. Snakemake does not look inside a folder."""
    if path in (None, "none"):
        return ""
    files = [(f.name, f.stat().st_size, f.stat().st_mtime_ns) for f in files_at(Path(str(path)))]
    return hashlib.sha256(ascii(files).encode()).hexdigest()
