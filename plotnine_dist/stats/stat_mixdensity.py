from __future__ import annotations

from typing import Any

import pandas as pd
from plotnine import after_stat, scale_fill_manual

from ..estimators.mixture import curves as mixture_curves
from ..estimators.mixture import decomposition as mixture
from ..grammar.default_scales import BLUE, VERMILION
from ..grammar.group_stat import select_curve
from ..grammar.joint_stat import Rows
from ..grammar.limits import visible_range
from ..grammar.text import as_typed, level_text
from ..grammar.two_sample_stat import TwoSampleStat
from ..scales.scale_mixdecomp import part_labels, scale_fill_mixdecomp
from ..tables.columns import as_values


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
        The decomposition.
    bandwidth : float, optional
        The Gaussian kernel's sd, in pooled sds. The default is Scott's rule.
    method : {"auto", "exact"}
        "auto" may bin and filter.
    {curve_orientation}
    geom : str or geom
        What draws the result.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x`` or ``y``, ``compare``, ``weight``, ``fill``, ``color``,
    ``alpha``, ``size``, ``linetype``.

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
        "orientation": None,
    }
    RULES = {**mixture.RULES, **mixture_curves.RULES}
    CREATES = {"density", "component", "proportion"}
    FILLS = ()

    def select(self, frame: pd.DataFrame, source: pd.DataFrame) -> pd.DataFrame:
        frame, axis = select_curve(self, frame)
        self.dimensions = [axis]
        values = as_values(frame[axis], self.names[axis])
        return self.select_samples(frame.assign(**{axis: values}))

    def compute(self, data: pd.DataFrame, layout: Any) -> dict[int, pd.DataFrame]:
        self.names["x"], self.dimensions = self.names[self.dimensions[0]], ["x"]
        return super().compute(data, layout)

    def estimate(self, rows: Rows) -> pd.DataFrame:
        a, b, others = self.split(rows)
        fit = mixture.KernelFit.of(a, b, **self.options("bandwidth", "method"))
        grid, curves, weights = mixture_curves.mixture_curves(
            fit, **self.options("norm", "show")
        )
        levels = self._levels()
        frames = [
            pd.DataFrame({"x": grid, "density": curves[part]}).assign(
                component=levels[part], proportion=weights[part], group=group
            )
            for group, part in enumerate(reversed(levels), start=1)  # common is behind
        ]
        frame = pd.concat(frames, ignore_index=True)
        frame["component"] = pd.Categorical(frame["component"], list(levels.values()))
        return self.with_constants(frame, others)

    def _levels(self) -> dict[str, Any]:
        if self.params["show"] == "components":
            return {part: part for part in mixture.PARTS}
        return {"excess": self.comparison, "deficit": self.reference}

    def place(
        self, results: dict[int, pd.DataFrame], layout: Any
    ) -> dict[int, pd.DataFrame]:
        return {
            panel: frame[
                frame["x"].between(*visible_range(self.scales_of(layout, panel).x))
            ]
            for panel, frame in results.items()
        }

    def default_scales(self) -> list[Any]:
        limits = list(self._levels().values())
        if self.params["show"] == "components":
            labels = part_labels(self.comparison, self.reference)
            return [scale_fill_mixdecomp(limits=limits, labels=labels)]
        labels = {level: level_text(level) for level in limits}
        return [scale_fill_manual([VERMILION, BLUE], limits=limits, labels=labels)]

    def default_labels(self) -> dict[str, str]:
        height = "share" if self.params["show"] == "share" else "density"
        return {"y": height, "fill": as_typed(self.names["compare"])}
