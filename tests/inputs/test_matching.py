"""Each family gets its own alignment, or none."""

import random

import pytest
from support import fasta

from supergenetree import InputError
from supergenetree.formats.newick import parse
from supergenetree.inputs.matching import Matcher, Member, best_match, by_family


def member(number, genes, name="", **more):
    return Member(number, name or str(number), parse(f"({','.join(genes)});"), **more)


def block(genes, residues):
    return fasta(dict.fromkeys(genes, residues))


def outcomes(members, path):
    """For each wanted family, the residues that it is given, or why it has none."""
    matches, found = by_family(Matcher(members).read(path)), []
    for one in (one for one in members if one.wanted):
        try:
            (residues,) = set(best_match(one.tree, matches[one.number]).sequences.values())
            found.append(residues)
        except InputError as error:
            found.append(str(error))
    return found


def test_alignments_are_matched_by_ids(write):
    genes = ["a__x b__y", "c1 d", "e f", "g h", "i j", "k l"]
    blocks = [">d text\nC\n>c:1\nC\n", ">b\nT\n>a\nT\n", ">e\nA\n", block("gh", "A")]
    blocks += [">g\nC\n>h\nA\n", ">i\nA\n>i\nC\n>j\nA\n"]
    members = [member(number, names.split()) for number, names in enumerate(genes)]
    found = outcomes(members, write("all.fa", "//\n".join(blocks)))
    assert found[:2] == ["T", "C"]
    causes = ["no sequence for f", "two alignments", "i has two", "no alignment"]
    assert all(cause in message for cause, message in zip(causes, found[2:], strict=True))


@pytest.mark.parametrize("wanted", [True, False])
@pytest.mark.parametrize(("file", "cause"), [("one.fa", "no alignment"), ("x.fa", "name each")])
def test_a_file_of_a_folder_does_not_serve_a_second_family(write, wanted, file, cause):
    members = [member(1, "abc", "one", wanted=wanted), member(2, "abc", "two")]
    assert cause in outcomes(members, write(f"in/{file}", block("abc", "A")).parent)[-1]


def test_files_with_other_names_and_the_same_ids_settle_nothing(write):
    write("in/x.fa", block("abc", "A"))
    folder = write("in/y.fa", block("abcz", "C")).parent
    assert all(
        "two alignments" in m for m in outcomes([member(1, "abc"), member(2, "abc")], folder)
    )


def test_a_tree_file_named_after_its_alignment(write):
    write("in/one.fa", block("abc", "A"))
    members = [member(1, "abc", "one.fa"), member(2, "abc", "two_tree")]
    assert outcomes(members, write("in/two.fa", block("abc", "C")).parent) == ["A", "C"]


@pytest.mark.parametrize("second", ["abcz", "ab", "abc"])
def test_the_same_ids_in_two_alignments_settle_nothing(write, second):
    path = write("all.fa", block("abc", "A") + "//\n" + block(second, "C"))
    found = outcomes([member(1, "abc"), member(2, "abc")], path)
    assert all("alignment 1" in message and "alignment 2" in message for message in found)


def test_trees_may_share_the_only_alignment_of_their_genes(write):
    members = [member(1, "abc"), member(2, "abc"), member(3, "ab")]
    assert outcomes(members, write("all.fa", block("abc", "A"))) == ["A"] * 3


def test_a_pruned_family_is_known_by_the_genes_it_came_with(write):
    path = write("all.fa", block("abc", "A") + "//\n" + block("abcz", "C"))
    assert outcomes([member(1, "abc"), member(2, "abc", pruned=("z",))], path) == ["A", "C"]


@pytest.mark.parametrize("seed", range(30))
def test_with_repeated_ids_a_family_gets_its_own_alignment_or_none(write, seed):
    rng = random.Random(seed)
    sets = sorted({"".join(sorted(rng.sample("abcdefg", rng.randint(3, 6)))) for _ in range(12)})
    present = rng.sample(range(len(sets)), len(sets) - 2)
    path = write("all.fa", "//\n".join(block(sets[n], "A" * (n + 1)) for n in present))
    for n, found in enumerate(outcomes([member(*one) for one in enumerate(sets)], path)):
        assert found == "A" * (n + 1) if n in present else set(found) != {"A"}
