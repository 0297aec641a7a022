rule plan_improvement:
    """Bring each family and its alignment together, aligning it first if need be."""
    input:
        unpack(lambda wildcards: input_files(wildcards.run)),
        selected=SELECTED[0] if CONFIG.improve == "selected" else [],
        code=CODE_STAMP,
    output:
        plan=PLAN,
        tasks=TASKS,
    log:
        "results/{run}/logs/plan_improvement.log",
    conda:
        "../../envs/python.yaml"
    threads: planning_threads
    resources:
        mem_mb=growing(2500),
        runtime=growing(1440 if CONFIG.sequences else 90),
    params:
        settings=improve_settings("reading", "improving"),
        fingerprints=fingerprints(*ROLES),
    script:
        "../../scripts/plan_improvement.py"


rule learn:
    """Learn what holds for the whole forest, from a sample of its families."""
    input:
        plan=PLAN,
        tasks=TASKS,
    output:
        learned=LEARNED,
        needs=NEEDS,
    log:
        "results/{run}/logs/learn.log",
    conda:
        "../../envs/python.yaml"
    threads: shared_threads
    resources:
        mem_mb=growing(6000),
        runtime=growing(240),
    params:
        settings=improve_settings("improving"),
        batches=improve_batches,
    script:
        "../../scripts/learn.py"


rule improve_batch:
    """Search the whole trees of a batch. Each family is kept as it ends."""
    input:
        plan=PLAN,
        tasks=TASKS,
        learned=LEARNED,
        needs=NEEDS,
    output:
        IMPROVED,
    log:
        "results/{run}/logs/improve_batch/{batch}.log",
    retries: RETRIES
    conda:
        "../../envs/python.yaml"
    threads: batch_threads
    resources:
        mem_mb=planned("mem_mb"),
        runtime=planned("runtime"),
        retries_left=lambda wildcards, attempt: (RETRIES + 1 - attempt) * on_cluster(),
    params:
        settings=improve_settings("improving"),
    script:
        "../../scripts/improve_batch.py"


rule collect_improved:
    """Write the improved forest, its tables and its figures."""
    input:
        batches=lambda wildcards: expand(
            IMPROVED, run=wildcards.run, batch=improve_batches(wildcards)
        ),
        plan=PLAN,
        tasks=TASKS,
        learned=LEARNED,
    output:
        temp(directory(in_results(folder.DRAFT))),
    log:
        "results/{run}/logs/collect_improved.log",
    conda:
        "../../envs/python.yaml"
    threads: shared_threads
    resources:
        mem_mb=growing(2000),
        runtime=growing(120),
    params:
        settings=improve_settings("improving", "exporting"),
        title=title,
    script:
        "../../scripts/collect_improved.py"


rule publish_improved:
    """Put the new files, which are now complete, in the place of an earlier run's."""
    input:
        in_results(folder.DRAFT),
    output:
        RESULT_FILES,
    log:
        "results/{run}/logs/publish_improved.log",
    localrule: True
    conda:
        "../../envs/python.yaml"
    script:
        "../../scripts/publish_improved.py"


rule improved_page:
    """Write the report and the record of a run without the paper's experiment."""
    input:
        unpack(lambda wildcards: input_files(wildcards.run)),
        unpack(improved_files),
        learned=LEARNED,
    output:
        page=in_results(outputs.PAGE),
        record=in_results(outputs.RECORD),
    log:
        "results/{run}/logs/improved_page.log",
    conda:
        "../../envs/python.yaml"
    threads: 1
    resources:
        mem_mb=growing(1500),
        runtime=growing(30),
    params:
        config=DOCUMENT,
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
        settings=lambda wildcards: improve_settings("reading", "improving")(wildcards)
        | rule_settings("unseen_sites")(wildcards),
        fingerprints=fingerprints(*ROLES),
    script:
        "../../scripts/unseen_sites.py"


rule validate:
    """Does improving help on these data? Test it on sites that the trees have not seen."""
    input:
        target("validate", "results/{run}/validation.tsv"),
