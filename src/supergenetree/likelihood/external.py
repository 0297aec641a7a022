"""PhyML or IQ-TREE as an engine."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

from supergenetree.formats import newick
from supergenetree.likelihood import iqtree, phyml
from supergenetree.likelihood.builtin import standard_form, with_shared_lengths
from supergenetree.likelihood.engine import Fit
from supergenetree.likelihood.model import Model
from supergenetree.likelihood.programs import ProgramError, find_program, run_program, version_of
from supergenetree.trees.compare import unrooted_topology
from supergenetree.trees.edit import subtree
from supergenetree.trees.tree import Tree

_ENGINES = {"phyml": phyml, "iqtree": iqtree}
_LEAST, _SHORT = 1e-8, 0.01  # branch lengths


def _unrooted(tree: Tree, alias: Mapping[str, str], start: Fit | None, first: float | None) -> Tree:
    """The tree under generated names, with three branches at its top.

    It has the lengths of `start`, or else `first` everywhere, and never those that it came with.
    """
    tree = standard_form(tree, alias)
    if start:
        lengths = with_shared_lengths(tree, start.tree).lengths
        tree.lengths = [_SHORT if length is None else max(length, _LEAST) for length in lengths]
    else:
        tree.lengths = [first] * len(tree)
    tree.names = [
        "" if below else alias[name] for name, below in zip(tree.names, tree.children, strict=True)
    ]
    leaf, rest = tree.children[tree.root]
    tree.lengths[leaf] = tree.lengths[rest]
    return subtree(tree, tree.add((leaf, *tree.children[rest])))


class ExternalEngine:
    def __init__(self, name: str, seed: int, seconds: float) -> None:
        self.name, self.seed, self.seconds = name, seed, seconds
        self._module = _ENGINES[name]
        self.program = find_program(
            self._module.PROGRAMS,
            f"install {name} with apt or from bioconda, or choose the builtin engine "
            "(or, in the workflow, alignments=none)",
        )

    def version(self) -> str:
        return version_of([self.program, "--version"])

    def fit(
        self, tree: Tree, alignment: Mapping[str, str], model: Model, start: Fit | None = None
    ) -> Fit:
        if len(alignment) < 3:
            raise ProgramError(f"{self.name} needs three genes")
        alias = {gene: f"g{number:07}" for number, gene in enumerate(sorted(alignment))}
        topology = _unrooted(tree, alias, start, self._module.FIRST_LENGTH)
        # Neither program can start from given rates, and from its own it leaves the start's
        # optimum. So rates that were fitted to this very topology are held.
        same = start and unrooted_topology(start.tree) == unrooted_topology(tree, alignment)
        held = start.rates if start and same else None
        length = len(next(iter(alignment.values())))
        rows = "".join(f"{alias[gene]}  {alignment[gene]}\n" for gene in alias)
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "a.phy").write_text(f"{len(alias)} {length}\n{rows}")
            (folder / "t.nw").write_text(newick.to_newick(topology, labels=False))
            for file, text in self._module.files(model).items():
                (folder / file).write_text(text)
            arguments = self._module.arguments(alignment, model, held, self.seed)
            run_program([self.program, *arguments], folder, self.seconds)
            try:
                total, sites, text = self._module.read_fit(folder)
                fitted = newick.parse(text)
            except (OSError, ValueError, IndexError) as error:
                cause = str(error).replace(name, ".")
                raise ProgramError(f"{self.name} left no usable result: {cause}") from error
        # Each site is printed to six digits, so its rounding may add 5e-6 of its size.
        if len(sites) != length or not abs(sites.sum() - total) <= 0.01 + 5e-6 * abs(total):
            raise ProgramError(f"{self.name}'s site likelihoods do not add up to its total")
        if unrooted_topology(fitted) != unrooted_topology(topology):
            raise ProgramError(f"{self.name} scored another topology than it was given")
        genes = {generated: gene for gene, generated in alias.items()}
        fitted.names = [genes.get(generated, "") for generated in fitted.names]
        return Fit(sites, fitted)
