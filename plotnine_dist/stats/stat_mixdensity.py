from __future__ import annotations

from typing import Any

import pandas as pd
from plotnine import after_stat

from ..estimators.mixture import curves, decomposition
from ..grammar.build import Build, Computed
from ..grammar.joint_stat import Rows, estimate_each, with_constants
from ..grammar.limits import visible_range
from ..grammar.panels import CompareFacet
from ..grammar.text import as_typed
from ..grammar.two_sample_stat import (
    TwoSampleStat,
    rows_by_comparison,
    sample_text,
    split,
)
from ..grammar.value_axis import orient_curve, with_values
from ..scales.level_legend import LevelLegend
from ..scales.scale_mixdecomp import parts_legend


class stat_mixdensity(TwoSampleStat):
    """The densities of a mixture decomposition over one variable, as filled curves.

    Parameters
    ----------
    {mapping}
    {samples}
    show : {"components", "samples", "share"}
        The densities of excess, deficit and common ground; those of the two samples;
        or each sample's share of their sum (Eq 2.18).
    norm : {"l1", "l2"}
        The decomposition into components.
    bandwidth : float, optional
        The Gaussian kernel's sd, in pooled sds. The default is Scott's rule.
    method : {"auto", "exact"}
        "auto" may bin and filter.
    {margins}
    {curve_orientation}
    geom : str or geom
        What draws the result.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x`` or ``y``, ``compare``, ``weight``, ``freq``, ``fill``,
    ``color``, ``alpha``, ``size``, ``linetype``.

    **Computed variables:** ``density``, the curve's height; ``component``, which is
    "excess", "deficit" or "common", or else the sample, mapped to ``fill``; and
    ``proportion``, the curve's weight in the mixture.

    Each component has an area of 1, however little the samples differ. For areas in
    proportion, map ``y=after_stat("density * proportion")``.

    References
    ----------
    Gous and Buja (2004), Visual comparison of datasets using mixture decompositions,
    Journal of Computational and Graphical Statistics 13(1), 1-19, Fig 4.

    Examples
    --------
    >>> plot = ggplot(penguins, aes("body_mass_g", compare="sex")) + stat_mixdensity()
    """

    REQUIRED_AES = {"compare"}
    DEFAULT_AES = {
        "y": after_stat("density"),
        "fill": after_stat("component"),
        "weight": None,
        "freq": None,
    }
    DEFAULT_PARAMS = {
        "geom": "banded_line",
        "position": "identity",
        "na_rm": False,
        "reference": None,
        "comparison": None,
        "show": "components",
        "norm": "l1",
        "bandwidth": None,
        "method": "auto",
        "margins": "auto",
        "orientation": None,
    }
    RULES = {**decomposition.RULES, **curves.RULES}
    CREATES = {"density", "component", "proportion"}
    FILLS = (CompareFacet,)

    def read(self, build: Build) -> Build:
        build, axis = orient_curve(build, self.params["orientation"])
        build = self.with_samples(with_values(build, axis))
        return build.but(
            variables=("x",), names={**build.names, "x": build.names[axis]}
        )

    def compute(self, build: Build) -> Computed:
        name, show = as_typed(build.names["compare"]), self.params["show"]
        legend = LevelLegend.of_samples(name, list(build.levels), build.levels[0])
        if show == "components":
            legend = parts_legend(
                name, *(f"more {sample_text(build, v)}" for v in build.levels), "common"
            )
        return Computed(
            with_constants(
                build, estimate_each(build, self._curves, rows_by_comparison)
            ),
            {"component": legend},
            {"y": "share" if show == "share" else "density"},
        )

    def _curves(self, build: Build, rows: Rows) -> pd.DataFrame:
        a, b, _ = split(build, rows)
        fit = decomposition.KernelFit.of(
            a, b, **self.options("bandwidth", "method", "margins")
        )
        grid, heights, weights = curves.mixture_curves(
            fit, **self.options("norm", "show")
        )
        levels: dict[str, Any] = dict(
            zip(("excess", "deficit"), build.levels, strict=True)
        )
        if self.params["show"] == "components":
            levels = {part: part for part in decomposition.PARTS}
        frames = [
            pd.DataFrame({"x": grid, "density": heights[part]}).assign(
                component=levels[part], proportion=weights[part], group=group
            )
            for group, part in enumerate(reversed(levels), start=1)  # common is behind
        ]
        frame = pd.concat(frames, ignore_index=True)
        frame["component"] = pd.Categorical(frame["component"], list(levels.values()))
        return frame[frame["x"].between(*visible_range(build.scales_of(rows.panel).x))]
