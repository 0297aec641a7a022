rule split_alignments:
    """Read the alignments once, and hand each to its family's batch."""
    input:
        alignments=given("alignments"),
        batches=batch_files("selected"),
        unselected=UNSELECTED,
    output:
        batch_files("alignments"),
    log:
        "results/{run}/logs/split_alignments.log",
    conda:
        "../../envs/python.yaml"
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(60),
    params:
        encoding=CONFIG.encoding,
        fingerprints=fingerprints("alignments"),
    script:
        "../../scripts/split_alignments.py"


rule likelihoods:
    """Fit each distinct unrooted topology of a batch's families."""
    input:
        batch="results/{run}/work/corrected/{batch}.jsonl.gz",
        alignments="results/{run}/work/alignments/{batch}.jsonl.gz",
    output:
        "results/{run}/work/likelihoods/{batch}.jsonl.gz",
    log:
        "results/{run}/logs/likelihoods/{batch}.log",
    conda:
        ENGINE_ENVIRONMENT
    threads: 1
    resources:
        mem_mb=growing(CONFIG.memory_limit + 2500),
        runtime=growing(480),
    params:
        settings=stage_settings(settings.LikelihoodSettings),
    script:
        "../../scripts/likelihoods.py"


rule vet:
    """Test each correction against the others and the original, and choose the tree to keep."""
    input:
        batch="results/{run}/work/corrected/{batch}.jsonl.gz",
        likelihoods=likelihoods_if_any,
    output:
        "results/{run}/work/vetted/{batch}.jsonl.gz",
    log:
        "results/{run}/logs/vet/{batch}.log",
    conda:
        "../../envs/consel.yaml"
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(60),
    params:
        settings=stage_settings(settings.VetSettings),
    script:
        "../../scripts/vet.py"
