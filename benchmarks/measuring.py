"""Time and peak memory of a function or a program, in a process of its own."""

import multiprocessing
import os
import subprocess
import time
from collections.abc import Callable, Sequence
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


def cpu_seconds(command: Sequence[object], folder: Path, output: str = "output.txt") -> float:
    """Run a program in `folder`, on one thread. The user and system time of it and its children."""
    threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    with (folder / output).open("w") as out, (folder / "messages.txt").open("w") as messages:
        process = subprocess.Popen(
            list(map(str, command)),
            cwd=folder,
            env=os.environ | threads,
            stdout=out,
            stderr=messages,
        )
        _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise RuntimeError(f"exit status {process.returncode}; see {folder / 'messages.txt'}")
    return usage.ru_utime + usage.ru_stime
