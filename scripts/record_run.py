from pathlib import Path

from supergenetree.stages.job import logged
from supergenetree.stages.record_run import record_run

with logged(snakemake.log[0]):
    inputs = dict(snakemake.input.items())
    work = inputs.pop("programs"), inputs.pop("plan")
    record_run(snakemake.params.config, inputs, *work, Path(snakemake.output[0]))
