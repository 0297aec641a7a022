import re
import sys
from dataclasses import replace
from pathlib import Path

from supergenetree.errors import InputError, RunError
from supergenetree.stages import config as settings
from supergenetree.stages.console import Console, say
from supergenetree.stages.job import lock, make_python_safe_for_shell
from supergenetree.stages.work import code_digest, outdate_other_code


def stop(error):
    say(f"error: {error}")
    sys.exit(2)


# The defaults are merged here, since Snakemake skips `configfile:` in a module that has a config.
try:
    DOCUMENT = settings.completed(
        config,
        Path(workflow.source_path("../../config/config.yaml")),
        Path(workflow.source_path("../schemas/config.schema.yaml")),
    )
    CONFIG = settings.checked(DOCUMENT)
    BATCHES = CONFIG.batch_names()
    if CONFIG.source == settings.Source.ENSEMBL:
        from supergenetree.ensembl.releases import cache_name

        DOWNLOADS = f"resources/ensembl/{cache_name(CONFIG.ensembl)}"
    if CONFIG.source == settings.Source.LOCAL and workflow.output_settings.dryrun:
        from supergenetree.stages.dry_run import check_sample

        for line in check_sample(CONFIG):
            say(line)
except InputError as error:
    stop(error)

make_python_safe_for_shell()

NAME = CONFIG.name
SIMULATION = f"{NAME}-simulation"
CODE = code_digest()
CODE_STAMP = "results/{run}/work/code.txt"
UNSELECTED = "results/{run}/work/unselected.jsonl.gz"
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
CONSOLE = Console(DOCUMENT.pop("show_jobs") or workflow.output_settings.verbose)
TARGETS = expand(FINAL_FILES, run=NAME)
CAPTIONS = {
    figure: Path(workflow.source_path(f"../report/{figure}.rst")).read_text() for figure in FIGURES
}

# A workflow that uses this one as a module keeps its own output, and a dry run lists its jobs.
if workflow.modifier.is_main_snakefile() and not workflow.output_settings.dryrun:
    if workflow.is_main_process:
        CONSOLE.attach(workflow.logger_manager.logger)

for run_name in (NAME, SIMULATION):
    outdate_other_code(Path(CODE_STAMP.format(run=run_name)), CODE)


wildcard_constraints:
    run=f"{re.escape(NAME)}|{re.escape(SIMULATION)}",
    batch=r"\d+",


onstart:
    try:
        lock(Path("results", NAME))
    except RunError as error:
        stop(error)
    CONSOLE.start(NAME)


onsuccess:
    CONSOLE.succeeded(
        [Path("results", NAME), Path("results", SIMULATION)],
        {str(file) for job in workflow.dag.jobs for file in job.output},
    )


onerror:
    CONSOLE.failed(log)


def is_simulated(run):
    return run == SIMULATION or CONFIG.source == settings.Source.DEMO


def input_files(run):
    """A run's trees and species tree, and its alignments and species table if it has them."""
    files = {}
    if is_simulated(run):
        files = {role: path.format(run=run) for role, path in SIMULATED_FILES.items()}
    elif CONFIG.source == settings.Source.ENSEMBL:
        sequences = "aa" if CONFIG.names_a_protein_model else "cds"
        files = {
            "trees": f"{DOWNLOADS}/nhx.emf.gz",
            "alignments": f"{DOWNLOADS}/{sequences}.fasta.gz",
            "species_tree": f"{DOWNLOADS}/species_tree.nw",
        }
    if run == NAME:
        roles = ("trees", "alignments", "species_tree", "species_map")
        files |= {role: DOCUMENT[role] for role in roles if DOCUMENT[role]}
    if CONFIG.alignments == "none":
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
        settings.fingerprint(DOCUMENT[role]) for role in roles if wildcards.run == NAME
    ]


def stage_settings(stage):
    def of_run(wildcards):
        own = {"species_from": "auto", "species_map": None} if wildcards.run != NAME else {}
        return stage.params(replace(CONFIG, **own))

    return of_run


def likelihoods_if_any(wildcards):
    if "alignments" not in input_files(wildcards.run):
        return []
    return f"results/{wildcards.run}/work/likelihoods/{wildcards.batch}.jsonl.gz"


def simulation_settings(wildcards):
    return DOCUMENT["simulation"] | (DOCUMENT["demo"] if wildcards.run == NAME else {})


def title(wildcards):
    if is_simulated(wildcards.run):
        return f"{wildcards.run} (simulated data)"
    return wildcards.run


def batch_files(stage):
    return [f"results/{{run}}/work/{stage}/{batch}.jsonl.gz" for batch in BATCHES]


def growing(amount):
    """A resource that doubles at each retry."""
    return lambda wildcards, attempt: int(amount * 2 ** (attempt - 1))
