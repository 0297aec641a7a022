from dataclasses import fields
from pathlib import Path

from supergenetree.inputs.tree_files import read_species_tree
from supergenetree.reporting.improved_figures import draw_improved
from supergenetree.stages.collect_improved import Outputs, collect_improved
from supergenetree.stages.job import logged

with logged(snakemake.log[0]):
    made = snakemake.output
    overview = collect_improved(
        list(map(Path, snakemake.input.finished)),
        Path(snakemake.input.plan),
        read_species_tree(Path(snakemake.input.species_tree), snakemake.params.encoding),
        snakemake.params.least_support,
        Outputs(*(Path(made[field.name]) for field in fields(Outputs))),
    )
    draw_improved(overview, snakemake.params.title, list(map(Path, [*made.images, *made.drawings])))
