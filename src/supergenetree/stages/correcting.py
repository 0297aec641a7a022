"""Running every method on a batch."""

import logging
from pathlib import Path

from supergenetree.formats.tree_files import read_species_tree
from supergenetree.solvers.correction import correct_family
from supergenetree.solvers.options import METHODS
from supergenetree.solvers.prepare import Prepared
from supergenetree.stages.config import Config, options_from
from supergenetree.stages.entries import Entry, read_entries, write_json_lines
from supergenetree.trees.cut import at_speciations
from supergenetree.trees.reconcile import reconcile, says_yes
from supergenetree.trees.species import SpeciesTree
from supergenetree.trees.tree import Tree

_log = logging.getLogger(__name__)


def highest_duplications(tree: Tree) -> int:
    """The duplications that have no speciation above them."""
    return len(at_speciations(tree, [says_yes(tags, "D") for tags in tree.tags])) - 1


def _prepared(entry: Entry, species: SpeciesTree, prune: bool) -> Prepared:
    tree = entry.original
    species_of = {tree.names[leaf]: tree.tags[leaf]["S"] for leaf in tree.leaves()}
    index = species.index(species_of.values() if prune else None)
    duplications = {node for node, tags in enumerate(tree.tags) if says_yes(tags, "D")}
    events = reconcile(tree, species_of, index, duplications)
    return Prepared(entry.name, tree, species_of, index, events, entry.roots, tuple(entry.notes))


def correct_batch(batch: Path, species_file: Path, config: Config, output: Path) -> None:
    species = read_species_tree(species_file, config["encoding"])
    options = options_from(config)

    def corrected(entry: Entry) -> Entry:
        family = _prepared(entry, species, options.prune_species_tree)
        highest_before = highest_duplications(family.tree)
        for method in (method for method in METHODS if method in config["methods"]):
            result = correct_family(family, method, options)
            modified = result.cost_after < result.cost_before
            entry.rows[method] = result.row() | {
                "number": entry.number,
                "modified": modified,
                "highest_duplications_before": highest_before,
                "highest_duplications_after": highest_duplications(result.tree),
            }
            if modified:
                entry.corrected[method] = result.tree
        _log.info("family %s is corrected", entry.name)
        return entry

    write_json_lines(output, map(corrected, read_entries(batch)))
