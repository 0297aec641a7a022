"""The Python interface, a module for each job. docs/api.md describes it."""

from supergenetree.api.inputs import TreeLike, read_trees
from supergenetree.api.scoring import score
from supergenetree.api.solving import build, correct
from supergenetree.api.topology_tests import au_test

__all__ = ["TreeLike", "au_test", "build", "correct", "read_trees", "score"]
