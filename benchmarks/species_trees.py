"""Does `improve` find what is wrong with a species tree, and the right one when it has none?

known_sets.py describes a set. The tools are:

given       improve, with the set's species tree
mended      the same with --mend-species, on the sets whose species tree is wrong
inferred    improve, with no species tree
speciesrax  SpeciesRax, from the same gene trees; it needs `generax` on the PATH
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from known_sets import KnownSet, chosen_sets, print_rows, runs_of, sets_parser
from scores import SURE, Scores, branches
from tools import SPECIES_OUT, SPECIESRAX, improving

from supergenetree import Tree
from supergenetree.formats.newick import parse
from supergenetree.trees.edit import restrict

Row = dict[str, object]

_ROOT_SUPPORT = re.compile(r"root .*support (\d+)")
_WRITE = f"--species-out {SPECIES_OUT}"


@dataclass(frozen=True)
class Errors:
    """Of a species tree. Branches are unrooted; a true one that is `open` lies in a polytomy."""

    wrong: int
    wrong_and_sure: int
    open: int
    right_root: bool


def errors(tree: Tree, truth: Tree) -> Errors:
    """On the species of `tree`, since one with no genes cannot be placed."""
    truth = restrict(truth, set(tree.leaf_names()))
    found, true = branches(tree), branches(truth)
    wrong = [support or 0 for side, support in found.items() if side not in true]
    sides = [{frozenset(t.leaf_names_below(top)) for top in t.children[-1]} for t in (tree, truth)]
    sure = sum(support >= SURE for support in wrong)
    return Errors(len(wrong), sure, len(true) - len(found), sides[0] == sides[1])


def _species_out(scores: Scores) -> Tree:
    return parse((scores.run.folder / SPECIES_OUT).read_text())


def _messages(scores: Scores) -> list[str]:
    return (scores.run.folder / "messages.txt").read_text().splitlines()


def _disputes(scores: Scores) -> list[str]:
    return [line for line in _messages(scores) if "dispute" in line]


def _wrong_given(known: KnownSet) -> int:
    return errors(parse(known.species_file.read_text()), known.true_species).wrong


def _distance(scores: Scores | None) -> str:
    return "" if scores is None or scores.distances is None else f"{scores.distances.mean():.3f}"


def given_row(scores: Scores) -> Row:
    """The wrong branches alone were found if as many are disputed, and none is left or made."""
    true = scores.known.true_events("duplications")
    return {
        "set": scores.known.name,
        "tool": scores.tool,
        "wrong as given": _wrong_given(scores.known),
        "disputed": len(_disputes(scores)),
        "wrong as written": errors(_species_out(scores), scores.known.true_species).wrong,
        "gene trees' distance": _distance(scores),
        "duplications (true)": f"{scores.events('duplications')}"
        + f" ({true})" * (true is not None),
        "CPU s": f"{scores.run.usage.seconds:.1f}",
    }


def _root_support(scores: Scores) -> int | None:
    if scores.tool == SPECIESRAX.name:
        return None
    if not (found := _ROOT_SUPPORT.search("\n".join(_messages(scores)))):
        raise RuntimeError(f"{scores.run.folder}: the messages do not say how sure the root is")
    return int(found[1])


def inferred_row(name: str, group: Sequence[Scores], given: Scores | None = None) -> Row:
    """Of one tool, summed over a `group` of sets."""
    found = [errors(_species_out(scores), scores.known.true_species) for scores in group]
    supports = list(map(_root_support, group))
    wrong_roots = [s for s, own in zip(supports, found, strict=True) if not own.right_root]
    ours, alone = None not in supports, len(group) == 1
    return {
        "set": name,
        "tool": group[0].tool,
        "wrong branches": sum(own.wrong for own in found),
        "sure wrong branches": sum(own.wrong_and_sure for own in found) if ours else "",
        "left open": sum(own.open for own in found),
        "wrong roots": len(wrong_roots),
        "sure wrong roots": sum(support >= SURE for support in wrong_roots) if ours else "",
        "root's support": supports[0] if ours and alone else "",
        "gene trees' distance": _distance(group[0]) if ours and alone else "",
        "with the tree given": _distance(given) if ours else "",
        "CPU s": f"{sum(scores.run.usage.seconds for scores in group):.1f}",
        "MB": f"{max(scores.run.usage.megabytes for scores in group):.0f}",
    }


def main() -> None:
    tools = {
        "given": improving("given", _WRITE),
        "mended": improving("mended", f"{_WRITE} --mend-species"),
        "inferred": improving("inferred", _WRITE, species=False),
        "speciesrax": SPECIESRAX,
    }
    parser = sets_parser(__doc__)
    parser.add_argument("--tools", nargs="+", choices=tools, default=tools)
    arguments = parser.parse_args()
    sets = [known for known in chosen_sets(arguments) if known.files("trees")]
    wanted = [
        (known, tools[name])
        for known in sets
        for name in arguments.tools
        if name != "mended" or _wrong_given(known)
    ]
    scored = [Scores(known, tool.name, run) for known, tool, run in runs_of(wanted, arguments)]
    with_tree = [scores for scores in scored if scores.tool in ("given", "mended")]
    print_rows("With a species tree", list(map(given_row, with_tree)))
    for scores in with_tree:
        for line in _disputes(scores) if scores.tool == "given" else ():
            print(f"{scores.known.name}: {line}\n")

    best_given = {scores.known: scores for scores in with_tree if scores.tool == "given"}
    best_given |= {scores.known: scores for scores in with_tree if scores.tool == "mended"}
    rows, by_tool = [], defaultdict(list)
    for scores in scored:
        if scores.tool in ("inferred", SPECIESRAX.name):
            rows.append(inferred_row(scores.known.name, [scores], best_given.get(scores.known)))
            by_tool[scores.tool].append(scores)
    rows += (inferred_row(f"{len(g)} sets", g) for g in by_tool.values() if len(g) > 1)
    print_rows(f"With no species tree. What is sure has a support of {SURE} or more", rows)


if __name__ == "__main__":
    main()
