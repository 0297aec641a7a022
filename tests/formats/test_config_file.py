"""Config files as people save and type them."""

import pytest

from supergenetree import InputError
from supergenetree.formats.config_file import read_config

CLEAN = "# données\nname: mine\nensembl:\n  base_url: http://127.0.0.1:1/a=b\n"


@pytest.mark.parametrize(
    "content",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252")),
        CLEAN.replace("\n", "\t\r\n"),
        CLEAN.replace("  ", "\t"),
        f"```yaml\n{CLEAN}```",
        CLEAN.replace(": ", ":"),
        CLEAN.replace(": ", " = "),
        CLEAN.replace(" ", "\xa0"),
        CLEAN.replace("mine", "\u201cmine\u201d"),
    ],
)
def test_variants_read_the_same(write, content):
    expected = {"name": "mine", "ensembl": {"base_url": "http://127.0.0.1:1/a=b"}}
    assert read_config(write("my.yaml", content)) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [("a: 1\na: 2", "line 2: a is set twice"), ("a: [1\nb: 2", "line 2: not"), ("- a", "needs")],
)
def test_a_broken_config_is_named_with_its_cause(write, text, cause):
    with pytest.raises(InputError, match=rf"my\.yaml: .*{cause}"):
        read_config(write("my.yaml", text))
