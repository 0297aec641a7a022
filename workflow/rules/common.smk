import re
import sys

from supergenetree.errors import InputError, RunError
from supergenetree.stages import config as settings
from supergenetree.stages.job import lock, make_python_safe_for_shell
from supergenetree.likelihood.model import Model


def stop(error):
    print(f"supergenetree: error: {error}", file=sys.stderr)
    sys.exit(2)


try:
    config.update(
        settings.checked(config, Path(workflow.basedir, "workflow/schemas/config.schema.yaml"))
    )
    BATCHES = settings.batch_names(config)
except InputError as error:
    stop(error)

make_python_safe_for_shell()

NAME = config["name"]
SIMULATION = f"{NAME}-simulation"
SOURCE = settings.source_of(config)
FIGURES = [
    "cost_reduction",
    "running_time",
    "au_outcome",
    "likelihood_change",
    "highest_duplications",
]
FINAL_FILES = [
    "results/{run}/table1.tsv",
    "results/{run}/corrected.recphylo.xml",
    "results/{run}/report.html",
]


wildcard_constraints:
    run=f"{re.escape(NAME)}|{re.escape(SIMULATION)}",
    batch=r"\d+",


onstart:
    try:
        lock(Path("results", NAME))
    except RunError as error:
        stop(error)


def is_simulated(run):
    return run == SIMULATION or SOURCE == "demo"


def input_files(run):
    """A run's trees and species tree, and its alignments and species table if it has them."""
    files = {}
    if is_simulated(run):
        files = {role: path.format(run=run) for role, path in SIMULATED_FILES.items()}
    elif SOURCE == "ensembl":
        from supergenetree.ensembl.releases import cache_name
        from supergenetree.ensembl.settings import EnsemblSettings

        sequences = "aa" if Model.parse(config["model"]).is_protein else "cds"
        folder = f"resources/ensembl/{cache_name(EnsemblSettings(**config['ensembl']))}"
        files = {
            "trees": f"{folder}/nhx.emf.gz",
            "alignments": f"{folder}/{sequences}.fasta.gz",
            "species_tree": f"{folder}/species_tree.nw",
        }
    if run == NAME:
        roles = ("trees", "alignments", "species_tree", "species_map")
        files |= {role: config[role] for role in roles if config[role]}
    if config["alignments"] == "none":
        files["alignments"] = "none"
    return {role: path for role, path in files.items() if path != "none"}


SIMULATED_FILES = {
    "trees": "results/{run}/simulated/trees.emf.gz",
    "alignments": "results/{run}/simulated/cds.fasta.gz",
    "species_tree": "results/{run}/simulated/species_tree.nw",
}


def given(role):
    return lambda wildcards: input_files(wildcards.run).get(role, [])


def fingerprints(*roles):
    return lambda wildcards: [
        settings.fingerprint(config[role]) for role in roles if wildcards.run == NAME
    ]


def stage_settings(stage):
    def of_run(wildcards):
        own = {"species_from": "auto", "species_map": None} if wildcards.run != NAME else {}
        return settings.for_stage(config | own, stage)

    return of_run


def likelihoods_if_any(wildcards):
    if "alignments" not in input_files(wildcards.run):
        return []
    return f"results/{wildcards.run}/work/likelihoods/{wildcards.batch}.jsonl.gz"


def simulation_settings(wildcards):
    return config["simulation"] | (config["demo"] if wildcards.run == NAME else {})


def title(wildcards):
    if is_simulated(wildcards.run):
        return f"{wildcards.run} (simulated data)"
    return wildcards.run


def batch_files(stage):
    return [f"results/{{run}}/work/{stage}/{batch}.jsonl.gz" for batch in BATCHES]


ALL_FAMILIES = [*batch_files("vetted"), "results/{run}/work/unselected.jsonl.gz"]


def growing(amount):
    """A resource that doubles at each retry."""
    return lambda wildcards, attempt: int(amount * 2 ** (attempt - 1))
