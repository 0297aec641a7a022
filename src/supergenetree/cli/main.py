"""Parses the command line, and turns a user's mistake into one line and status 2."""

import argparse
import io
import logging
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from types import ModuleType
from typing import NoReturn

from supergenetree import __version__
from supergenetree.cli import other_tools
from supergenetree.errors import InputError, RunError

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


def _module(command: str) -> ModuleType:
    return import_module(f"supergenetree.cli.{command}")


def _parser(names: Sequence[str] = _COMMANDS) -> argparse.ArgumentParser:
    raw = argparse.RawDescriptionHelpFormatter
    parser = _Parser(
        prog="supergenetree",
        description="Correct gene trees by supertrees and reconciliation.",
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
    _module(arguments.command).run(arguments)
    sys.stdout.flush()
    return 0


def main(words: Sequence[str] | None = None) -> int:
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
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    except (InputError, RunError, OSError) as error:
        log.error("error: %s", error)
        return 2
    except KeyboardInterrupt:
        return 130
    finally:
        log.removeHandler(handler)
