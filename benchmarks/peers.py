"""Run GeneRax and Treerecs, from the PATH, on sets with known trees. accuracy.py reads the runs."""

import re
import shutil
from pathlib import Path

from known_sets import KnownSet, Tool, sets_in, sets_parser, species_of
from measuring import cpu_seconds

from supergenetree import Tree, to_newick
from supergenetree.formats.newick import parse

_GENERAX = ("--strategy", "SPR", "--seed", "1")
_TREERECS = ("--threshold", "quantiles7", "--reroot", "--ale-evaluation", "--seed", "1", "--quiet")
_SOLUTION = re.compile(r"family (\d+) .*ALE logLk = (\S+), libpll logLk = (\S+)\)\s+([^;]+;)")


def _write_mapping(file: Path, trees: list[Tree]) -> None:
    pairs = species_of(gene for tree in trees for gene in tree.leaf_names())
    file.write_text("".join(f"{gene} {species}\n" for gene, species in pairs.items()))


def generax(known: KnownSet, folder: Path) -> tuple[list[Tree], float]:
    """It is told whether the set has transfers."""
    lines = ["[FAMILIES]"]
    inputs = known.families, known.trees("trees"), known.files("trees"), known.files("fasta")
    for family, tree, start, alignment in zip(*inputs, strict=True):
        _write_mapping(folder / f"{family}.map", [tree])
        lines += [f"- {family}", f"starting_gene_tree = {start}", f"alignment = {alignment}"]
        lines += [f"mapping = {folder / family}.map"]
        lines += [f"subst_model = {'LG+G' if known.is_protein else 'HKY+G'}"]
    (folder / "families.txt").write_text("\n".join(lines) + "\n")
    command = [shutil.which("generax"), *_GENERAX, "--families", "families.txt", "--prefix", "out"]
    command += ["--species-tree", known.species_file]
    command += ["--rec-model", "UndatedDTL" if known.has_transfers else "UndatedDL"]
    seconds = cpu_seconds(command, folder)
    files = (folder / f"out/results/{family}/geneTree.newick" for family in known.families)
    return [parse(file.read_text()) for file in files], seconds


def treerecs(known: KnownSet, folder: Path) -> tuple[list[Tree], float]:
    """Of its trees for several support thresholds, the best by its two likelihoods together."""
    starts = known.trees("trees")
    (folder / "start.nw").write_text("".join(to_newick(tree) + "\n" for tree in starts))
    _write_mapping(folder / "genes.map", starts)
    lines = ["LG" if known.is_protein else "HKY", *map(str, known.files("fasta"))]
    (folder / "alignments.txt").write_text("\n".join(lines) + "\n")
    command = ["treerecs", *_TREERECS, "--genetree", "start.nw", "--smap", "genes.map"]
    command += ["--speciestree", known.species_file, "--alignments", "alignments.txt"]
    seconds = cpu_seconds([*command, "--outdir", "out"], folder)
    solutions = _SOLUTION.findall((folder / "out/start.nw_recs.nwk").read_text())
    solutions.sort(key=lambda solution: float(solution[1]) + float(solution[2]))
    best = {int(family): newick for family, _, _, newick in solutions}
    return [parse(best[family]) for family in range(1, len(starts) + 1)], seconds


PEERS = {
    "treerecs": Tool("Treerecs", " ".join(_TREERECS), treerecs),
    "generax": Tool("GeneRax", " ".join(_GENERAX), generax),
}


def main() -> None:
    parser = sets_parser(__doc__)
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=PEERS)
    arguments = parser.parse_args()
    for program in arguments.peers:
        if not shutil.which(program):
            parser.error(f"{program} is not on the PATH")
    for program in arguments.peers:
        for known in sets_in(arguments.folder, arguments.sets):
            seconds = PEERS[program].run(known, arguments.work).seconds
            print(f"{known.name}\t{PEERS[program].name}\t{seconds:.1f}", flush=True)


if __name__ == "__main__":
    main()
