"""Pointing someone who types another program's flags to ours."""

from collections.abc import Sequence

_SUGET = {
    "-g": "TREES, with no flag",
    "-gn": "TREES as - and the trees on standard input",
    "-s": "--species",
    "-sn": "--species with a file",
    "-p": "--labeled for build, --method ltrs for correct",
    "-m": "the command: build for sgt, or correct --method trs --trust marked for sub",
}
_OTHERS = {
    **dict.fromkeys(("--families", "--genetree"), "TREES, with no flag"),
    **dict.fromkeys(("--species-tree", "--speciestree"), "--species"),
    **dict.fromkeys(("--dupcost", "--costdup"), "--duplication-cost"),
    **dict.fromkeys(("--losscost", "--costloss"), "--loss-cost"),
    **dict.fromkeys(("--threshold", "--support-threshold"), "--min-support"),
    **dict.fromkeys(("--speciestag", "--sep"), "--species-from"),
    "--smap": "--map",
    "--rec-model": "--transfers, for improve",
}


def pointer(words: Sequence[str]) -> str:
    """What to type in place of the foreign flags among `words`, if there are any."""
    for whose, flags in (("SuGeT's", _SUGET), ("another program's", _OTHERS)):
        if typed := [flag for flag in flags if flag in words]:
            ours = "; ".join(f"for {flag} give {flags[flag]}" for flag in typed)
            return f"these are {whose} flags: {ours} (see supergenetree --help)"
    return ""
