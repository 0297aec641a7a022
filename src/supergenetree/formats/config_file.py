"""Reading a YAML or JSON config file as people save and type it."""

import json
import re
import textwrap
from pathlib import Path
from typing import Any

import yaml

from supergenetree.errors import InputError, located
from supergenetree.formats.text import read_lines, whole

_INDENT = re.compile(r"^[ \t\xa0]+", re.MULTILINE)
_AFTER_KEY = re.compile(r"^( *\w+) *[:=][ \t\xa0]*", re.MULTILINE)
_CURLY_QUOTED = re.compile(
    "(?<=[ \\[,])[\u201c\u2018]([^\u201d\u2019\n]*)[\u201d\u2019](?= *[\\],#\n])"
)
_FENCE = re.compile(r"^```\w*\s*$", re.MULTILINE)  # pasted from a manual
_TRAILING = re.compile(r"[ \t\xa0\x1a]+(?=$|#)", re.MULTILINE)


class _Loader(yaml.SafeLoader):
    """PyYAML would take the last of a repeated key, in silence."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if str(key.value) in seen:
                raise InputError(f"line {key.start_mark.line + 1}: {key.value} is set twice")
            seen.add(str(key.value))
        return super().construct_mapping(node, deep)


def _as_meant(text: str) -> str:
    """Tabs, no-break spaces, curly quotes and `key=value` have no other meaning in a config."""
    text = _FENCE.sub("", text)
    text = _INDENT.sub(lambda found: found[0].replace("\xa0", " ").expandtabs(2), text + "\n")
    text = _TRAILING.sub(" ", _AFTER_KEY.sub(r"\1: ", textwrap.dedent(text)))
    return _CURLY_QUOTED.sub(lambda found: json.dumps(found[1], ensure_ascii=False), text)


def read_config(path: Path) -> dict[str, Any]:
    with located(str(path)):
        text = whole(read_lines(path))
        try:
            document = json.loads(text)
        except ValueError:
            try:
                document = yaml.load(_as_meant(text), _Loader)
            except (yaml.YAMLError, ValueError) as error:
                mark = getattr(error, "problem_mark", None)
                place = f"line {mark.line + 1}: " if mark else ""
                cause = getattr(error, "problem", error)
                raise InputError(f"{place}not valid YAML: {cause}") from error
        if not isinstance(document, dict):
            raise InputError("a config needs lines such as `name: mine`")
        return document
