"""Users' text inside XML that we write."""

import re
from xml.sax.saxutils import escape, quoteattr

_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def content(text: str) -> str:
    return escape(_NOT_XML.sub("\ufffd", text))


def attribute(text: str) -> str:
    """The value with its quotes."""
    return quoteattr(_NOT_XML.sub("\ufffd", text))
