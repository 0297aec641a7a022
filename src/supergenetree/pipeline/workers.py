"""Processes that each take one job at a time, so that a death costs that job alone."""

import ctypes
import gc
import multiprocessing
import os
import pickle
import resource
import signal
import sys
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import closing, suppress
from dataclasses import dataclass
from functools import partial
from itertools import chain, islice
from multiprocessing.connection import Connection, wait

from supergenetree.errors import InputError, RunError, reason_for

_LINUX = sys.platform == "linux"
_SET_PARENT_DEATH_SIGNAL = 1
_TRIM_THRESHOLD, _MMAP_THRESHOLD, _KEPT_BYTES = -1, -3, 32 * 2**20
_LEAST_MEGABYTES = 380
_SECONDS_TO_END = 2


@dataclass(frozen=True, slots=True)
class Failed:
    """Why a job gave nothing. If it `died`, more memory may help."""

    reason: str
    died: bool = False


def require_address_space() -> None:
    """OpenBLAS retries a refused allocation for ever, so a run with too little would hang."""
    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    if limit != resource.RLIM_INFINITY and limit < _LEAST_MEGABYTES * 2**20:
        raise RunError(
            f"virtual memory is limited to {limit // 2**20} MB, as by ulimit -v or a scheduler, "
            f"and the libraries alone need {_LEAST_MEGABYTES}"
        )


def workers_for(cores: int) -> int:
    """For the API, which with one core works in the caller's own process."""
    if cores < 1:
        raise InputError(f"cores must be 1 or more, not {cores}")
    return cores if cores > 1 else 0


def attempt[Job](work: Callable[[Job], bytes], job: Job) -> bytes | Failed:
    """No error in one job may cost the others."""
    try:
        return work(job)
    except MemoryError:
        return Failed("the memory ran out", died=True)
    except Exception as error:
        return Failed(reason_for(error))


def _keep_freed_memory() -> None:
    """Or glibc gives each job's memory back, and the next job waits for it to be cleared."""
    if set_option := getattr(ctypes.CDLL(None), "mallopt", None):
        for option in (_TRIM_THRESHOLD, _MMAP_THRESHOLD):
            set_option(option, _KEPT_BYTES)


def _serve[Job](work: Callable[[Job], bytes], pipe: Connection, parent: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the parent answers Ctrl-C
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if _LINUX:  # elsewhere, a worker ends when it next uses its pipe
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGTERM)
        _keep_freed_memory()
    gc.freeze()  # what the parent made need not be searched for cycles, and so copied
    with suppress(EOFError, ConnectionError):
        while os.getppid() == parent:
            pipe.send(attempt(work, pipe.recv()))


class _Worker:
    def __init__[Job](self, work: Callable[[Job], bytes]) -> None:
        context = (
            multiprocessing.get_context("fork") if _LINUX else multiprocessing.get_context("spawn")
        )
        self.pipe, theirs = context.Pipe()
        self._process = context.Process(target=_serve, args=(work, theirs, os.getpid()))
        self._process.start()
        theirs.close()

    def give(self, job: object) -> None:
        with suppress(ConnectionError):  # `answer` tells of its death
            self.pipe.send(job)

    def answer(self) -> bytes | Failed:
        try:
            answer: bytes | Failed = self.pipe.recv()
        except EOFError, OSError:
            self._process.join()
            status = self._process.exitcode or 0
            cause = signal.strsignal(-status) if status < 0 else f"status {status}"
            hint = ", as for want of memory" * (status == -signal.SIGKILL)
            return Failed(f"its process ended twice ({cause}){hint}", died=True)
        return answer

    def end(self) -> None:
        self._process.terminate()  # so that it can end a program that it is running
        self._process.join(_SECONDS_TO_END)
        self._process.kill()
        self._process.join()
        self.pipe.close()


def _once[Job](
    work: Callable[[Job], bytes], jobs: Iterable[Job], count: int
) -> Generator[tuple[Job, bytes | Failed]]:
    waiting = deque(jobs)
    idle: list[_Worker] = []
    busy: dict[_Worker, Job] = {}
    try:
        while waiting or busy:
            while waiting and len(busy) < count:
                worker = idle.pop() if idle else _Worker(work)
                busy[worker] = waiting.popleft()
                worker.give(busy[worker])
            ready = wait([worker.pipe for worker in busy])
            for worker in [worker for worker in busy if worker.pipe in ready]:
                answer, job = worker.answer(), busy.pop(worker)
                if isinstance(answer, Failed) and answer.died:
                    worker.end()
                else:
                    idle.append(worker)
                yield job, answer
    finally:
        for worker in (*idle, *busy):
            worker.end()


def in_workers[Job](
    work: Callable[[Job], bytes], jobs: Iterable[Job], count: int
) -> Generator[tuple[Job, bytes | Failed]]:
    """Each job with its answer, as they end. With a `count` of 0 they run in this process.

    A job whose worker dies is tried again at the end, when it has the memory to itself.
    """
    if not count:
        yield from ((job, attempt(work, job)) for job in jobs)
        return
    again = []
    with closing(_once(work, jobs, count)) as answers:
        for job, answer in answers:
            if isinstance(answer, Failed) and answer.died:
                again.append(job)
            else:
                yield job, answer
    yield from _once(work, again, 1)


def batches_of[Job](
    jobs: Iterable[Job], size_of: Callable[[Job], float], enough: float
) -> Iterator[list[Job]]:
    """In order, each just large `enough`. They do not depend on the number of workers."""
    batch, size = list[Job](), 0.0
    for job in jobs:
        batch.append(job)
        if (size := size + size_of(job)) >= enough:
            yield batch
            batch, size = [], 0
    if batch:
        yield batch


def _pickled[Job](work: Callable[[Job], object], job: Job, _start: None) -> bytes:
    return pickle.dumps(work(job))


def in_order[Job, R](
    work: Callable[[Job], R], jobs: Iterable[Job], count: int
) -> Generator[tuple[Job, R]]:
    """Each job with its answer. `work` must change nothing that this process needs.

    Each job goes to a new copy of this process, so that only its answer has to be sent. That takes
    Linux. A job that fails is done again here, and then raises what it would on one core.
    """
    rest = iter(jobs)
    first = list(islice(rest, count * _LINUX))
    if len(first) < 2:
        yield from ((job, work(job)) for job in chain(first, rest))
        return
    running: deque[tuple[Job, _Worker]] = deque()

    def start(some: Iterable[Job]) -> None:
        for job in some:
            running.append((job, worker := _Worker(partial(_pickled, work, job))))
            worker.give(None)

    try:
        start(first)
        del first
        while running:
            upcoming = list(islice(rest, 1))
            answer = running[0][1].answer()
            job, worker = running.popleft()
            worker.end()
            start(upcoming)
            yield job, work(job) if isinstance(answer, Failed) else pickle.loads(answer)
    finally:
        for _, worker in running:
            worker.end()


def answers_in_order[Job, R](
    work: Callable[[Job], R], jobs: Iterable[Job], count: int
) -> Generator[R]:
    with closing(in_order(work, jobs, count)) as pairs:
        yield from (answer for _, answer in pairs)
