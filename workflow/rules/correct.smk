rule stamp:
    """Note which code the work is of, so that an upgrade redoes it."""
    output:
        CODE_STAMP,
    log:
        "results/{run}/logs/stamp.log",
    localrule: True
    conda:
        "../../envs/python.yaml"
    params:
        digest=CODE,
    shell:
        "echo {params.digest} > {output:q} 2> {log:q}"


rule split:
    """Read the trees, select the sample and deal it into batches."""
    input:
        trees=given("trees"),
        species_tree=given("species_tree"),
        species_map=given("species_map"),
        code=CODE_STAMP,
    output:
        batches=batch_files("selected"),
        unselected=UNSELECTED,
    log:
        "results/{run}/logs/split.log",
    conda:
        "../../envs/python.yaml"
    threads: 1
    resources:
        mem_mb=growing(1500),
        runtime=growing(30),
    params:
        settings=stage_settings(settings.SplitSettings),
        batches=BATCHES,
        fingerprints=fingerprints("trees", "species_tree", "species_map"),
    script:
        "../../scripts/split.py"


rule correct:
    """Run every method on a batch."""
    input:
        batch="results/{run}/work/selected/{batch}.jsonl.gz",
        species_tree=given("species_tree"),
    output:
        "results/{run}/work/corrected/{batch}.jsonl.gz",
    log:
        "results/{run}/logs/correct/{batch}.log",
    conda:
        "../../envs/python.yaml"
    threads: 1
    resources:
        mem_mb=growing(CONFIG.memory_limit + 1000),
        runtime=growing(60),
    params:
        settings=stage_settings(settings.CorrectSettings),
    script:
        "../../scripts/correct.py"
