from __future__ import annotations

from typing import Any

import pandas as pd
from plotnine import after_stat

from ..estimators.relative import reldist
from ..grammar.bands import band, heights
from ..grammar.default_scales import UNIT_AXIS, Axis
from ..grammar.group_stat import select_curve
from ..grammar.joint_stat import Rows
from ..grammar.limits import on_scale
from ..grammar.panels import ComponentsFacet
from ..grammar.text import as_typed, level_text
from ..grammar.two_sample_stat import TwoSampleStat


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
        The default draws the curve, any band, and the line at 1.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x`` or ``y``, ``compare``, ``weight``, ``color``, ``fill``,
    ``alpha``, ``size``, ``linetype``. The values are read raw: the scale and limits of
    their axis act on the quantiles.

    **Computed variables:** ``quantile``, ``ratio``, ``component``, and with a band,
    ``ymin`` and ``ymax``.

    All values beyond the reference's range count at quantile 0 or 1.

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
    DEFAULT_AES = {"y": after_stat("ratio"), "weight": None}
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
    CREATES = {"quantile", "ratio", "component", "ymin", "ymax"}
    FILLS = (ComponentsFacet,)
    ORDINAL = True

    def select(self, frame: pd.DataFrame, source: pd.DataFrame) -> pd.DataFrame:
        self.dimensions = []
        return self.select_samples(self.select_raw(*select_curve(self, frame)))

    def compute(self, data: pd.DataFrame, layout: Any) -> dict[int, pd.DataFrame]:
        self._components = [self.params["component"]]
        if self.fills_panels:
            self._components = list(self.facet.components)
            if "covariation" in self._components:
                raise ValueError(
                    'One variable has no covariation. Use "LS", "LSS" or "LSS+".'
                )
        return super().compute(data, layout)

    def estimate(self, rows: Rows) -> pd.DataFrame:
        a, b, others = self.split(rows)
        frames = []
        for component in self._components:
            curve = reldist.relative_distribution(
                a,
                b,
                component=component,
                random_state=self.seed,
                **self.options("method", "bins", "band", "n_resamples"),
            )
            frame = pd.DataFrame({"quantile": curve.quantile, "ratio": curve.ratio})
            if curve.lower is not None:
                frame = frame.assign(ymin=curve.lower, ymax=curve.upper)
            frames.append(frame.assign(component=component))
        return self.with_constants(pd.concat(frames, ignore_index=True), others)

    def place(
        self, results: dict[int, pd.DataFrame], layout: Any
    ) -> dict[int, pd.DataFrame]:
        if self.fills_panels:
            results = self.by_component(results[1])
        placed = {}
        for panel, frame in results.items():
            scales = self.scales_of(layout, panel)
            frame = frame.assign(x=on_scale(scales.x, frame["quantile"]))
            frame["yintercept"] = heights(self, scales.y, frame, {"ratio": 1.0})
            if self.params["band"]:
                ends = ({"ratio": frame[end]} for end in ("ymin", "ymax"))
                frame = frame.assign(**band(self, scales.y, frame, *ends))
            placed[panel] = frame
        return placed

    def position_scales(self) -> dict[str, Axis]:
        return {"x": UNIT_AXIS}

    def default_labels(self) -> dict[str, str]:
        name = as_typed(self.names[self.dimensions[0]])
        return {
            "x": f"quantile of {name} ({level_text(self.reference)})",
            "y": f"relative density ({self.ratio_name})",
        }
