"""Time and peak memory of a function or a program, in a process of its own."""

import json
import multiprocessing
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any


def cpu_clock() -> float:
    """Seconds of this process, and of the programs that it has run."""
    return time.process_time() + sum(os.times()[2:4])


def _run(function: Callable[..., Any], arguments: tuple[Any, ...]) -> tuple[Any, float, float]:
    started = time.perf_counter()
    result = function(*arguments)
    seconds = time.perf_counter() - started
    # ru_maxrss would include the parent's peak.
    peak = Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]
    return result, seconds, int(peak) / 1024


def measured(function: Callable[..., Any], *arguments: Any) -> tuple[Any, float, float]:
    """The result, the seconds and the megabytes. Linux only."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_run, (function, arguments))


@dataclass(frozen=True)
class Usage:
    """User and system time of a program and its children, and the peak of the largest."""

    seconds: float
    megabytes: float


def usage_of(command: Sequence[object], folder: Path) -> Usage:
    """Run a program in `folder`, on one thread. It prints to output.txt and messages.txt there."""
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    # A program's peak includes that of the process that starts it, so a small one does.
    starter = [sys.executable, "-S", __file__, *map(str, command)]
    done = subprocess.run(
        starter, cwd=folder, env=os.environ | threads, stdout=subprocess.PIPE, check=False
    )
    if done.returncode:
        raise RuntimeError(f"{command[0]} failed; see {folder / 'messages.txt'}")
    return Usage(*json.loads(done.stdout))


if __name__ == "__main__":
    with Path("output.txt").open("w") as output, Path("messages.txt").open("w") as messages:
        status = subprocess.call(sys.argv[1:], stdout=output, stderr=messages)
    used = resource.getrusage(resource.RUSAGE_CHILDREN)
    print(json.dumps([used.ru_utime + used.ru_stime, used.ru_maxrss / 1024]))
    sys.exit(status)
