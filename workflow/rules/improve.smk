rule plan_improvement:
    """Bring each family and its alignment together, decide on transfers, and deal the batches."""
    input:
        unpack(lambda wildcards: input_files(wildcards.run)),
        unselected=UNSELECTED if CONFIG.improve == "selected" else [],
        code=CODE_STAMP,
    output:
        batches=batch_files("tasks"),
        others=NOT_IMPROVED,
        plan=PLAN,
    log:
        "results/{run}/logs/plan_improvement.log",
    conda:
        "../../envs/python.yaml"
    threads: 1
    resources:
        mem_mb=growing(2500),
        runtime=growing(90),
    params:
        settings=stage_settings(settings.ImproveSettings),
        batches=BATCHES,
        fingerprints=fingerprints(*ROLES),
    script:
        "../../scripts/plan_improvement.py"


rule improve_batch:
    """Search the whole trees of a batch."""
    input:
        batch="results/{run}/work/tasks/{batch}.jsonl.gz",
        plan=PLAN,
        species_tree=given("species_tree"),
    output:
        "results/{run}/work/improved/{batch}.jsonl.gz",
    log:
        "results/{run}/logs/improve_batch/{batch}.log",
    conda:
        "../../envs/python.yaml"
    threads: 1
    resources:
        mem_mb=planned("mem_mb"),
        runtime=planned("runtime"),
    params:
        settings=stage_settings(settings.ImproveSettings),
    script:
        "../../scripts/improve_batch.py"


rule collect_improved:
    """Write the improved forest, its table, its orthologues and its figures."""
    input:
        finished=FINISHED,
        plan=PLAN,
        species_tree=given("species_tree"),
    output:
        forest="results/{run}/improved.nhx",
        table=report(
            "results/{run}/improved.tsv", caption="../report/improved.rst", category="Tables"
        ),
        recphyloxml="results/{run}/improved.recphylo.xml",
        orthologues="results/{run}/orthologues.tsv.gz",
        orthoxml="results/{run}/improved.orthoxml",
        overview=OVERVIEW,
        archive=ARCHIVE,
        images=reported_figures(IMPROVED_FIGURES),
        drawings=figure_files(IMPROVED_FIGURES, "svg", "pdf"),
    log:
        "results/{run}/logs/collect_improved.log",
    conda:
        "../../envs/python.yaml"
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(120),
    params:
        encoding=CONFIG.encoding,
        least_support=CONFIG.min_orthologue_support,
        title=title,
    script:
        "../../scripts/collect_improved.py"


rule improved_page:
    """Write the report and the record of a run without the paper's experiment."""
    input:
        unpack(lambda wildcards: input_files(wildcards.run)),
        unpack(improved_part),
        plan=PLAN,
    output:
        page="results/{run}/improved.html",
        record="results/{run}/improved.run.json",
    log:
        "results/{run}/logs/improved_page.log",
    conda:
        "../../envs/python.yaml"
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(30),
    params:
        config=DOCUMENT,
        roles=lambda wildcards: list(input_files(wildcards.run)),
        title=title,
    script:
        "../../scripts/improved_page.py"


rule improve:
    """Improve whole trees, without the paper's experiment."""
    input:
        target("improve", IMPROVED_FILES),


rule unseen_sites:
    """Infer and improve trees on half of each sampled alignment, and score them on the other."""
    input:
        unpack(lambda wildcards: input_files(wildcards.run)),
        code=CODE_STAMP,
    output:
        table="results/{run}/validation.tsv",
        verdict=VALIDATION,
    log:
        "results/{run}/logs/unseen_sites.log",
    conda:
        ENGINE_ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(2500),
        runtime=growing(480),
    params:
        settings=stage_settings(settings.ValidateSettings),
        fingerprints=fingerprints(*ROLES),
    script:
        "../../scripts/unseen_sites.py"


rule validate:
    """Does improving help on these data? Test it on sites that the trees have not seen."""
    input:
        target("validate", "results/{run}/validation.tsv"),
