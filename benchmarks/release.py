"""A generated forest through the whole workflow, by stage, or through `improve --out`.

The forest is a set from `simulated.py release`. With --kill the workflow is run a second time,
killed halfway through the improvement and resumed, and the two runs' files are compared.
"""

import argparse
import csv
import os
import re
import resource
import signal
import subprocess
import sys
import time
from collections import defaultdict
from pathlib import Path

import psutil
from known_sets import KnownSet, print_table

RELEASE = 20_000  # families
_DONE = re.compile(r"done in (\S+) s of CPU time and (\d+) MB")
_TIMES = ("seconds", "mean_ms")  # columns
# These show the solvers' times, which differ between any two runs.
_TIMED = ("report.html", "table1.md", "table1.tex", "running_time")


def linked(forest: KnownSet, every: int, folder: Path) -> tuple[int, int]:
    """Link to every so many families, by rank of size; returns their number and their genes."""
    genes = {file: file.read_text().count(">") for file in forest.files("fasta")}
    chosen = sorted(genes, key=genes.__getitem__)[every // 2 :: every]
    names = {file.stem for file in chosen}
    for kind in ("trees", "fasta"):
        (folder / kind).mkdir(parents=True)
        for file in forest.files(kind):
            if file.stem in names:
                (folder / kind / file.name).symlink_to(file)
    (folder / "species.nw").symlink_to(forest.species_file)
    return len(chosen), sum(map(genes.__getitem__, chosen))


def start(folder: Path, arguments: argparse.Namespace) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "supergenetree", "run", arguments.target]
    command += ["--cores", str(arguments.cores)]
    command += ["--config", "name=forest", "engine=builtin", "au_program=builtin"]
    command += ["trees=../trees", "alignments=../fasta", "species_tree=../species.nw"]
    folder.mkdir(exist_ok=True)
    with (folder / "messages.txt").open("a") as messages:
        return subprocess.Popen(
            [*command, *arguments.config], cwd=folder, stderr=messages, process_group=0
        )


def finish(run: subprocess.Popen[bytes], folder: Path) -> float:
    """The CPU seconds of Snakemake and all its jobs."""
    _, status, usage = os.wait4(run.pid, 0)
    run.returncode = os.waitstatus_to_exitcode(status)
    if run.returncode:
        sys.exit(f"the run failed: see {folder / 'messages.txt'}")
    return usage.ru_utime + usage.ru_stime


def stage_rows(results: Path, total: float, families: int) -> list[list[object]]:
    """From the last line of each job's log."""
    jobs = defaultdict(list)
    for log in (results / "logs").rglob("*.log"):
        if found := _DONE.search(log.read_text()):
            rule = Path(log.relative_to(results / "logs").parts[0]).stem
            jobs[rule].append((float(found[1]), int(found[2])))

    def row(name: str, count: object, seconds: float, megabytes: object) -> list[object]:
        hours = f"{seconds / 3600:.3f}", f"{seconds / 3600 * RELEASE / families:.2f}"
        return [name, count, f"{seconds:,.0f}", *hours, megabytes]

    seconds = {rule: sum(spent for spent, _ in own) for rule, own in jobs.items()}
    peaks = {rule: max(peak for _, peak in own) for rule, own in jobs.items()}
    rules = sorted(jobs, key=seconds.__getitem__, reverse=True)
    return [
        *(row(f"`{rule}`", len(jobs[rule]), seconds[rule], peaks[rule]) for rule in rules),
        row("Snakemake, and the jobs' exits", "", total - sum(seconds.values()), ""),
        row("all", sum(map(len, jobs.values())), total, max(peaks.values())),
    ]


def content(file: Path) -> object:
    if file.suffix != ".tsv":
        return file.read_bytes()
    with file.open(newline="") as text:
        rows = csv.DictReader(text, delimiter="\t")
        return [[cell for column, cell in row.items() if column not in _TIMES] for row in rows]


def published(results: Path) -> set[Path]:
    files = (file.relative_to(results) for file in results.rglob("[!.]*") if file.is_file())
    return {
        file
        for file in files
        if file.parts[0] not in ("work", "logs") and not file.name.startswith(_TIMED)
    }


def kill_and_resume(calm: Path, folder: Path, arguments: argparse.Namespace) -> None:
    results = folder / "results/forest"
    improved = "work/checkpoints/improve/*.gz"
    families = len(list(calm.glob(improved)))
    with start(folder, arguments) as run:
        while len(list(results.glob(improved))) < families / 2:
            if run.poll() is not None:
                sys.exit(f"the run ended before it was killed: see {folder / 'messages.txt'}")
            time.sleep(0.2)
        os.killpg(run.pid, signal.SIGKILL)
    finished = {file: file.stat().st_mtime_ns for file in results.glob("work/*/**/*.gz")}
    finish(start(folder, arguments), folder)
    kept = sum(file.stat().st_mtime_ns == made for file, made in finished.items())
    total = len(list(results.glob("work/*/**/*.gz")))
    print(f"Killed with {len(finished)} of {total} work files written; {kept} were kept.")
    both = published(calm) & published(results)
    different = {file for file in both if content(calm / file) != content(results / file)}
    if different := different | (published(calm) ^ published(results)):
        sys.exit(f"After resuming, these differ: {', '.join(sorted(map(str, different)))}")
    print(f"After resuming, all {len(both)} files are the same, but for their times.")


def serial_seconds(pid: int) -> tuple[float, float]:
    """Once it has ended, its own CPU time, and the part of that in which it had no worker."""
    process, own, alone = psutil.Process(pid), 0.0, 0.0
    while True:
        has_ended = os.waitid(os.P_PID, pid, os.WEXITED | os.WNOWAIT | os.WNOHANG)
        before, own = own, sum(process.cpu_times()[:2])
        alone += 0 if process.children() else own - before
        if has_ended:
            return own, alone
        time.sleep(0.2)


def time_command(folder: Path, cores: int) -> list[object]:
    """Learning's threads count as the main process."""
    command = [sys.executable, "-m", "supergenetree", "improve", "trees", "--alignments", "fasta"]
    command += ["--species", "species.nw", "--out", "out", "--cores", str(cores)]
    with (
        (folder / "messages.txt").open("w") as messages,
        subprocess.Popen(command, cwd=folder, stdout=subprocess.DEVNULL, stderr=messages) as run,
    ):
        started, (own, alone) = time.monotonic(), serial_seconds(run.pid)
        total, minutes = finish(run, folder), (time.monotonic() - started) / 60
    megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss // 1024
    shares = f"{own / total:.1%}", f"{alone / total:.1%}"
    return [f"{total / 3600:.3f}", *shares, f"{minutes:.1f}", megabytes]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("forest", type=Path, help="a folder with trees/, fasta/ and species.nw")
    parser.add_argument("--work", type=Path, required=True, help="a new folder, for the runs")
    parser.add_argument("--every", type=int, default=1, help="10 takes a tenth of the families")
    parser.add_argument("--cores", type=int, default=2)
    parser.add_argument("--command", action="store_true", help="run `improve`, not the workflow")
    parser.add_argument("--target", default="all", help="of the workflow, such as improve")
    parser.add_argument("--kill", action="store_true")
    parser.add_argument("--config", nargs="+", default=[], metavar="KEY=VALUE", help="more keys")
    arguments = parser.parse_args()
    if arguments.work.exists():
        sys.exit(f"{arguments.work} exists: name a new folder")
    families, genes = linked(KnownSet(arguments.forest.resolve()), arguments.every, arguments.work)
    title = f"{families:,} families of {genes:,} genes"
    if arguments.command:
        columns = "core-hours", "in the main process", "with no worker", "minutes", "peak MB"
        print_table(title, columns, [time_command(arguments.work, arguments.cores)])
        return
    calm = arguments.work / "calm"
    seconds, results = finish(start(calm, arguments), calm), calm / "results/forest"
    print_table(
        title,
        ("rule", "jobs", "CPU s", "core-hours", f"for {RELEASE:,} families", "peak MB"),
        stage_rows(results, seconds, families),
    )
    page = max(file.stat().st_size for file in results.glob("*.html"))
    print(f"The report is {page / 1e6:.1f} MB.", flush=True)
    if arguments.kill:
        kill_and_resume(results, arguments.work / "killed", arguments)


if __name__ == "__main__":
    main()
