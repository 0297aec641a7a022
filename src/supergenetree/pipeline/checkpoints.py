"""Keeping each job's answer on disk as it ends, so that no work is done twice."""

import logging
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from supergenetree.formats.output import check_writable, remove, replace_bytes
from supergenetree.formats.stored import from_gzip_member, to_gzip_member
from supergenetree.pipeline.folder import CHECKPOINTS
from supergenetree.pipeline.workers import Failed, in_workers

_log = logging.getLogger(__name__)
Progress = Callable[[Iterable[Any], int, str], Iterable[Any]]  # of items, their count and a stage


class Call(NamedTuple):
    """`key` is a digest of all that the answer depends on. `size` is a guide to its time."""

    key: str
    size: float
    arguments: tuple[object, ...]


def unwatched[R](items: Iterable[R], _count: int, _stage: str) -> Iterable[R]:
    return items


def _answer[R](function: Callable[..., R], kind: type[R], call: Call) -> bytes:
    member = to_gzip_member(function(*call.arguments))
    from_gzip_member(kind, member)  # what could not be read back must fail now, and alone
    return member


def _is_whole(checkpoint: Path) -> bool:
    """A machine's crash can leave a file empty or torn, though it was renamed into place."""
    try:
        return bool(zlib.decompress(checkpoint.read_bytes(), 31))
    except FileNotFoundError, zlib.error:
        return False


def _read[R](kind: type[R], checkpoint: Path) -> R:
    return from_gzip_member(kind, checkpoint.read_bytes())


@dataclass(frozen=True, slots=True)
class Answers[R]:
    """For each call, its failure or a function that reads its answer from the disk."""

    readers: Sequence[Callable[[], R] | Failed]

    def __iter__(self) -> Iterator[R | Failed]:
        return (read if isinstance(read, Failed) else read() for read in self.readers)


@dataclass(frozen=True, slots=True)
class Checkpoints:
    """Of a folder of results. With no `workers`, calls are made in this process."""

    folder: Path
    workers: int = 0
    progress: Progress = unwatched
    used: set[str] = field(default_factory=set)  # keys
    made: Counter[str] = field(default_factory=Counter)  # new answers, by stage

    def _path(self, stage: str, key: str) -> Path:
        return self.folder / CHECKPOINTS / stage / f"{key[:32]}.json.gz"

    def answers[R](
        self, stage: str, function: Callable[..., R], kind: type[R], calls: Sequence[Call]
    ) -> Answers[R]:
        """All the work is done before this returns.

        Failures are not kept, so that the next run tries them again.
        """
        self.used.update(call.key for call in calls)
        missing = [call for call in calls if not _is_whole(self._path(stage, call.key))]
        if 0 < (done := len(calls) - len(missing)) < len(calls):
            _log.info("%s: %d of %d families were done before", stage, done, len(calls))
        missing.sort(key=lambda call: -call.size)  # so that none is left to run alone
        if missing:
            check_writable(self._path(stage, missing[0].key))
        failures: dict[str, Failed] = {}
        with closing(in_workers(partial(_answer, function, kind), missing, self.workers)) as ended:
            for call, answer in self.progress(ended, len(missing), stage):
                if isinstance(answer, Failed):
                    failures[call.key] = answer
                else:
                    replace_bytes(self._path(stage, call.key), answer)
                    self.made[stage] += 1
        keys = (call.key for call in calls)
        return Answers(
            [failures.get(key) or partial(_read, kind, self._path(stage, key)) for key in keys]
        )

    def drop_unused(self, stage: str) -> None:
        """Remove the checkpoints of a finished stage that are of other inputs or settings."""
        kept = {self._path(stage, key) for key in self.used}
        for path in set((self.folder / CHECKPOINTS / stage).glob("*")) - kept:
            remove(path)
