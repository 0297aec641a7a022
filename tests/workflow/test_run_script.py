"""Which likelihood program scripts/run sets up. Its set-up and Python are stand-ins here."""

import shutil
import subprocess

import pytest
from support import CHECKOUT

SET_UP = """
set_up_python() { :; }
set_up_phyml() { echo phyml; }
set_up_iqtree() { echo iqtree; }
exec() { :; }
"""


@pytest.mark.parametrize(
    ("words", "program"),
    [
        ("--cores 2", "phyml"),
        ("--config trees=t alignments=a improve=none", "phyml"),
        ("--config engine=builtin", ""),
        ("improve --config trees=t alignments=a", ""),
        ("improve --configfile config/ensembl84.yaml", ""),
        ("--config alignments=a species_tree=s", ""),
        ("all improve", "phyml"),
        ("improve validate --config engine=iqtree", "iqtree"),
    ],
)
def test_only_a_program_that_the_run_needs_is_set_up(tmp_path, words, program):
    shutil.copy(CHECKOUT / "scripts/run", tmp_path)
    (tmp_path / "setup.sh").write_text(SET_UP)
    command = [tmp_path / "run", *words.split()]
    assert subprocess.check_output(command, text=True).strip() == program
