"""What was released keeps working, and keeps its numbers."""

import json

import pytest

from tests.release.programs import EARLIER, PROGRAMS, RECORD, interface, run

RELEASED = json.loads(RECORD.read_text())
#: Defaults that have changed on purpose. docs/upgrading.md has a line for each.
NEW_DEFAULTS = {
    "reldens_plot": {"variables": "None", "compare": "None"},
    "mixdecomp_plot": {"variables": "None"},
}


@pytest.mark.parametrize("name", sorted(RELEASED.keys() - set(PROGRAMS)))
def test_names_arguments_and_computed_variables_remain(name):
    then, now = RELEASED[name], interface()[name]
    assert now["positional"][: len(then["positional"])] == then["positional"]
    assert set(now["computed"]) >= set(then["computed"])
    expected = then["defaults"] | NEW_DEFAULTS.get(name, {})
    assert {
        argument: now["defaults"].get(argument) for argument in expected
    } == expected


@pytest.mark.parametrize("program", PROGRAMS)
def test_programs_give_the_released_numbers(program):
    found = run(program, EARLIER)
    for name, expected in RELEASED[program].items():
        assert found[name] == pytest.approx(expected, rel=1e-6, abs=1e-9), name
