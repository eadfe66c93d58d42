"""What was released keeps working, and keeps its numbers."""

import json

import pytest

from tests.release.recording import HERE, interface, programs_of, run

RECORDS = {path.stem: json.loads(path.read_text()) for path in HERE.glob("*.json")}
RELEASES = {release: programs_of(release) for release in sorted(RECORDS)}
PROGRAMS = [(r, code) for r in RELEASES for code in RELEASES[r]["PROGRAMS"]]
NAMES = [(r, n) for r in RELEASES for n in RECORDS[r] if (r, n) not in PROGRAMS]

SHAPES = [
    "geom_diagonal",
    "geom_mirrored",
    "geom_raincloud",
    "geom_ridges",
    "stat_pde",
    "stat_pde_curve",
]
CLOUDS = [
    "relative_density",
    "cloud_test",
    "stat_knn_reldens",
    "reldens_plot",
    "reldens_sequence",
    "reldens_diagnostic",
]
#: The releases before 0.3.0, which changed several defaults.
UNNUMBERED = {"1c26287", "caa2b95", "b140b4f"}
#: The options that give their results, as docs/upgrading.md lists them.
EARLIER = {
    **{name: {"smooth": 0.5} for name in [*SHAPES, "md_plot"]},
    **{name: {"bounded": False} for name in CLOUDS},
    **{name: {"adjusted_tails": False} for name in ("dependence", "dependence_table")},
    "geom_ratio_map": {"bounded": False, "method": "distances", "chance": False},
    "stat_reldist": {"method": "plain"},
    "stat_mixdensity": {"estimator": "kernel"},
    "compare_plot": {"emphasis": "largest", "style": "split"},
}
#: Results that were wrong.
CORRECTED = {
    # Its draws left out the noise of resampling by weight.
    "ggplot(t, aes('a', 'b', weight='w')) + stat_mixdecomp(null='independence', level=0.95, n_permutations=39)": {
        "component": {"common": 816, "deficit": 43, "excess": 27},
        "significant": [886, 0.079006772, 0.269749332, 0.079006772],
    },
    # The column `f` is shifted by 1, and read "shape".
    "compare_table(real, 's', n_permutations=39)": {
        "cause": {"None": 3, "categories": 2, "location": 7, "scale": 1}
    },
}


@pytest.fixture(scope="module")
def today():
    return interface()


@pytest.mark.parametrize(("release", "name"), NAMES)
def test_names_arguments_and_computed_variables_remain(today, release, name):
    then, now = RECORDS[release][name], today[name]
    assert now["positional"][: len(then["positional"])] == then["positional"]
    assert set(now["computed"]) >= set(then["computed"])
    expected = then["defaults"] | RELEASES[release]["NEW_DEFAULTS"].get(name, {})
    if name in SHAPES and "smooth" in expected:
        expected["smooth"] = "'auto'"
    if "raster" in expected:
        expected["raster"] = "None"
    assert {
        argument: now["defaults"].get(argument) for argument in expected
    } == expected


@pytest.mark.parametrize(("release", "program"), PROGRAMS)
def test_programs_give_the_released_numbers(release, program):
    options = EARLIER if release in UNNUMBERED else {}
    found = run(program, RELEASES[release]["EARLIER"], options)
    released = RECORDS[release][program] | CORRECTED.get(program, {})
    for name, expected in released.items():
        assert found[name] == pytest.approx(expected, rel=1e-6, abs=1e-9), name
