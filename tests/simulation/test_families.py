import hashlib
from dataclasses import replace

from supergenetree.simulation.families import simulate, write_release
from supergenetree.simulation.settings import SimulationSettings


def test_simulation_repeats_and_has_both_kinds_of_root():
    settings = SimulationSettings(families=8, sites=60, species=6, root_duplications=0.5)
    first, second = (list(simulate(settings)[1]) for _ in range(2))
    assert first == second != list(simulate(replace(settings, seed=2))[1])
    assert {family.truth.tags[-1]["D"] for family in first} == {"Y", "N"}
    assert all(sorted(f.inferred.leaf_names()) == sorted(f.truth.leaf_names()) for f in first)


def test_the_demos_first_families_are_those_of_release_1(tmp_path):
    files = {role: tmp_path / role for role in ("trees", "alignments", "species_tree", "truth")}
    write_release(SimulationSettings(families=2), files)
    written = b"".join(path.read_bytes() for path in files.values())
    assert hashlib.sha256(written).hexdigest()[:16] == "81d6b84dc6e9024a"
