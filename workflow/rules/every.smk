from snakemake.utils import min_version

min_version("9.0")


report: "../report/workflow.rst"


include: "common.smk"
include: "fetch.smk"
include: "correct.smk"
include: "likelihood.smk"
include: "improve.smk"
include: "results.smk"
include: "simulation.smk"
