usage:
  mandatory-flags:
    desc: The workflow imports its own package, so first run `pip install .` beside Snakemake.
    flags: ""
  software-stack-deployment:
    conda: true
    apptainer: false
    apptainer+conda: false
  report: true
