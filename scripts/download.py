from pathlib import Path

from supergenetree.experiment.ensembl import fetch
from supergenetree.experiment.job import logged

with logged(snakemake.log[0]):
    fetch(snakemake.config["ensembl"], snakemake.wildcards.kind, Path(snakemake.output[0]))
