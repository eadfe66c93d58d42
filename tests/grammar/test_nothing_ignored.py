"""Each option and aesthetic of each layer changes the picture, or is refused."""

import hashlib

import numpy as np
import plotnine as p9
import pytest
from plotnine import aes
from plotnine.exceptions import PlotnineError

from tests.layers import DISTINCT, estimating, table
from tests.support import messages, pixels

pytestmark = pytest.mark.wide

BAND, TEST = {"band": 0.8, "n_resamples": 9}, {"level": 0.8, "n_permutations": 9}

SPIKED = table(240).assign(a=lambda t: t["a"].where(t.index % 3 > 0, 0))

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
    "orientation": ("y", {}),
    "peak": ("group", {"mapping": aes(y="b * (1 + 3 * (g == 'left'))")}),
    "position": (p9.position_nudge(0.1, 3), {}),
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
    "intervals": (0.5, {}),
    "point": ("mean", {}),
    "geom_ridges.scale": ("width", {}),
    "geom_raincloud.box": (False, {}),
    "stat_sectioned.smooth": (False, {}),
    "stat_knn_reldens.method": ("distances", {}),
    "stat_reldist.bins": (7, {"method": "bins"}),
    "stat_reldist.method": ("bins", {}),
    "stat_sectioned.method": ("kde", {}),
}  # fmt: skip
#: These have tests of their own. The fast mixture is meant to look like the exact one.
ELSEWHERE = {
    "geom",
    "labels",
    "na_rm",
    "stat_copula_points.random_state",
    "CopulaParallelStat.random_state",
    "stat_mixdecomp.method",
    "stat_mixdensity.method",
}
CONSTANTS = {"alpha": 0.3, "color": "lime", "fill": "lime", "linetype": "dotted", "shape": "s", "size": 3.1, "stroke": 1}  # fmt: skip
MAPPED = [
    *CONSTANTS,
    "weight",
    "freq",
    "width",
    "group",
    "label",
    "compare",
    "xmin",
    "angle",
]

each = pytest.mark.parametrize("layer", DISTINCT, ids=lambda layer: layer.make.__name__)


def picture(layer, **options):
    """A digest of the panels; None if the layer objects, in an error or a warning."""
    data = options.pop("data", table(240).round({"a": 0}))
    bare = p9.theme_classic() + p9.theme(legend_position="none", figure_size=(2.5, 2.5))
    try:
        with messages() as found:
            image = pixels(layer.plot(data, **options) + bare)
    except PlotnineError:
        return None
    return None if found else hashlib.sha256(image).hexdigest()


@each
def test_every_option_changes_the_picture(layer):
    for name in layer.stat.DEFAULT_PARAMS if layer.stat else ():
        key = f"{layer.stat.__name__}.{name}"
        if not {name, key} & ELSEWHERE:
            value, needed = (
                OPTIONS.get(f"{layer.make.__name__}.{name}")
                or OPTIONS.get(key)
                or OPTIONS[name]
            )
            needed = {k: v for k, v in needed.items() if k in layer.options}
            before = picture(layer, **needed)
            assert before and picture(layer, **needed | {name: value}) != before, name


@each
def test_every_aesthetic_changes_the_picture(layer):
    before = picture(layer)
    for name, value in CONSTANTS.items():
        assert picture(layer, **{name: value}) != before, name
    for name in MAPPED if layer.stat else ():
        column = (
            "b"
            if name in ("weight", "width", "xmin", "angle", "stroke", "size")
            else "p"
        )
        column = {"weight": "b**4", "freq": "1 + 5 * (b > 40)"}.get(name, column)
        assert picture(layer, mapping=aes(**{name: column})) != before, name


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
