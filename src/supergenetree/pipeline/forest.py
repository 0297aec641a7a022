"""The planned families, and running a function on each of them."""

import hashlib
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from supergenetree.formats.stored import Place, digest_of, from_gzip_member
from supergenetree.inputs.tasks import Task
from supergenetree.pipeline.checkpoints import Answers, Call, Checkpoints
from supergenetree.pipeline.folder import code_digest
from supergenetree.pipeline.plan import Entry, Plan
from supergenetree.synteny.genomes import Genome
from supergenetree.trees.gene_order import FamilyOrder
from supergenetree.trees.input_fit import InputFit
from supergenetree.trees.suspects import Suspect


def _load[R](kind: type[R], tasks: Path, place: Place) -> R:
    with tasks.open("rb") as file:
        file.seek(place[0])
        return from_gzip_member(kind, file.read(place[1]))


def _on_task[R](
    function: Callable[..., R],
    tasks: Path,
    place: Place,
    fit: InputFit | None,
    order: FamilyOrder | None,
    suspects: tuple[Suspect, ...],
    *own: object,
) -> R:
    task = replace(_load(Task, tasks, place), order=order, suspects=suspects, input_fit=fit)
    return function(task, *own)


@dataclass(frozen=True, slots=True)
class Forest:
    """A plan, in the folder of its `checkpoints`."""

    plan: Plan
    checkpoints: Checkpoints

    @property
    def folder(self) -> Path:
        return self.checkpoints.folder

    def task(self, family: Entry) -> Task:
        return _load(Task, self.folder / self.plan.tasks, family.place)

    def genomes(self) -> tuple[Genome, ...]:
        place = self.plan.genomes
        return _load(tuple[Genome, ...], self.folder / self.plan.tasks, place) if place else ()

    def map[R](
        self,
        stage: str,
        function: Callable[..., R],
        kind: type[R],
        families: Sequence[Entry],
        own: Sequence[object] | None = None,
        orders: Mapping[int, FamilyOrder] | None = None,
        fits: Mapping[int, InputFit] | None = None,
        **shared: object,
    ) -> Answers[R]:
        """`function(task, **shared)` for each family, or `function(task, own[i], **shared)`.

        Each answer is kept under a digest of the function's name, its arguments and the code, and
        is not computed again. So it must depend on nothing else, and they must all be records. A
        task gets its gene order from `orders`, by the family's number, and likewise any of the
        `fits`. Those change no answer, so they are not in the digest.
        """
        code = code_digest(with_pages=False)
        common = digest_of([code, function.__module__, function.__qualname__, shared])
        calls = []
        for place, family in enumerate(families):
            given = (
                orders.get(family.number) if orders else None,
                self.plan.suspects.get(family.number, ()),
                *(() if own is None else (own[place],)),
            )
            key = hashlib.sha256(f"{common} {family.digest} {digest_of(given)}".encode())
            fit = fits.get(family.number) if fits else None
            calls.append(Call(key.hexdigest(), family.seconds, (family.place, fit, *given)))
        work = partial(_on_task, partial(function, **shared), self.folder / self.plan.tasks)
        return self.checkpoints.answers(stage, work, kind, calls)
