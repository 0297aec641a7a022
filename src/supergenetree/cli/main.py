"""Parses the command line, and turns a user's mistake into one line and status 2."""

import argparse
import io
import logging
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from importlib import import_module
from types import ModuleType
from typing import NoReturn, TextIO

from supergenetree import __version__
from supergenetree.cli import other_tools
from supergenetree.errors import InputError, RunError, leaving_on_termination, message_of
from supergenetree.formats.output import blamed_on
from supergenetree.tuning import tune_process

_COMMANDS = ("check", "improve", "correct", "build", "score", "au", "draw", "run")
_EXAMPLES = """examples:
  supergenetree check trees.nw --species species.nw
  supergenetree improve trees/ --alignments fasta/ --species species.nw
  supergenetree correct trees.nw --species species.nw --method sgt
  supergenetree run --cores 2
"""


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


class _StandardOutput(io.TextIOBase):
    """Names itself in an error, as every other output does."""

    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def _blamed(self, action: Callable[[], object]) -> None:
        try:
            with blamed_on("standard output"):
                action()
        except OSError:  # or Python would try what is in its buffer again, as it exits
            os.dup2(os.open(os.devnull, os.O_WRONLY), self._stream.fileno())
            raise

    def write(self, text: str) -> int:
        self._blamed(lambda: self._stream.write(text))
        return len(text)

    def flush(self) -> None:
        self._blamed(self._stream.flush)

    def close(self) -> None:
        """The stream is not ours to close."""

    def isatty(self) -> bool:
        return self._stream.isatty()


def _module(command: str) -> ModuleType:
    return import_module(f"supergenetree.cli.{command}")


def _parser(names: Sequence[str] = _COMMANDS) -> argparse.ArgumentParser:
    raw = argparse.RawDescriptionHelpFormatter
    parser = _Parser(
        prog="supergenetree",
        description="Correct gene trees by their sequences and the species tree.",
        epilog=_EXAMPLES,
        formatter_class=raw,
    )
    parser.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name in names:
        module = _module(name)
        command = commands.add_parser(
            name,
            help=module.SUMMARY,
            description=module.SUMMARY,
            epilog=module.EXAMPLES,
            formatter_class=raw,
            allow_abbrev=False,
        )
        module.add_arguments(command)
    return parser


def _dispatch(words: Sequence[str]) -> int:
    if words[:1] == ["run"] and words[1:] not in (["-h"], ["--help"]):
        from supergenetree.cli.run import snakemake

        snakemake(words[1:])
    named = [name for name in words[:1] if name in _COMMANDS]  # the others need not be imported
    try:
        arguments = _parser(named or _COMMANDS).parse_args(words)
    except InputError as error:
        raise InputError(other_tools.pointer(words) or str(error)) from None
    with redirect_stdout(_StandardOutput(sys.stdout)) as output, leaving_on_termination():
        try:
            _module(arguments.command).run(arguments)
        finally:
            output.flush()
    return 0


def main(words: Sequence[str] | None = None) -> int:
    if words is None:  # the process is ours
        tune_process()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8")
    handler = logging.StreamHandler()
    handler.setFormatter(logging.Formatter("supergenetree: %(message)s"))
    log = logging.getLogger("supergenetree")
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        return _dispatch(list(sys.argv[1:] if words is None else words))
    except BrokenPipeError:
        return 141
    except (InputError, RunError, OSError) as error:
        log.error("error: %s", message_of(error))
        return 2
    except MemoryError:
        log.error("error: the memory ran out")
        return 2
    except KeyboardInterrupt:
        return 130
    finally:
        log.removeHandler(handler)
