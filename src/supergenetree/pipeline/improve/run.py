"""All the stages in one process, as the command and the API run them."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from supergenetree.errors import InputError
from supergenetree.formats.output import check_writable, write_text
from supergenetree.formats.stored import digest_of
from supergenetree.inputs.sources import files_of_input
from supergenetree.joint.result import Improved
from supergenetree.pipeline.checkpoints import Checkpoints, Progress, unwatched
from supergenetree.pipeline.folder import ALIGNED, WRITTEN, code_digest, has_been_used, working_in
from supergenetree.pipeline.forest import Forest
from supergenetree.pipeline.improve.finished import Finished, Run
from supergenetree.pipeline.improve.learn import learn
from supergenetree.pipeline.improve.outputs import RECORD, Output
from supergenetree.pipeline.improve.planning import plan_forest
from supergenetree.pipeline.improve.replacing import result_files
from supergenetree.pipeline.improve.run_model import RunModel
from supergenetree.pipeline.improve.search import improve_in_batches
from supergenetree.pipeline.improve.write import in_folder, write
from supergenetree.pipeline.improve.writers import Writer, item_writer
from supergenetree.pipeline.options import as_config
from supergenetree.pipeline.record import run_record
from supergenetree.pipeline.settings import Inputs, Settings


@dataclass(frozen=True, slots=True)
class Destinations:
    """`folder` gets every output, and keeps the work for a later run. `files` get one each.

    `others` are given each family too.
    """

    folder: Path | None = None
    files: Mapping[Path, Output] = field(default_factory=dict)
    others: Sequence[Writer[Any]] = ()


def _paths_read(inputs: Inputs, settings: Settings) -> dict[str, Path]:
    table = settings.reading.species_map
    is_path = table is not None and not isinstance(table, Mapping)
    return inputs.paths | ({"species_map": Path(str(table))} if is_path else {})


def _check(to: Destinations, read: Mapping[str, Path], encoding: str | None) -> None:
    """Find unwritable outputs before the work begins."""
    written = [*to.files, *(result_files(to.folder) if to.folder else ())]
    if to.folder and to.folder.resolve() in map(Path.resolve, read.values()):
        raise InputError(f"{to.folder} is an input: the results need a folder of their own")
    if standing := {path.resolve(): path for path in written if path.exists()}:
        for role, source in read.items():
            files = files_of_input(role, source, encoding) if source.exists() else ()
            for file in map(Path.resolve, files):
                if path := next(filter(None, map(standing.get, (file, *file.parents))), None):
                    raise InputError(f"{path} is an input, and would be overwritten")
    if to.folder and not has_been_used(to.folder):
        for path in filter(Path.exists, (*result_files(to.folder), to.folder / ALIGNED)):
            raise InputError(f"{path} would be replaced: give a new folder for the results")
    for path, output in to.files.items():
        if path.is_dir() and not output.name.endswith("/"):
            raise InputError(f"{path} is a folder, not a file to write")
        if path.is_dir() and any(path.iterdir()):
            raise InputError(f"{path} is a folder that is not empty")
        check_writable(path)
    if len(set(map(Path.resolve, written))) < len(written):
        raise InputError("two outputs have the same name")


@contextmanager
def planned(
    inputs: Inputs,
    settings: Settings,
    folder: Path | None = None,
    workers: int = 0,
    progress: Progress = unwatched,
) -> Iterator[Forest]:
    """The forest in a folder that no other run may use meanwhile: by default a temporary one."""
    with working_in(folder) as place:
        yield plan_forest(inputs, settings, Checkpoints(place, workers, progress))


def _state(folder: Path, digest: str) -> bytes:
    """What the results came from, and their sizes, as one may be emptied or removed later."""
    files = (file for path in result_files(folder) for file in (path, *sorted(path.glob("*"))))
    sizes = [(file.name, file.stat().st_size) for file in files if file.is_file()]
    return f"{digest} {digest_of(ascii(sizes))}".encode()


def _fill_folder(run: Run, read: Mapping[str, Path], to: Destinations) -> None:
    """Results that are up to date are left as they are."""
    from supergenetree.pipeline.improve.report import write_report

    folder, settings, plan = run.folder, run.settings, run.forest.plan
    config = {"name": run.title} | {role: str(path) for role, path in read.items()}
    record = run_record(config | as_config(settings), read, run.learned)
    digest = digest_of([code_digest(), plan, run.learned, ascii(record)])
    outputs = in_folder(folder, settings)
    batches = improve_in_batches(run.forest, run.learned, settings.improving)
    if (folder / WRITTEN).is_file() and (folder / WRITTEN).read_bytes() == _state(folder, digest):
        write(batches, run, to.files, to.others)
        return
    to_retry: list[int] = []

    def if_failed(family: Finished) -> Iterator[int]:
        if family.entry and not isinstance(family.answer, Improved):
            yield family.number

    others = [*to.others, item_writer(if_failed, to_retry.append)]
    write(batches, run, outputs | dict(to.files), others, replaces=folder)
    write_report(folder, run.title, record)
    if not to_retry:
        write_text(folder / WRITTEN, _state(folder, digest).decode())


def improve_forest(
    inputs: Inputs,
    settings: Settings,
    to: Destinations,
    workers: int = 0,
    progress: Progress = unwatched,
) -> RunModel:
    """Plan, learn, improve and write. A family that fails is reported, and raises nothing."""
    if not to.folder and (settings.exporting.with_paralogues or settings.exporting.orthogroups_at):
        raise InputError("--with-paralogues and --orthogroups-at need --out")
    if not to.folder and settings.exporting.with_orthogroup_files:
        raise InputError("--with-orthogroup-files needs --out")
    read = _paths_read(inputs, settings)
    _check(to, read, settings.reading.encoding)
    with planned(inputs, settings, to.folder, workers, progress) as forest:
        if to.folder and (to.folder / RECORD).exists():
            forest.plan.require_a_family()  # a slip in one path must not cost the results
        learned = learn(forest, settings.improving)
        title = forest.folder.resolve().name.encode(errors="replace").decode()
        run = Run(forest, learned, settings, title, forest.folder)
        if to.folder:
            _fill_folder(run, read, to)
        else:
            write(improve_in_batches(forest, learned, settings.improving), run, to.files, to.others)
    return learned
