rule collect:
    """Gather the batches into tables and tree files."""
    input:
        batches=ALL_FAMILIES,
    output:
        families=report(
            "results/{run}/families.tsv", caption="../report/families.rst", category="Tables"
        ),
        summary=report(
            "results/{run}/summary.tsv", caption="../report/summary.rst", category="Tables"
        ),
        choices="results/{run}/choices.tsv",
        failed="results/{run}/failed.tsv",
        forest="results/{run}/corrected.nhx",
        trees=expand("results/{{run}}/trees/{method}.nw", method=config["methods"]),
        programs="results/{run}/work/programs.json",
    params:
        methods=config["methods"],
    log:
        "results/{run}/logs/collect.log",
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(30),
    conda:
        "../../envs/python.yaml"
    script:
        "../../scripts/collect.py"


rule export:
    """Write the vetted forest as recPhyloXML, and the gene pairs that it changed."""
    input:
        batches=ALL_FAMILIES,
        species_tree=given("species_tree"),
    output:
        xml="results/{run}/corrected.recphylo.xml",
        pairs="results/{run}/changed_pairs.tsv.gz",
    params:
        encoding=config["encoding"],
    log:
        "results/{run}/logs/export.log",
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(60),
    conda:
        "../../envs/python.yaml"
    script:
        "../../scripts/export.py"


rule table1:
    """Compute the paper's table."""
    input:
        families="results/{run}/families.tsv",
    output:
        tsv=report("results/{run}/table1.tsv", caption="../report/table1.rst", category="Tables"),
        markdown="results/{run}/table1.md",
        latex="results/{run}/table1.tex",
    params:
        methods=config["methods"],
        title=title,
    log:
        "results/{run}/logs/table1.log",
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    conda:
        "../../envs/python.yaml"
    script:
        "../../scripts/table1.py"


rule figures:
    """Draw the figures."""
    input:
        families="results/{run}/families.tsv",
    output:
        [
            report(
                f"results/{{run}}/figures/{figure}.png",
                caption=f"../report/{figure}.rst",
                category="Figures",
            )
            for figure in FIGURES
        ],
        expand("results/{{run}}/figures/{figure}.{kind}", figure=FIGURES, kind=["svg", "pdf"]),
    params:
        title=title,
    log:
        "results/{run}/logs/figures.log",
    threads: 1
    resources:
        mem_mb=growing(1000),
        runtime=growing(10),
    conda:
        "../../envs/python.yaml"
    script:
        "../../scripts/figures.py"


rule record_run:
    """Record the config, seeds, input checksums and program versions."""
    input:
        unpack(lambda wildcards: input_files(wildcards.run)),
        programs="results/{run}/work/programs.json",
    output:
        "results/{run}/run.json",
    params:
        config=config,
    log:
        "results/{run}/logs/record_run.log",
    threads: 1
    resources:
        mem_mb=growing(500),
        runtime=growing(30),
    conda:
        "../../envs/python.yaml"
    script:
        "../../scripts/record_run.py"


rule report_page:
    """Write the self-contained report."""
    input:
        batches=ALL_FAMILIES,
        figures=expand("results/{{run}}/figures/{figure}.svg", figure=FIGURES),
        families="results/{run}/families.tsv",
        summary="results/{run}/summary.tsv",
        run="results/{run}/run.json",
    output:
        "results/{run}/report.html",
    params:
        title=title,
        captions={
            figure: Path(workflow.basedir, f"workflow/report/{figure}.rst").read_text()
            for figure in FIGURES
        },
    log:
        "results/{run}/logs/report_page.log",
    threads: 1
    resources:
        mem_mb=growing(2000),
        runtime=growing(30),
    conda:
        "../../envs/python.yaml"
    script:
        "../../scripts/report_page.py"
