"""Each option and aesthetic of each layer changes the picture, or is refused.

A case expects a change, unless a table here says that it is refused or dropped.
"""

import hashlib

import numpy as np
import plotnine as p9
import pytest
from plotnine import aes
from plotnine.exceptions import PlotnineError

import plotnine_dist as pdist
from tests.layers import DISTINCT, estimating, table
from tests.support import messages, pixels

pytestmark = pytest.mark.wide

BAND, TEST = {"band": 0.8, "n_resamples": 9}, {"level": 0.8, "n_permutations": 9}

SPIKED = table(240).assign(a=lambda t: t["a"].where(t.index % 3 > 0, 0))
#: With numbered groups, either position could hold the values.
NUMBERED = table(240).assign(
    g=lambda t: (t["g"] == "left") + 1, a=lambda t: t["a"] // 9
)

#: For each option: another value than the default, and the options that it needs.
#: A key may name the stat as well.
OPTIONS = {
    "alpha_scope": ("local", {"sequence": "LSS", "component": "scale"}),
    "balance": (False, {"mapping": aes(weight="w")}),
    "band": (0.8, {}),
    "bandwidth": (0.1, {}),
    "bins": (7, {}),
    "binwidth": (7, {}),
    "bounded": (False, {"jitter": 1}),
    "box": (True, {}),
    "chance": (False, {}),
    "comparison": ("new", {}),
    "component": ("shape", {}),
    "corner": ("bottom left", {}),
    "diagonal": ("anti", {}),
    "draw_quantiles": (0.4, {}),
    "estimator": ("pareto", {"estimator": "kernel"}),
    "gaussian": (True, {}),
    "gaussian_color": ("lime", {"gaussian": True}),
    "jitter": (1, {}),
    "join": (True, {"mapping": aes(cluster="q")}),
    "k": (3, {}),
    "level": (0.9, {}),
    "leave_out": (False, {}),
    "margins": ("ranks", {}),
    "max_points": (20, {}),
    "max_rows": (100, {}),
    "max_ratio": (100, {}),
    "measure": ("rho", {}),
    "min_n": (1000, {}),
    "min_unique": (1000, {}),
    "n_permutations": (19, TEST),
    "n_probes": (50, {}),
    "n_resamples": (19, BAND),
    "norm": ("l2", {}),
    "null": ("uniform", {}),
    "orientation": ("y", {"data": NUMBERED, "orientation": "x"}),
    "overlap": (3, {}),
    "peak": ("group", {"mapping": aes(y="b * (1 + 3 * (g == 'left'))")}),
    "point_alpha": (0.2, {}),
    "point_color": ("lime", {}),
    "point_size": (3, {}),
    "position": (p9.position_nudge(0.1, 3), {"na_rm": True}),
    "projection": ("best", {"variables": ["a", "b"]}),
    "quantile_color": ("lime", {"draw_quantiles": 0.5}),
    "quantile_linetype": ("dotted", {"draw_quantiles": 0.5}),
    "quantile_size": (2, {"draw_quantiles": 0.5}),
    "radius": (0.5, {}),
    "ramp": (False, {}),
    "random_state": (1, BAND),
    "reference": ("old", {}),
    "resolution": (3, {}),
    "scale": ("area", {"mapping": aes(y="b * (1 + 3 * (g == 'left'))")}),
    "scaling": ("rank", {}),
    "sections": (3, {}),
    "sequence": ("LSS", {"component": "scale"}),
    "shift": (-0.02, {}),
    "show": ("share", {}),
    "smooth": (0, {}),
    "spikes": (False, {"data": SPIKED}),
    "spread_ties": (False, {}),
    "standardize": (False, {}),
    "style": ("left", {}),
    "ticks": ("values", {}),
    "ties": ("random", {}),
    "variables": (["w", "b"], {}),
    "width": (0.3, {}),
    "stat_mixdensity.chance": (False, {"mapping": aes(compare="g")}),
    "stat_pseudo_obs.random_state": (1, {"ties": "random"}),
    "stat_copula_heat.random_state": (1, TEST | {"mapping": aes(y="w + a / 30")}),
    "stat_copula_heat.null": ("normal", {}),
    "stat_copula_tail.null": ("independence", {}),
    "stat_mixdensity.random_state": (1, {"null": "normal"}),
    "intervals": (0.5, {"mapping": aes(fill=p9.after_stat("coverage"))}),
    "interval_type": ("hdi", {}),
    "interval_color": ("lime", {}),
    "interval_size": (2, {}),
    "threshold": (2, {"labels": False}),
    "n": (7, {}),
    **dict.fromkeys(["geom_effect.intervals", "geom_fan.intervals", "geom_intervals.intervals"], (0.5, {})),
    "geom_fan.interval_type": ("hdi", {"span": 0}),
    "geom_fan.point": ("mean", {"span": 0}),
    "span": (0.1, {}),
    "estimates": (True, {"estimates": False}),
    "geom_effect.measure": ("median", {}),
    "geom_effect.orientation": ("y", {"data": table(240).assign(g=np.arange(240) // 80, a=np.arange(240) // 2 % 4), "orientation": "x"}),
    "geom_fan.orientation": ("y", {}),
    "stat_shift.measure": ("ratio", {}),
    "point": ("mean", {}),
    "geom_ridges.scale": ("width", {}),
    "geom_raincloud.box": (False, {}),
    "stat_sectioned.smooth": (False, {}),
    "stat_knn_reldens.method": ("distances", {}),
    "geom_ratio_map.method": ("distances", {}),
    "stat_reldist.bins": (7, {"method": "bins"}),
    "stat_reldist.method": ("bins", {}),
    "stat_sectioned.method": ("kde", {}),
}  # fmt: skip
#: These have tests of their own. The fast mixture is meant to look like the exact one.
ELSEWHERE = {
    "geom",
    "stat",
    "labels",
    "na_rm",
    "stat_copula_points.random_state",
    "geom_copula_parallel.random_state",
    "stat_mixdecomp.method",
    "stat_mixdensity.method",
}
CONSTANTS = {"alpha": 0.3, "color": "lime", "fill": "lime", "linetype": "dotted", "shape": "s", "size": 3.1, "stroke": 1}  # fmt: skip
#: What each aesthetic is mapped to. Those that take numbers get one for all rows.
MAPPED = {
    **dict.fromkeys(["color", "fill", "linetype", "shape", "label", "compare"], "p"),
    **dict.fromkeys(
        ["alpha", "size", "stroke", "width", "xmin", "angle"], "0.3 + 0 * b"
    ),
    "group": "g + p",
    "weight": "b**4",
    "freq": "1 + 5 * (b > 40)",
}
CHANGES, REFUSED, DROPPED = (
    "changes the picture",
    "is an error",
    "is dropped with a warning",
)
#: Plotnine's own scale would make a single value of `alpha` opaque.
TRANSLUCENT = p9.scale_alpha_continuous(range=(0.2, 0.5))

#: A curve has only one position mapped here, and a corner label stays in its corner.
REFUSED_OPTIONS = {
    "stat_dependence.position",
    "stat_mixdensity.orientation",
    "stat_pde_curve.orientation",
    "stat_reldist.orientation",
    "stat_shift.orientation",
}
_SHAPES = ("shape stroke", "stroke label compare xmin angle", "")
_CURVES = ("shape stroke", "stroke width label compare xmin angle", "")
_POINTS = ("linetype", "linetype width group label compare xmin angle", "")
_TWO_SAMPLES = ("linetype", "linetype width group label xmin angle", "")
#: By layer: the constants that it refuses, the mappings that it refuses, and the
#: mappings that it drops because they vary within an estimate.
UNUSED_AESTHETICS = {
    "geom_cloud": ("linetype", "", ""),
    "geom_copula_heat": ("color linetype shape size stroke", "color linetype shape size stroke width group label compare xmin angle", "fill"),
    "geom_copula_parallel": ("fill shape stroke", "fill shape stroke width group label compare xmin angle", ""),
    "geom_diagonal": _CURVES,
    "geom_effect": ("shape stroke", "stroke label xmin angle", ""),
    "geom_fan": _CURVES,
    "geom_halfeye": _SHAPES,
    "geom_intervals": _SHAPES,
    "geom_mirrored": _SHAPES,
    "geom_quantile_dots": ("linetype shape stroke", _SHAPES[1], ""),
    "geom_quartiles": ("fill shape stroke", _CURVES[1], ""),
    "geom_raincloud": _SHAPES,
    "geom_ratio_map": ("linetype shape stroke", "linetype shape stroke width group label xmin angle", "color fill"),
    "geom_ridges": _SHAPES,
    "geom_sectioned": _SHAPES,
    "stat_copula_points": _POINTS,
    "stat_copula_tail": ("shape stroke", "shape stroke width label compare xmin angle", ""),
    "stat_dependence": ("linetype shape stroke", "linetype shape stroke width compare xmin angle", "fill label"),
    "stat_knn_reldens": _TWO_SAMPLES,
    "stat_mixdecomp": _TWO_SAMPLES,
    "stat_mixdensity": ("shape stroke", "shape stroke width group label xmin angle", "color fill linetype"),
    "stat_pde_curve": _CURVES,
    "stat_pseudo_obs": _POINTS,
    "stat_reldist": ("shape stroke", "shape stroke width label xmin angle", ""),
    "stat_shift": ("shape stroke", "shape stroke width label xmin angle", ""),
}  # fmt: skip

each = pytest.mark.parametrize("layer", DISTINCT, ids=lambda layer: layer.make.__name__)


def picture(layer, **options):
    """A digest of the panels' pixels; or `REFUSED` or `DROPPED`, if the layer objects."""
    data = options.pop("data", table(240).round({"a": 0}))
    if layer.make is pdist.geom_intervals:  # its `width` shows only in dodged groups
        options["more"] = {"shape": "q"}
    bare = p9.theme_classic() + p9.theme(legend_position="none", figure_size=(2.5, 2.5))
    try:
        with messages() as found:
            image = pixels(layer.plot(data, **options) + bare + TRANSLUCENT)
    except PlotnineError:
        return REFUSED
    if any("Dropped" in message for message in found):
        return DROPPED
    assert not found, options
    return hashlib.sha256(image).hexdigest()


def outcome(before, after):
    assert before not in (REFUSED, DROPPED)
    if after in (REFUSED, DROPPED):
        return after
    return CHANGES if after != before else "is ignored"


@estimating()
def test_every_option_changes_the_picture(layer):
    found, expected, plain = {}, {}, picture(layer)
    for name in layer.stat.DEFAULT_PARAMS | layer.make.DEFAULT_PARAMS:
        keys = [f"{layer.make.__name__}.{name}", f"{layer.stat.__name__}.{name}", name]
        if ELSEWHERE.intersection(keys):
            continue
        value, needed = next(OPTIONS[key] for key in keys if key in OPTIONS)
        needed = {k: v for k, v in needed.items() if k in layer.options}
        before = picture(layer, **needed) if needed else plain
        found[name] = outcome(before, picture(layer, **needed | {name: value}))
        expected[name] = REFUSED if keys[0] in REFUSED_OPTIONS else CHANGES
    assert found == expected


@each
def test_every_aesthetic_changes_the_picture(layer):
    constants, refused, dropped = map(str.split, UNUSED_AESTHETICS[layer.make.__name__])
    before = picture(layer)
    assert {
        name: outcome(before, picture(layer, **{name: value}))
        for name, value in CONSTANTS.items()
    } == dict.fromkeys(CONSTANTS, CHANGES) | dict.fromkeys(constants, REFUSED)
    if layer.stat:
        unused = dict.fromkeys(refused, REFUSED) | dict.fromkeys(dropped, DROPPED)
        assert {
            name: outcome(before, picture(layer, mapping=aes(**{name: column})))
            for name, column in MAPPED.items()
        } == dict.fromkeys(MAPPED, CHANGES) | unused


@estimating(lambda layer: {"n_resamples", "n_permutations"} & layer.options.keys())
def test_an_option_that_needs_another_says_so(layer):
    name, other = (
        ("n_resamples", "band")
        if "band" in layer.options
        else ("n_permutations", "level")
    )
    with messages() as found:
        layer.plot(**{name: 30, other: None})
    assert found == [
        f"{layer.make.__name__}: `{name}` changes nothing without `{other}`."
    ]


@estimating()
def test_a_column_given_as_a_constant_is_refused(layer):
    with pytest.raises(PlotnineError, match=r"aes\(weight='w'\)"):
        layer(weight="w")


def test_a_crash_does_not_pass_for_a_refusal(monkeypatch):
    def broken(self, build):
        return np.zeros(2) + np.zeros(3)

    layer = next(layer for layer in DISTINCT if layer.stat)
    monkeypatch.setattr(layer.stat, "compute", broken)
    with pytest.raises(ValueError, match="broadcast"):
        picture(layer)
