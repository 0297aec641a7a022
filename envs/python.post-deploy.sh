#!/usr/bin/env bash
# Snakemake runs this in its working directory, which must be the checkout.
set -euo pipefail
python -m pip install --constraint requirements.txt .
