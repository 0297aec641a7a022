"""PhyML or IQ-TREE as an engine."""

import tempfile
from collections.abc import Mapping
from pathlib import Path

from supergenetree.formats import newick
from supergenetree.likelihood import iqtree, phyml
from supergenetree.likelihood.engine import Fit
from supergenetree.likelihood.model import Model
from supergenetree.likelihood.programs import ProgramError, find_program, run_program, version_of
from supergenetree.trees.compare import unrooted_topology
from supergenetree.trees.edit import canonical, reroot, restrict, subtree
from supergenetree.trees.tree import Tree

_ENGINES = {"phyml": phyml, "iqtree": iqtree}


def _unrooted(tree: Tree, alias: Mapping[str, str]) -> Tree:
    """The topology under generated names, written the same wherever its root was."""
    tree = restrict(tree, alias)
    tree.names = [alias.get(name, "") for name in tree.names]
    tree = canonical(reroot(tree, min(tree.leaves(), key=tree.names.__getitem__)))
    leaf, rest = tree.children[tree.root]
    return subtree(tree, tree.add((leaf, *tree.children[rest])))


class OutsideEngine:
    def __init__(self, name: str, seed: int, seconds: float) -> None:
        self.name, self.seed, self.seconds = name, seed, seconds
        self._module = _ENGINES[name]
        self.program = find_program(
            self._module.PROGRAMS,
            f"install {name} with apt or from bioconda, or run without likelihoods by setting "
            "alignments=none",
        )

    def version(self) -> str:
        return version_of([self.program, "--version"])

    def fit(
        self, tree: Tree, alignment: Mapping[str, str], model: Model, start: Fit | None = None
    ) -> Fit:
        alias = {gene: f"g{number:07}" for number, gene in enumerate(sorted(alignment))}
        topology = _unrooted(tree, alias)
        length = len(next(iter(alignment.values())))
        rows = "".join(f"{alias[gene]}  {alignment[gene]}\n" for gene in alias)
        with tempfile.TemporaryDirectory() as name:
            folder = Path(name)
            (folder / "a.phy").write_text(f"{len(alias)} {length}\n{rows}")
            (folder / "t.nw").write_text(newick.to_newick(topology, lengths=False, labels=False))
            arguments = self._module.arguments("a.phy", "t.nw", model, self.seed)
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
