from pathlib import Path

from supergenetree.stages.improved_page import improved_page, improved_part
from supergenetree.stages.job import logged
from supergenetree.stages.record_run import record_run

with logged(snakemake.log[0]):
    given, params, record = snakemake.input, snakemake.params, Path(snakemake.output.record)
    inputs = {role: given[role] for role in params.roles}
    record_run(params.config, inputs, None, given.plan, record)
    part = improved_part(given.overview, given.archive, given.get("validation"))
    improved_page(part, record, params.title, Path(snakemake.output.page))
