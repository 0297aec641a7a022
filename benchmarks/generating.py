"""Seeded random trees that are quick to make. They exercise the code; they model no biology."""

import random
from collections.abc import Iterable, Sequence


def joined_at_random(parts: Iterable[str], rng: random.Random) -> str:
    trees = list(parts)
    while len(trees) > 1:
        first = trees.pop(rng.randrange(len(trees)))
        trees.append(f"({first},{trees.pop(rng.randrange(len(trees)))})")
    return trees[0]


def balanced(parts: Sequence[str], ending: str = "") -> str:
    if len(parts) == 1:
        return parts[0]
    middle = len(parts) // 2
    return f"({balanced(parts[:middle], ending)},{balanced(parts[middle:], ending)}){ending}"


SPECIES = [f"sp{number:02}" for number in range(64)]
SPECIES_TREE = balanced(SPECIES) + ";"
