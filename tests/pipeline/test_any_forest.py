"""Random forests, with every kind of species tree and of option, through the command."""

import random
from itertools import count

import pytest
from made_forests import Made, clades, eventful
from oracles import nested
from oracles.outputs import check_one_history, flags, reported_clades

from supergenetree.formats.newick import parse

OPTIONS = (
    *(["--mend-species"], ["--sorting", "no"], ["--transfers", "yes"], ["--transfers", "no"]),
    *(["--loss-weight", "1"], ["--no-clock"], ["--duplication-weight", "0", "--loss-weight", "0"]),
)


def written(tree, rng, openness, numbers):
    """The tree's text, with some branches collapsed and some ancestors named."""
    if isinstance(tree, str):
        return tree
    parts = list(tree)
    while inner := [p for p in parts if not isinstance(p, str) and rng.random() < openness]:
        parts = [part for part in parts if part != inner[0]] + list(inner[0])
    name = f"Taxon{next(numbers)}" * (rng.random() < 0.4)
    return "(" + ",".join(written(part, rng, openness, numbers) for part in parts) + ")" + name


def drawn_case(seed):
    rng = random.Random(seed)
    whole = nested.random_tree("ABCDEFGHI"[: rng.randint(2, 9)], rng)
    names = sorted(nested.leaves(whole))
    present = rng.sample(names, max(1, len(names) - rng.choice([0, 0, 1, 3])))
    chances = [rng.choice([0, chance]) for chance in (0.15, 0.2, 0.1, 0.5)]
    true = nested.restrict(whole, present)
    shapes = [eventful(true, rng, *chances) for _ in range(rng.choice([1, 3, 16, 24]))]
    given = nested.random_tree(names, rng) if rng.random() < 0.4 else whole
    text = written(given, rng, rng.choice([0, 0, 0.3, 1]), count())
    species = rng.choice(["[&R]", "[&R]", "[&U]", ""]) + text + ";" if rng.random() < 0.85 else None
    options = [word for option in OPTIONS if rng.random() < 0.15 for word in option]
    if rng.random() < 0.25 and (species or "").startswith(("[&U]", "[&R]")):
        options += ["--outgroup", ",".join(rng.sample(names, rng.randint(1, len(names) // 2)))]
    return Made(shapes, rng.choice([40, 200, 200]), seed), species, options


@pytest.mark.parametrize("seed", range(30))
def test_all_files_agree_and_the_model_gives_the_same_again(seed, command, tmp_path):
    forest, species, options = drawn_case(seed)
    words = "improve", *forest.write(tmp_path, species), "--nhx", *flags(tmp_path), *options
    model, supported = tmp_path / "model.json", tmp_path / "supported.nw"
    status, nhx, said = command(*words, "--forest-model-out", model, "--species-out", supported)
    if "too few families to infer a species tree" in said or "not show their species" in said:
        assert (status, species) == (2, None)
        return
    assert status == 0, said
    check_one_history(nhx, tmp_path)
    below = reported_clades(tmp_path)
    if species:
        given = parse(species)
        assert set(parse(supported.read_text()).leaf_names()) == set(given.leaf_names())
        if species.startswith("[&R]") and not {"--mend-species", "--outgroup"} & set(options):
            assert clades(given) <= set(below.values())
        for node, name in enumerate(given.names):
            if name in below:  # a name never passes to another clade
                assert below[name] == set(given.leaf_names_below(node))
    assert command(*words, "--forest-model", model)[:2] == (0, nhx)
