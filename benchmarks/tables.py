"""The memory and time of writing every file of results, as the families grow in number.

The families are simulated histories, fed in ready. A few hundred serve in turn, under new names.
"""

import argparse
import tempfile
import time
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import batched
from pathlib import Path

from measuring import measured

from supergenetree.inputs.tasks import Task
from supergenetree.joint.result import Assessed, Improved
from supergenetree.pipeline.checkpoints import Checkpoints
from supergenetree.pipeline.improve.finished import Finished, Run
from supergenetree.pipeline.improve.learn import learn
from supergenetree.pipeline.improve.planning import plan_tasks
from supergenetree.pipeline.improve.write import in_folder, write
from supergenetree.pipeline.settings import Exporting, Settings
from supergenetree.simulation import forests
from supergenetree.simulation.scenario import Scenario
from supergenetree.trees.family import Family
from supergenetree.trees.history import History
from supergenetree.trees.species import SpeciesTree

_SHAPES = 200
_EVERYTHING = Exporting(with_paralogues=True, orthogroups_at="all", single_copy_support=0)


def renamed(shapes: Sequence[forests.TrueFamily], count: int) -> Iterator[tuple[Task, History]]:
    for number in range(count):
        shape = shapes[number % len(shapes)]
        history, prefix = shape.history, f"n{number}"
        tree = replace(history.tree, names=[name and prefix + name for name in history.tree.names])
        species_of = {tree.names[leaf]: history.species[leaf] for leaf in tree.leaves()}
        sequences = {prefix + gene: row for gene, row in shape.alignment.items()}
        yield Task(Family(prefix, tree, species_of), sequences, ""), replace(history, tree=tree)


def write_all(count: int, folder: Path) -> tuple[int, float]:
    """The genes, and the CPU seconds of writing."""
    simulated = forests.SimulatedForest(Scenario(species=12, sites=100), seed=1)
    shapes = [simulated.family(number, range(4, 100)) for number in range(_SHAPES)]
    species, settings = SpeciesTree(simulated.species.tree), Settings(exporting=_EVERYTHING)
    tasks = (task for task, _ in renamed(shapes, count))
    forest = plan_tasks(tasks, species, settings, Checkpoints(folder))
    plan = forest.plan
    run = Run(forest, learn(forest, settings.improving), settings, "", folder)

    def finished() -> Iterator[Finished]:
        for entry, (_, history) in zip(plan.families, renamed(shapes, count), strict=True):
            tree = Assessed(history)
            answer = Improved(family=entry.name, before=tree, after=tree, model="")
            yield Finished(entry.number, answer, entry)

    started = time.process_time()
    write(batched(finished(), _SHAPES, strict=False), run, in_folder(folder, settings))
    return sum(entry.genes for entry in plan.families), time.process_time() - started


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--families", type=int, nargs="+", default=[2000, 20_000])
    print("families\tgenes\tcpu_s\tprocess_mb\tfiles_mb")
    for count in parser.parse_args().families:
        with tempfile.TemporaryDirectory() as name:
            (genes, seconds), _, megabytes = measured(write_all, count, Path(name))
            files = (file for file in Path(name).rglob("*") if "work" not in file.parts)
            size = sum(file.stat().st_size for file in files if file.is_file()) / 2**20
        print(f"{count}\t{genes}\t{seconds:.1f}\t{megabytes:.0f}\t{size:.0f}", flush=True)
