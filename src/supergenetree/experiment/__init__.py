"""The stages of the workflow, from download to report. None of them imports Snakemake."""
