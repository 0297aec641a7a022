rule download:
    """Fetch one file of an Ensembl release, on the submitting host."""
    output:
        "resources/ensembl/{release}/{kind}",
    log:
        "resources/ensembl/{release}/logs/{kind}.log",
    wildcard_constraints:
        release=r"[^/]+",
        kind=r"[^/]+",
    localrule: True
    conda:
        "../../envs/python.yaml"
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(240),
    params:
        # Snakemake ignores changes in a function of `output`, so nothing is fetched again.
        settings=lambda wildcards, output: DOCUMENT["ensembl"],
    script:
        "../../scripts/download.py"


rule restore_clades:
    """Restore the settled clades that a release's species tree breaks."""
    input:
        tree=lambda wildcards: f"{DOWNLOADS}/species_tree.nw",
        code=CODE_STAMP,
    output:
        RELEASE_SPECIES_TREE,
    log:
        "results/{run}/logs/restore_clades.log",
    localrule: True
    conda:
        "../../envs/python.yaml"
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(10),
    script:
        "../../scripts/restore_clades.py"
