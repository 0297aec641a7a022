"""The worked example's commands print what its page shows, where `...` is any part of a line."""

import re
import shutil
import subprocess
import sys

from support import CHECKOUT

PAGE = (CHECKOUT / "docs/example.md").read_text()


def test_the_page_shows_what_its_commands_print(tmp_path):
    shutil.copytree(CHECKOUT / "examples", tmp_path, dirs_exist_ok=True)
    steps = re.findall(r"^\$ (.*)\n((?:[^$`].*\n)*)", PAGE, re.MULTILINE)
    assert len(steps) == PAGE.count("\n$ ") > 3
    for command, shown in steps:
        script = f'supergenetree() {{ "$0" -m supergenetree "$@"; }}; exec 2>&1; {command}'
        words = ["bash", "-o", "pipefail", "-c", script, sys.executable]
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stdout
        assert re.fullmatch(".+".join(map(re.escape, shown.split("..."))), done.stdout), done.stdout
