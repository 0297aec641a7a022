"""What was public in release 1.0.0 stays. tests/workflow checks its output files and columns."""

import surface
from support import CHECKOUT
from surface import released

# Each only takes input that the old default refused.
WIDENED = {"*root=False": "*root=True"}
WIDENED_KEYS = {"root": True, "model": "auto"}


def test_calls_to_the_api_mean_the_same():
    now = surface.api()
    for name, before in released("api").items():
        assert name in now
        if before is None:
            assert now[name] is None, name
            continue
        old, new = ([WIDENED.get(one, one) for one in names] for names in (before, now[name]))
        new = [
            bare if (bare := one.partition("=")[0]) in old else one for one in new
        ]  # optional now
        by_place = [one for one in old if not one.startswith("*")]
        assert new[: len(by_place)] == by_place, name
        assert set(old) <= set(new), name
        assert all("=" in added for added in set(new) - set(old)), name


def test_flags_stay_and_none_becomes_required():
    now, before = surface.flags(), released("flags")
    for flag, old in before.items():
        assert now[flag]["takes_a_value"] == old["takes_a_value"], flag
        assert now[flag]["required"] <= old["required"], flag
        assert set(old["choices"]) <= set(now[flag]["choices"]), flag
    commands = {flag.split()[0] for flag in before}
    added = [flag for flag in now.keys() - before.keys() if flag.split()[0] in commands]
    assert not [flag for flag in added if now[flag]["required"]]


def test_config_keys_keep_their_defaults_and_choices():
    now = surface.config_keys(CHECKOUT)
    for key, old in released("config").items():
        assert now[key]["default"] == WIDENED_KEYS.get(key, old["default"]), key
        assert set(old["choices"]) <= set(now[key]["choices"]), key


def test_rules_keep_their_names():
    assert set(released("rules")) <= set(surface.rules(CHECKOUT))
