"""Imports point one way, and the package never imports Snakemake."""

import ast
from collections import Counter
from graphlib import TopologicalSorter

from support import CHECKOUT

PACKAGE = CHECKOUT / "src/supergenetree"
MODULES = sorted(PACKAGE.rglob("*.py"))
LAYERS = (
    ("errors", "arrays", "tuning"),
    ("trees",),
    ("formats",),
    ("synteny", "evolution", "likelihood", "solvers", "inputs", "annotation"),
    ("reporting", "ensembl", "simulation", "joint", "species"),
    ("pipeline",),
    ("api",),
    ("stages",),
    ("cli",),
)
HEIGHT = {part: height for height, parts in enumerate(LAYERS) for part in parts}


def imported(file):
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            yield from ([*node.module.split("."), alias.name] for alias in node.names)


def test_imports_point_one_way():
    uses = {part: set() for part in HEIGHT}
    for file in PACKAGE.rglob("*.py"):
        part = file.relative_to(PACKAGE).parts[0].removesuffix(".py")
        for name in imported(file):
            assert name[0] != "snakemake", file
            if name[0] != "supergenetree" or part.startswith("__"):
                continue
            if name[1:] not in ([], ["__version__"]) and name[1] != part:
                assert HEIGHT[name[1]] <= HEIGHT[part], f"{file} imports {'.'.join(name)}"
                uses[part].add(name[1])
    assert "trees" in uses["solvers"]
    TopologicalSorter(uses).prepare()  # raises if two parts of one layer import each other


def test_no_modules_import_each_other():
    """Not even within a function, or for their types alone."""
    files = {file.relative_to(PACKAGE.parent).with_suffix("").parts: file for file in MODULES}
    uses = {
        module: {
            m for name in imported(file) for m in (tuple(name), tuple(name[:-1])) if m in files
        }
        for module, file in files.items()
    }
    assert ("supergenetree", "errors") in uses["supergenetree", "pipeline", "plan"]
    TopologicalSorter(uses).prepare()


def test_no_two_classes_share_a_name():
    trees = (ast.parse(file.read_text("utf-8")) for file in MODULES)
    names = Counter(n.name for tree in trees for n in tree.body if isinstance(n, ast.ClassDef))
    assert [name for name, count in names.items() if count > 1 and name[0] != "_"] == []
