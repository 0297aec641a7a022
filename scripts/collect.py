from supergenetree.stages.collecting import collect
from supergenetree.stages.job import logged

with logged(snakemake.log[0]):
    collect(
        snakemake.input.batches,
        dict(snakemake.output.items()),
        dict(zip(snakemake.params.methods, snakemake.output.trees, strict=True)),
    )
