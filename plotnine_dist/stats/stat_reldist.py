from __future__ import annotations

from functools import partial

import pandas as pd
from plotnine import after_stat, geom_bar, geom_col

from ..estimators.relative import reldist
from ..estimators.relative.unrounding import SpikeError, require_no_spike
from ..grammar.bands import Curve
from ..grammar.build import Build, Computed
from ..grammar.default_scales import UNIT_AXIS
from ..grammar.joint_stat import Rows, estimate_each, with_constants, with_raw_values
from ..grammar.limits import on_scale
from ..grammar.panels import ComponentsFacet
from ..grammar.text import as_typed, level_text
from ..grammar.two_sample_stat import (
    TwoSampleStat,
    by_component,
    components_shown,
    missing_components,
    ratio_name,
    split,
    warn_of_spike,
)
from ..grammar.value_axis import orient_curve


class stat_reldist(TwoSampleStat):
    """The relative density of one variable, against the reference's quantile.

    Above the line at 1, the comparison is over-represented. Tied values are spread
    over the quantiles that they occupy.

    Parameters
    ----------
    {mapping}
    {samples}
    component : str
        "overall", or the part of it due to "location" or "scale", or the shape left
        after each: "shape", "shape_ls". The quantiles are those of the denominator:
        the reference, moved as far as the component asks.
    method : {"smooth", "bins"}
        A kernel estimate with no bias from the boundaries, or a histogram.
    bins : int
        The histogram's number of bins.
    {band}
    {curve_orientation}
    {random_state}
    geom : str or geom
        The default draws the curve, any band, and the line at 1. "col" draws a bar for
        each bin.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x`` or ``y``, ``compare``, ``weight``, ``freq``, ``color``,
    ``fill``, ``alpha``, ``size``, ``linetype``. The values are read raw: the scale and
    limits of their axis act on the quantiles.

    **Computed variables:** ``quantile``, ``ratio``, ``component``, and with a band,
    ``ymin`` and ``ymax``.

    All values beyond the reference's range count at quantile 0 or 1. Rounded values are
    spread over their step before they are moved. A spike cannot be moved, so it leaves
    no component but the overall one, with a warning.

    References
    ----------
    Handcock and Morris (1999), Relative distribution methods in the social sciences,
    Springer.

    Examples
    --------
    >>> masses = ggplot(penguins, aes("body_mass_g", compare="sex"))
    >>> plot = masses + stat_reldist(band=0.9)
    """

    REQUIRED_AES = {"compare"}
    DEFAULT_AES = {"y": after_stat("ratio"), "weight": None, "freq": None}
    DEFAULT_PARAMS = {
        "geom": "banded_line",
        "position": "identity",
        "na_rm": False,
        "reference": None,
        "comparison": None,
        "component": "overall",
        "method": "smooth",
        "bins": 10,
        "band": None,
        "n_resamples": 199,
        "orientation": None,
        "random_state": 0,
    }
    RULES = reldist.RULES
    NEEDS = {"bins": ("method", "bins")}
    CREATES = {"quantile", "ratio", "component", "ymin", "ymax"}
    FILLS = (ComponentsFacet,)
    ORDINAL = True

    def read(self, build: Build) -> Build:
        build = with_raw_values(*orient_curve(build, self.params["orientation"]))
        return self.with_samples(
            build.but(required=build.variables, axes={"x": UNIT_AXIS})
        )

    def compute(self, build: Build) -> Computed:
        components = components_shown(build, self.params["component"])
        if "covariation" in components:
            raise ValueError(
                'One variable has no covariation. Use "LS", "LSS" or "LSS+".'
            )
        curves = estimate_each(build, partial(self._curves, components))
        curves = with_constants(build, curves)
        if build.fills_panels:
            curves = by_component(build, curves)
        name = as_typed(build.names[build.variables[0]])
        titles = {
            "x": f"quantile of {name} ({level_text(build.levels[1])})",
            "y": f"relative density ({ratio_name(build)})",
        }
        placed = {panel: self._placed(build, panel, curves[panel]) for panel in curves}
        return Computed(placed, titles=titles, notes=missing_components(build, placed))

    def _curves(self, components: list[str], build: Build, rows: Rows) -> pd.DataFrame:
        a, b, _ = split(build, rows)
        frames = []
        try:
            if components != ["overall"]:
                require_no_spike(a, b)
        except SpikeError as error:
            if components[0] != "overall":
                raise
            warn_of_spike(build, error)
            components = ["overall"]
        for component in components:
            curve = reldist.relative_distribution(
                a,
                b,
                component=component,
                random_state=build.seed,
                **self.options("method", "bins", "band", "n_resamples"),
            )
            frame = pd.DataFrame({"quantile": curve.quantile, "ratio": curve.ratio})
            if curve.lower is not None:
                frame = frame.assign(ymin=curve.lower, ymax=curve.upper)
            frames.append(frame.assign(component=component))
        return pd.concat(frames, ignore_index=True)

    def _placed(self, build: Build, panel: int, frame: pd.DataFrame) -> pd.DataFrame:
        frame = frame.assign(x=on_scale(build.scales_of(panel).x, frame["quantile"]))
        if isinstance(build.geom, geom_col | geom_bar):
            if self.params["band"]:
                raise ValueError("Bars cannot show a `band`. Leave out one.")
            if self.params["method"] == "bins":
                frame = _bars(frame)
        curve = Curve(build, panel, frame, "ratio")
        frame = frame.assign(yintercept=curve.heights({"ratio": 1.0}))
        if self.params["band"]:
            ends = ({"ratio": frame[end]} for end in ("ymin", "ymax"))
            frame = frame.assign(**curve.band(*ends))
        return frame


def _bars(staircase: pd.DataFrame) -> pd.DataFrame:
    """A row at the middle of each step, which has a row at either end."""
    starts, ends = (staircase.iloc[i::2].reset_index(drop=True) for i in (0, 1))
    middles = {name: (starts[name] + ends[name]) / 2 for name in ("x", "quantile")}
    return starts.assign(**middles, width=0.95 * (ends["x"] - starts["x"]).abs())
