"""What becomes of a name in formats that have no quoting."""

import re

NEWICK_MARKS = re.compile("[,():;]")
_UNSAFE_IN_TAG = re.compile(r"""[\s(),:;\[\]='"]""")


def as_in_tag(text: str) -> str:
    """An NHX tag has `_` for blanks, quotes and Newick's punctuation."""
    return _UNSAFE_IN_TAG.sub("_", text)


def as_in_tree(name: str) -> str:
    """Ensembl drops Newick's punctuation from a leaf, but not from SEQ lines or FASTA headers."""
    return NEWICK_MARKS.sub("", name)
