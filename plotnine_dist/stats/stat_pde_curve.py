from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from plotnine import after_stat, position_fill, position_stack

from ..estimators.common.samples import Sample
from ..estimators.shape import pareto
from ..grammar.bands import Curve
from ..grammar.build import Build, Computed
from ..grammar.group_stat import Groups, GroupStat


class stat_pde_curve(GroupStat):
    """Pareto density as a curve over one variable, as ``geom_density`` draws one.

    Parameters
    ----------
    {mapping}
    radius : float, optional
        Half the window's width, on the transformed scale, in place of the Pareto
        radius.
    spread_ties : bool
        Spread tied values over their rounding step, so that rounded data have no teeth.
    {band}
    {curve_orientation}
    {random_state}
    geom : str or geom
        The default draws a line, any band, and the area if ``fill`` is given. "line",
        "area", "step" and "ribbon" work too.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x`` or ``y``, ``weight``, ``group``, ``color``, ``fill``,
    ``alpha``, ``size``, ``linetype``.

    **Computed variables:** ``density``; ``scaled``, with a peak of 1; ``count``, the
    density times ``n``; ``n``, the effective size; ``radius``; and with a band,
    ``ymin`` and ``ymax``.

    A constant group has no density, and is skipped with a warning.

    References
    ----------
    Thrun, Gehlert and Ultsch (2020), Analyzing the fine structure of distributions,
    PLoS ONE 15(10).

    Examples
    --------
    >>> plot = ggplot(faithful, aes("eruptions")) + stat_pde_curve(band=0.9)
    """

    DEFAULT_AES = {"y": after_stat("density"), "weight": None}
    DEFAULT_PARAMS = {
        "geom": "banded_line",
        "position": "identity",
        "na_rm": False,
        "radius": None,
        "spread_ties": True,
        "band": None,
        "n_resamples": 199,
        "orientation": None,
        "random_state": 0,
    }
    RULES = pareto.RULES
    CREATES = {"density", "scaled", "count", "n", "radius", "ymin", "ymax"}

    def compute(self, build: Build) -> Computed:
        groups = Groups.of(build, "x")
        panels = groups.estimate(partial(self._columns, groups))
        if isinstance(build.position, position_stack):
            if self.params["band"]:
                raise ValueError("Stacked curves cannot have a `band`. Leave out one.")
            shares = isinstance(build.position, position_fill)
            panels = {p: _on_one_grid(frame, shares) for p, frame in panels.items()}
        return Computed(panels, titles={"y": "density"})

    def _columns(self, groups: Groups, i: int, sample: Sample) -> dict[str, Any]:
        estimate = pareto.pareto_density(
            sample.values,
            weights=sample.weights,
            random_state=groups.build.seed,
            **self.options("radius", "spread_ties", "band", "n_resamples"),
        )
        factors = {
            "density": 1,
            "scaled": 1 / estimate.density.max(),
            "count": sample.n,
        }

        def variables(density: Any) -> dict[str, Any]:
            return {name: density * factor for name, factor in factors.items()}

        columns = variables(estimate.density)
        columns |= {"x": estimate.grid, "n": sample.n, "radius": estimate.radius}
        if self.params["band"]:
            rows = pd.DataFrame({**groups.constants.iloc[i], **columns})
            curve = Curve(groups.build, groups.panels[i], rows, "density")
            columns |= curve.band(variables(estimate.lower), variables(estimate.upper))
        return columns


def _on_one_grid(frame: pd.DataFrame, shares: bool) -> pd.DataFrame:
    """The curves at the same points, which a position needs to stack them."""
    x, curves = np.unique(frame["x"]), []
    for _, rows in frame.groupby("group"):
        heights = {
            name: np.interp(x, rows["x"], rows[name], left=0, right=0)
            for name in ("density", "scaled", "count")
        }
        curves.append(rows.iloc[np.zeros(len(x), int)].assign(x=x, **heights))
    stacked = pd.concat(curves, ignore_index=True)
    if shares:  # no data, no shares
        return stacked[stacked.groupby("x")["density"].transform("any")]
    return stacked
