from pathlib import Path

from supergenetree.ensembl.releases import fetch
from supergenetree.stages.job import logged

with logged(snakemake.log[0]):
    fetch(snakemake.config["ensembl"], snakemake.wildcards.kind, Path(snakemake.output[0]))
