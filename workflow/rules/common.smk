import atexit
import re
import signal
import sys
from contextlib import ExitStack
from functools import cache
from pathlib import Path

from supergenetree.errors import InputError, RunError
from supergenetree.pipeline import folder, options
from supergenetree.pipeline.improve import outputs
from supergenetree.pipeline.settings import ROLES
from supergenetree.stages import config as settings
from supergenetree.stages.console import Console, say
from supergenetree.stages.job import end_jobs_with_this_process, make_python_safe_for_shell
from supergenetree.stages import needs
from supergenetree.stages.work import outdate_other_code


def stop(error):
    say(f"error: {error}")
    sys.exit(2)


def in_results(name):
    return f"results/{{run}}/{name}"


# The defaults are merged here, since Snakemake skips `configfile:` in a module that has a config.
try:
    DOCUMENT = settings.completed(
        config,
        Path(workflow.source_path("../../config/config.yaml")),
        Path(workflow.source_path("../schemas/config.schema.yaml")),
    )
    CONFIG = settings.checked(DOCUMENT)
    BATCHES = CONFIG.batch_names()
    if CONFIG.source == settings.Origin.ENSEMBL:
        from supergenetree.ensembl.releases import cache_name

        cached = cache_name(CONFIG.ensembl, needs_species_tree=not CONFIG.species_tree)
        DOWNLOADS = f"resources/ensembl/{cached}"
    if CONFIG.source == settings.Origin.LOCAL and workflow.output_settings.dryrun:
        from supergenetree.stages.dry_run import check_sample

        for line in check_sample(CONFIG, options.experiment_from(DOCUMENT)):
            say(line)
except InputError as error:
    stop(error)

make_python_safe_for_shell()
end_jobs_with_this_process()

NAME = CONFIG.name
SIMULATION = f"{NAME}-simulation"
CODE = folder.code_digest()
CODE_STAMP = in_results(folder.CODE)
UNSELECTED = in_results(folder.UNSELECTED)
SELECTED = [in_results(folder.SELECTED_PLAN), in_results(folder.SELECTED_TASKS)]
MATCHED = [in_results(folder.MATCHED_PLAN), in_results(folder.MATCHED_TASKS)]
PROGRAMS = in_results(folder.PROGRAMS)
RELEASE_SPECIES_TREE = "results/{run}/ensembl_species_tree.nw"
PLAN = in_results(folder.PLAN)
TASKS = in_results(folder.TASKS)
LEARNED = in_results(folder.LEARNED)
NEEDS = in_results(needs.NEEDS)
OVERVIEW = in_results(folder.OVERVIEW)
ARCHIVE = in_results(folder.ARCHIVE)
VALIDATION = "results/{run}/work/validation.json.gz"
IMPROVE_SETTINGS = options.from_config(DOCUMENT)
ENGINE_ENVIRONMENT = f"../../envs/{'python' if CONFIG.engine == 'builtin' else CONFIG.engine}.yaml"
FIGURES = [
    "cost_reduction",
    "running_time",
    "au_outcome",
    "likelihood_change",
    "highest_duplications",
]
# A work file leads each list. Its removal says that the results are to be made again: they are
# those of `improve --out`, or every family failed.
IMPROVED_FILES = [PLAN, "results/{run}/improved.nhx", in_results(outputs.PAGE)]
EXPERIMENT_FILES = [
    PROGRAMS,
    "results/{run}/table1.tsv",
    "results/{run}/corrected.recphylo.xml",
    "results/{run}/report.html",
]
CONSOLE = Console(DOCUMENT.pop("show_jobs") or workflow.output_settings.verbose)
CAPTIONS = {
    figure: Path(workflow.source_path(f"../report/{figure}.rst")).read_text() for figure in FIGURES
}

# A workflow that uses this one as a module keeps its own output, and a dry run lists its jobs.
if workflow.modifier.is_main_snakefile() and not workflow.output_settings.dryrun:
    if workflow.is_main_process:
        CONSOLE.attach(workflow.logger_manager.logger)

# As a module, the workflow may be given a prefix for its paths.
RESULTS = Path(workflow.modifier.path_modifier.replace_prefix(f"results/{NAME}")).parent
for run_name in (NAME, SIMULATION):
    outdate_other_code(RESULTS / run_name / folder.CODE, CODE)


wildcard_constraints:
    run=f"{re.escape(NAME)}|{re.escape(SIMULATION)}",
    batch=r"\d+",


onstart:
    if not workflow.non_local_exec:  # Snakemake would wait for its jobs, which may take hours
        signal.signal(signal.SIGTERM, signal.SIG_DFL)
    CONSOLE.start(NAME)


onsuccess:
    made = {str(file) for job in workflow.dag.jobs for file in job.output}
    try:
        CONSOLE.succeeded([Path("results", NAME), Path("results", SIMULATION)], made)
    except RunError as error:
        stop(error)


onerror:
    CONSOLE.failed(log)


@cache
def lock_results():
    """Called as the jobs are listed, since Snakemake ignores the `onstart` of a module."""
    is_running = workflow.execution_settings and not workflow.output_settings.dryrun
    if is_running and workflow.is_main_process:
        try:
            held = ExitStack()
            held.enter_context(folder.locked(RESULTS / NAME))
            atexit.register(held.close)
        except (RunError, OSError) as error:
            stop(error)
    return []


def is_simulated(run):
    return run == SIMULATION or CONFIG.source == settings.Origin.DEMO


def input_files(run):
    """A run's trees and species tree, and its alignments and species table if it has them."""
    files = {}
    if is_simulated(run):
        files = {role: path.format(run=run) for role, path in SIMULATED_FILES.items()}
    elif CONFIG.source == settings.Origin.ENSEMBL:
        sequences = "aa" if CONFIG.names_a_protein_model else "cds"
        files = {
            "trees": f"{DOWNLOADS}/nhx.emf.gz",
            "alignments": f"{DOWNLOADS}/{sequences}.fasta.gz",
            "species_tree": f"{DOWNLOADS}/species_tree.nw",
            "gene_order": f"{DOWNLOADS}/nhx.emf.gz",
        }
        if CONFIG.ensembl.release != 84:  # the paper's tree is used as it is
            files["species_tree"] = RELEASE_SPECIES_TREE.format(run=run)
    if run == NAME:
        files |= {role: DOCUMENT[role] for role in ROLES if DOCUMENT[role]}
    if CONFIG.alignments == "none":
        files["alignments"] = "none"
        if not (CONFIG.sequences or CONFIG.gene_order):
            files["gene_order"] = "none"
    return {role: path for role, path in files.items() if path != "none"}


SIMULATED_FILES = {
    "trees": "results/{run}/simulated/trees.emf.gz",
    "alignments": "results/{run}/simulated/cds.fasta.gz",
    "species_tree": "results/{run}/simulated/species_tree.nw",
}


def given(role):
    def of_run(wildcards):
        if role == "species_tree" and role not in input_files(wildcards.run):
            stop("config: trees needs a species_tree, unless the target is improve")
        return input_files(wildcards.run).get(role, [])

    return of_run


def fingerprints(*roles):
    return lambda wildcards: [
        settings.fingerprint(role, DOCUMENT[role]) for role in roles if wildcards.run == NAME
    ]


def rule_settings(rule):
    def of_run(wildcards):
        own = {"species_from": "auto", "species_map": None} if wildcards.run != NAME else {}
        return {key: (DOCUMENT | own)[key] for key in settings.RULE_KEYS[rule]}

    return of_run


def families_to_correct(wildcards):
    """They wait for their alignments only if those decide which genes they keep."""
    is_pruned = CONFIG.missing_sequences == "prune" and "alignments" in input_files(wildcards.run)
    return expand(MATCHED if is_pruned else SELECTED, run=wildcards.run)


def improve_settings(*parts):
    """The keys of some parts of the pipeline's settings."""

    def of_run(wildcards):
        keys = options.as_config(IMPROVE_SETTINGS, *parts)
        if wildcards.run != NAME and "reading" in parts:
            keys |= {"species_from": "auto", "species_map": None}
        return keys

    return of_run


def likelihoods_if_any(wildcards):
    if "alignments" not in input_files(wildcards.run):
        return []
    return f"results/{wildcards.run}/work/likelihoods/{wildcards.batch}.jsonl.gz"


def au_environment():
    """CONSEL is installed only for a run that may use it."""
    has_alignments = "alignments" in input_files(NAME)
    uses_consel = has_alignments and CONFIG.au_program != "builtin"
    return f"../../envs/{'consel' if uses_consel else 'python'}.yaml"


def has_sequences(run):
    return bool(input_files(run).keys() & {"alignments", "sequences"})


def improves(run):
    """By default. Trees alone are improved only if that target is named."""
    return CONFIG.improve != "none" and has_sequences(run)


def if_improved(files):
    def of_run(wildcards):
        own = expand(files, run=wildcards.run) if improves(wildcards.run) else []
        return own[0] if own and isinstance(files, str) else own

    return of_run


def final_files(run):
    if "trees" not in input_files(run):
        return IMPROVED_FILES
    return EXPERIMENT_FILES + (IMPROVED_FILES[:2] if improves(run) else [])


def target(name, files):
    """The files of `improve` or `validate`, unless the config rules that target out."""

    def checked(wildcards):
        if name == "validate" and not has_sequences(NAME):
            stop(f"the target {name} needs alignments")
        if name == "improve" and CONFIG.improve == "none":
            stop("the target improve has nothing to do, since the config says improve: none")
        return expand(files, run=NAME)

    return checked


def improved_part(wildcards):
    return improved_files(wildcards) if improves(wildcards.run) else {}


def improved_files(wildcards):
    """What a page shows of the improved forest. A validation that was once made is kept up."""
    run = wildcards.run
    files = {"overview": OVERVIEW.format(run=run), "archive": ARCHIVE.format(run=run)}
    asked = run == NAME and "validate" in workflow.dag_settings.targets
    if has_sequences(run) and (asked or Path(f"results/{run}/validation.tsv").exists()):
        files["validation"] = VALIDATION.format(run=run)
    return files


def figure_files(names, *kinds):
    return [f"results/{{run}}/figures/{name}.{kind}" for name in names for kind in kinds]


def reported_figures(names):
    files = zip(figure_files(names, "png"), names)
    return [report(png, caption=f"../report/{name}.rst", category="Figures") for png, name in files]


def simulation_settings(wildcards):
    return DOCUMENT["simulation"] | (DOCUMENT["demo"] if wildcards.run == NAME else {})


def title(wildcards):
    if is_simulated(wildcards.run):
        return f"{wildcards.run} (simulated data)"
    return wildcards.run


def data_in_words(wildcards):
    if is_simulated(wildcards.run):
        return "gene trees from simulated data"
    if CONFIG.source == settings.Origin.ENSEMBL:
        return f"the gene trees of Ensembl Compara release {CONFIG.ensembl.release}"
    return f"the gene trees of {wildcards.run} ({Path(CONFIG.trees).name})"


def batch_files(stage):
    return [f"results/{{run}}/work/{stage}/{batch}.jsonl.gz" for batch in BATCHES]


def growing(amount):
    """A resource that doubles at each retry."""
    return lambda wildcards, attempt: int(amount * 2 ** (attempt - 1))


def planned(resource):
    """Likewise, from the sizes of a batch's families."""

    def amount(wildcards, input, attempt):
        own = needs.needs_of(Path(input.needs), wildcards.batch)
        return growing(getattr(own, resource))(wildcards, attempt)

    return amount


IMPROVED = "results/{run}/work/improved/{batch}.jsonl.gz"
RETRIES = 2
CAPTIONED = {"improved.tsv": ("improved", "Tables")} | {
    f"figures/{name}.png": (name, "Figures") for name in outputs.FIGURES
}


def on_cluster():
    """The executor is not yet known while the rules are read."""
    return workflow.non_local_exec or workflow.remote_exec


def improve_batches(wildcards):
    """On one machine, a single job with all the cores costs least."""
    return BATCHES if on_cluster() or CONFIG.batches != "auto" else ["001"]


def shared_threads(wildcards):
    """For a job that works on all the families."""
    return 4 if on_cluster() else workflow.resource_settings.cores or 1


def planning_threads(wildcards):
    """Only aligning is long enough to be worth waiting in a queue for several cores."""
    return 1 if on_cluster() and not CONFIG.sequences else shared_threads(wildcards)


def batch_threads(wildcards):
    cores = workflow.resource_settings.cores or 1
    return 1 if on_cluster() else max(1, cores // len(improve_batches(wildcards)))


def result_file(name):
    if name in CAPTIONED:
        caption, category = CAPTIONED[name]
        return report(in_results(name), caption=f"../report/{caption}.rst", category=category)
    return directory(in_results(name[:-1])) if name.endswith("/") else in_results(name)


RESULT_FILES = [
    result_file(name)
    for one in outputs.OUTPUTS
    if one.wanted(IMPROVE_SETTINGS)
    for name in one.names
]


TARGETS = expand(final_files(NAME), run=NAME)
