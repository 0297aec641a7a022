# The same as workflow/Snakefile. Snakemake takes no default target from an included file.
include: "workflow/rules/every.smk"


rule all:
    default_target: True
    input:
        TARGETS,
