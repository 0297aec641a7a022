"""Simulated families, evolved by AsymmeTree, with starting trees inferred from their sequences."""

import random
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
from asymmetree import seqevolve, treeevolve

from supergenetree.errors import InputError
from supergenetree.formats.emf import family_name
from supergenetree.formats.newick import to_newick
from supergenetree.formats.output import write_text, writing
from supergenetree.simulation.inference import infer_tree
from supergenetree.simulation.settings import SimulationSettings
from supergenetree.trees.edit import restrict
from supergenetree.trees.reconcile import annotated, reconcile
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tags, Tree

_GENES = range(5, 41)
_ROOT_BRANCH = 0.3  # of the species tree's age; a duplication on it is a true root duplication


@dataclass(frozen=True, slots=True)
class Simulated:
    truth: Tree
    inferred: Tree
    species_of: Mapping[str, str]
    sequences: Mapping[str, str]


def _seed(*numbers: int) -> None:
    """AsymmeTree draws from the global generators."""
    state = int(np.random.SeedSequence(numbers).generate_state(1)[0])
    np.random.seed(state)
    random.seed(state)


def _converted(source: Any, names: Mapping[Any, str]) -> Tree:
    tree = Tree()
    image: dict[Any, int] = {}
    for node in source.postorder():
        children = tuple(image[child] for child in node.children)
        tags = {"D": "Y" if node.event == "D" else "N"} if children else {}
        image[node] = tree.add(children, names.get(node, ""), round(float(node.dist), 6), tags=tags)
    return restrict(tree)


def _dated_species_tree(count: int) -> Any:
    dated = treeevolve.species_tree_n_age(count, 1.0)
    top = dated.root.children[0]
    age = top.tstamp
    for node in dated.preorder():
        node.tstamp, node.dist = node.tstamp / age, node.dist / age
    dated.root.tstamp, top.dist = 1 + _ROOT_BRANCH, _ROOT_BRANCH
    return dated


def _history(dated: Any, settings: SimulationSettings, root_duplication: bool) -> Any:
    for _ in range(10_000):
        full = treeevolve.dated_gene_tree(
            dated,
            dupl_rate=settings.duplication_rate,
            loss_rate=settings.loss_rate,
            prohibit_extinction="per_family",
        )
        treeevolve.rate_heterogeneity(
            full, dated, base_rate=settings.substitution_rate, autocorr_variance=0.2
        )
        history = treeevolve.prune_losses(full)
        if (
            len(list(history.leaves())) in _GENES
            and (history.root.event == "D") == root_duplication
        ):
            return history
    raise InputError("simulation: these rates hardly ever give a family of 5 to 40 genes")


def _family(
    number: int, dated: Any, species: SpeciesTree, settings: SimulationSettings
) -> Simulated:
    history = _history(dated, settings, random.random() < settings.root_duplications)
    names = {leaf: f"SIM{number:05}G{place:02}" for place, leaf in enumerate(history.leaves(), 1)}
    species_of = {name: f"species_{leaf.reconc}" for leaf, name in names.items()}
    evolver = seqevolve.Evolver(
        seqevolve.SubstModel("n", "K80", kappa=2.0), het_model=seqevolve.HetModel(1.0, classes=4)
    )
    evolver.evolve_along_tree(history, start_length=settings.sites)
    aligned = evolver.true_alignment(include_inner=False)
    sequences = {name: aligned[leaf] for leaf, name in names.items()}
    index = species.index(species_of.values())
    tree = infer_tree(sequences)
    inferred = annotated(tree, reconcile(tree, species_of, index), index)
    return Simulated(_converted(history, names), inferred, species_of, sequences)


def simulate(settings: SimulationSettings) -> tuple[Tree, Iterator[Simulated]]:
    """A species tree and families on it. Each family depends only on the seed and its number."""
    _seed(settings.seed, 0)
    dated = _dated_species_tree(settings.species)
    tree = _converted(dated, {leaf: f"species_{leaf.label}" for leaf in dated.leaves()})
    species = SpeciesTree(tree)

    def families() -> Iterator[Simulated]:
        for number in range(1, settings.families + 1):
            _seed(settings.seed, number)
            yield _family(number, dated, species, settings)

    return tree, families()


def _emf(family: Simulated) -> str:
    members = "".join(
        f"SEQ {species} {gene} NULL 0 0 1 {gene} simulated\n"
        for gene, species in family.species_of.items()
    )
    tree = family.inferred
    tags: list[Tags] = [
        {"D": tags.get("D", "N")} | ({"B": support} if support else {})
        for tags, support in zip(tree.tags, tree.supports, strict=True)
    ]
    return f"{members}DATA\n{to_newick(replace(tree, tags=tags), labels=False, tags=True)}\n//\n\n"


def write_release(settings: SimulationSettings, outputs: Mapping[str, str]) -> None:
    """Write trees, alignments and species_tree as Ensembl's dumps have them, and the truth."""
    species_tree, families = simulate(settings)
    write_text(Path(outputs["species_tree"]), to_newick(species_tree) + "\n")
    with (
        writing(Path(outputs["trees"])) as trees,
        writing(Path(outputs["alignments"])) as alignments,
        writing(Path(outputs["truth"])) as truth,
    ):
        for family in families:
            trees.write(_emf(family))
            alignments.writelines(f">{gene}\n{row}\n" for gene, row in family.sequences.items())
            alignments.write("//\n")
            family.truth.tag(family.truth.root, FAMILY=family_name(family.species_of))
            truth.write(to_newick(family.truth, tags=True) + "\n")
