rule download:
    """Fetch one file of an Ensembl release, on the submitting host."""
    output:
        "resources/ensembl/{release}/{kind}",
    log:
        "resources/ensembl/{release}/logs/{kind}.log",
    localrule: True
    wildcard_constraints:
        release=r"[^/]+",
        kind=r"[^/]+",
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(240),
    conda:
        "../../envs/python.yaml"
    script:
        "../../scripts/download.py"
