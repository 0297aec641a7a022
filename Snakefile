from pathlib import Path

from snakemake.utils import min_version

min_version("9.0")


configfile: Path(workflow.basedir, "config", "config.yaml")


report: "workflow/report/workflow.rst"


include: "workflow/rules/common.smk"
include: "workflow/rules/fetch.smk"
include: "workflow/rules/correct.smk"
include: "workflow/rules/likelihood.smk"
include: "workflow/rules/results.smk"
include: "workflow/rules/simulation.smk"


rule all:
    default_target: True
    input:
        expand(FINAL_FILES, run=NAME),
