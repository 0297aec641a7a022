# This holds no Python, so the rule's script runs in Snakemake's own.
channels:
  - conda-forge
  - bioconda
  - nodefaults
dependencies:
  - phyml =3.3.20220408
