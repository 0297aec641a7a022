"""Limits on input, far above real data, past which a file is refused rather than read."""

MAX_LINE = 64 * 2**20  # characters in a line, or in a tree that is wrapped over lines
MAX_NODES = 1_000_000  # in one tree
MAX_DOCUMENT = 256 * 2**20  # characters in a JSON file, or in one family's alignment
MAX_EXPANSION = 5_000  # times the compressed size; gzip cannot pass 1,032
EXPANSION_GRACE = 64 * 2**20  # bytes that any compressed file may expand to
MAX_BLANK = 4 * 2**20  # characters of unbroken white space
