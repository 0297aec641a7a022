"""Families as the page holds them: compressed chunks that the browser opens when it needs them.

templates/archive.js reads them. Each part of a family, such as its row or its trees, has chunks of
its own, so that a table or a search never has to unpack a tree.
"""

import base64
import gzip
from collections.abc import Sequence
from typing import TextIO

import msgspec

GENES_IN_A_CHUNK = 10_000
_LEAST_GENES = 10


def size_in_chunk(genes: int) -> int:
    return max(genes, _LEAST_GENES)


class ChunkWriter:
    """The file is a piece of HTML, for the page to include. Call `flush` after the last family."""

    def __init__(self, file: TextIO, parts: Sequence[str]) -> None:
        self._file, self._parts, self._genes = file, parts, 0
        self._waiting: list[tuple[object, ...]] = []

    def add(self, genes: int, *parts: object) -> None:
        self._waiting.append(parts)
        self._genes += size_in_chunk(genes)
        if self._genes >= GENES_IN_A_CHUNK:
            self.flush()

    def flush(self) -> None:
        for place, part in enumerate(self._parts if self._waiting else ()):
            content = msgspec.json.encode([family[place] for family in self._waiting])
            text = base64.b64encode(gzip.compress(content, 5, mtime=0)).decode()
            self._file.write(f'<script type="text/plain" data-families="{part}">{text}</script>\n')
        self._waiting, self._genes = [], 0
