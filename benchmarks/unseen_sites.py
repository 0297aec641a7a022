"""Do improved trees of real families predict unseen sites better than IQ-TREE's own?

IQ-TREE infers a tree from half of each alignment, and we improve it on that half. IQ-TREE then fits
both on the other half. The controls are the same search with no penalty, from IQ-TREE's tree and
from the alignment alone, which is `validate`'s built-in baseline. IQ-TREE's searches and fits are
kept in --work, so a second run costs only the improving and the fits of new trees.
"""

import argparse
import hashlib
import json
import sys
from collections.abc import Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import islice
from pathlib import Path

import datasets
from known_sets import print_table

from supergenetree import Reading, Tree, to_newick
from supergenetree.cli.improve import add_search
from supergenetree.formats.newick import parse
from supergenetree.formats.output import write_table, write_text
from supergenetree.inputs.families import FamilyReader
from supergenetree.inputs.tasks import Task, read_tasks
from supergenetree.inputs.tree_files import read_species_tree
from supergenetree.joint import validation
from supergenetree.joint.settings import Improving
from supergenetree.joint.validation import Gain, Halves, Trial
from supergenetree.likelihood.fitting import DEFAULT_MEMORY_MB, DEFAULT_SECONDS, make_engine
from supergenetree.pipeline.validate import improve_tasks
from supergenetree.trees.compare import unrooted_topology
from supergenetree.trees.species import SpeciesTree

SEED = 1


@dataclass(frozen=True)
class RealSet:
    trees: str
    alignments: str
    species_tree: str
    genes: range
    families: int


SETS = {
    "primates": RealSet(
        "primates/trees.emf.gz",
        "primates/cds.fasta.gz",
        "species/ensembl84.nw",
        range(9, 10**6),
        40,
    ),
    "fish": RealSet(
        "fish/forest.nhx", "fish/ali.fa.gz", "fish/species_tree.nwk", range(4, 101), 40
    ),
}


def sampled(real: RealSet, data: Path, species: SpeciesTree, model: str) -> list[Halves]:
    """The smallest first."""
    reader = FamilyReader(species, Reading())
    tasks = read_tasks(data / real.trees, data / real.alignments, reader)
    eligible = (
        (task.family.name, task)
        for task in tasks
        if isinstance(task, Task) and len(task.family.species_of) in real.genes
    )
    chosen = validation.sample(eligible, real.families, SEED)
    chosen.sort(key=lambda task: sum(map(len, task.sequences.values())))
    return [validation.halves(task, model) for task in chosen]


def kept_at(work: Path, family: Halves, *more: object) -> Path:
    content = sorted(family.seen.sequences.items()), sorted(family.unseen.items()), family.model
    return work / hashlib.sha256(repr((content, more)).encode()).hexdigest()[:16]


def searched(family: Halves, work: Path) -> Tree:
    if not (file := kept_at(work / "trees", family)).exists():
        write_text(file, to_newick(validation.iqtree_tree(family, SEED, DEFAULT_SECONDS)))
    return parse(file.read_text())


def tried(family: Halves, baseline: Tree, improved: Tree, work: Path) -> Trial:
    shapes = (sorted(unrooted_topology(tree)) for tree in (baseline, improved))
    if not (file := kept_at(work / "fits", family, *shapes)).exists():
        engine = make_engine("iqtree", SEED)
        trial = validation.trial(family, baseline, improved, engine, DEFAULT_MEMORY_MB)
        write_text(file, json.dumps(asdict(trial)))
    return Trial(**json.loads(file.read_text()))


def variants(
    families: Sequence[Halves], starts: Sequence[Task], species: SpeciesTree, settings: Improving
) -> Iterator[tuple[str, list[Tree]]]:
    """The improved trees, and then the controls."""
    free = validation.without_penalty(settings)
    for name, own in (("improved", settings), ("no penalty", free)):
        learned, found = improve_tasks(starts, species, own)
        print(f"{name}: {learned.transfers}", file=sys.stderr)
        yield name, [one.after.history.tree for one in found]
    alone = [validation.builtin_tree(family, species, settings) for family in families]
    yield "no penalty, from the alignment", alone


def cells(found: Sequence[Trial]) -> list[object]:
    gain = Gain.of([trial.gain for trial in found])
    interval = "{:+.1f} to {:+.1f}".format(*gain.interval) if gain.interval else ""
    fell_back = sum(trial.engine != "iqtree" for trial in found)
    return [len(found), f"{gain.mean:+.2f}", interval, f"{gain.better} / {gain.worse}", fell_back]


def arguments() -> argparse.Namespace:
    parser = datasets.parser(__doc__)
    parser.add_argument("--work", type=Path, required=True, help="where IQ-TREE's work is kept")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=list(SETS))
    parser.add_argument("--search-only", action="store_true", help="just run IQ-TREE's searches")
    parser.add_argument("--no-control", action="store_true")
    add_search(parser)
    return parser.parse_args()


def main() -> None:
    given, rows = arguments(), []
    chosen = {k: v for k, v in vars(given).items() if v is not None and hasattr(Improving, k)}
    settings = Improving(**chosen)
    wanted = 0 if given.search_only else 1 if given.no_control else None
    for name in given.sets:
        species = read_species_tree(given.data / SETS[name].species_tree)
        families = sampled(SETS[name], given.data, species, settings.model)
        starts = [family.from_tree(searched(family, given.work)) for family in families]
        for variant, trees in islice(variants(families, starts, species, settings), wanted):
            found = [
                tried(family, start.family.tree, tree, given.work)
                for family, start, tree in zip(families, starts, trees, strict=True)
            ]
            table = [asdict(trial) | {"gain": trial.gain} for trial in found]
            write_table(given.work / f"{name}, {variant}.tsv", list(table[0]), table)
            rows.append([name, variant, *cells(found)])
    header = "set", "tree", "families", "mean gain", "95% interval", "better / worse", "fell back"
    print_table("Log-likelihood of unseen sites, against IQ-TREE's tree", header, rows)


if __name__ == "__main__":
    main()
