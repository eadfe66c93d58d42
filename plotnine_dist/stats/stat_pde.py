from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_violin

from ..estimators.common.quantiles import box_summary
from ..estimators.common.rules import FLAG, NONE, Rule, number, one_of, whole
from ..estimators.common.samples import Array, Sample
from ..estimators.common.ties import distinct
from ..estimators.shape import pareto
from ..estimators.shape.description import normal_outline
from ..estimators.shape.strip import jittered_strip
from ..grammar.build import Build, Computed
from ..grammar.canvas import COLOR
from ..grammar.halves import STYLES, halves, without_third_half
from ..grammar.limits import quantiles_on
from ..grammar.slot_stat import SlotStat
from ..tables.messages import listing

_PROBABILITY = number(lambda value: 0 <= value <= 1, "a number from 0 to 1")
_PROBABILITIES = Rule(
    lambda value: (
        isinstance(value, list | tuple | np.ndarray)
        and all(map(_PROBABILITY.accepts, value))
    ),
    "a list of them",
)
#: Each density, and the column of its width.
_WIDTHS = {
    "density": "violinwidth",
    "gaussian": "gaussian_width",
    "density_low": "width_low",
    "density_high": "width_high",
}


class stat_pde(SlotStat):
    """Pareto density of each group, for a mirrored density plot.

    A violin with nothing to tune, which never draws beyond the data.

    Parameters
    ----------
    {mapping}
    scale : {"width", "area", "count"}
        Give a panel's shapes the same width, the same area, or areas by their n.
    min_n, min_unique : int
        A group with fewer rows, or fewer distinct values, is drawn as points,
        jittered across and never along the value axis. Beyond 2,000 rows, tied points
        are thinned in proportion. 0 turns a threshold off.
    gaussian : "auto" or bool
        Outline the robustly fitted normal: where the unweighted tests of
        `~plotnine_dist.estimators.describe_shape` find nothing against it, always,
        or never.
    gaussian_color : color
        The colour of that outline.
    style : {"full", "left", "right", "left-right", "right-left", "split"}
        Which halves to draw. "split" joins two fill groups into one shape.
    draw_quantiles : float or list of float, optional
        Lines at these quantiles of the data.
    box : bool
        Add a narrow box plot.
    radius : float, optional
        Half the window's width, on the transformed scale, in place of the Pareto
        radius.
    width : float, optional
        The width of a slot; by default 0.9 of the distance between slots.
    spread_ties : bool
        Spread tied values over their rounding step, so that rounded data have no teeth.
    {band}
    {orientation}
    {random_state}
    geom : str or geom
        What draws the result. "violin" has no points, and gives small groups a
        density too.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x`` and ``y`` (groups and values, either way round, or the values
    alone), ``weight``, ``group``, ``width``, ``fill``, ``color``, ``alpha``, ``size``,
    ``linetype``.

    **Computed variables:** ``density``; ``scaled``, with a peak of 1; ``count``, the
    density times ``n``; ``n``, the effective size; ``radius``; ``violinwidth``;
    ``gaussian``, the normal's density; ``density_low`` and ``density_high``, the band;
    and ``part``, which is "density", "point", "quantile" or "box".

    A box window gives a rough outline, and small bumps are mostly chance; `band`
    shows how much.

    References
    ----------
    Thrun, Gehlert and Ultsch (2020), Analyzing the fine structure of distributions,
    PLoS ONE 15(10).

    Examples
    --------
    >>> plot = ggplot(diamonds, aes("cut", "carat")) + geom_mirrored(box=True)
    """

    DEFAULT_PARAMS = {
        "geom": "mirrored",
        "position": "dodge",
        "na_rm": False,
        "scale": "width",
        "min_n": 50,
        "min_unique": 12,
        "gaussian": "auto",
        "gaussian_color": "#B5179E",
        "style": "full",
        "draw_quantiles": None,
        "box": False,
        "radius": None,
        "width": None,
        "spread_ties": True,
        "band": None,
        "n_resamples": 199,
        "orientation": None,
        "random_state": 0,
    }
    RULES = {
        **SlotStat.RULES,
        **pareto.RULES,
        "scale": one_of("width", "area", "count"),
        "min_n": whole(0),
        "min_unique": whole(0),
        "gaussian": one_of("auto") | FLAG,
        "gaussian_color": COLOR,
        "style": one_of(*STYLES),
        "draw_quantiles": _PROBABILITY | _PROBABILITIES | NONE,
        "box": FLAG,
    }
    NEEDS = {"gaussian_color": ("gaussian", None)}
    CREATES = {*_WIDTHS, "violinwidth", "scaled", "count", "n", "radius", "part"}

    def compute(self, build: Build) -> Computed:
        style = self.params["style"]
        groups = self.slots(without_third_half(build) if style == "split" else build)
        groups = groups.assign(half=halves(groups.constants, style))
        panels = groups.estimate(partial(self._columns, build))
        if not build.hosted:
            small = [i for i, s in enumerate(groups.samples) if self._is_small(s)]
            if small:
                build.warn(
                    f"The rows of {listing(map(groups.name, small))} stand in for a "
                    'density. For violins, write `stat_pde(geom="violin")`.'
                )
        return Computed({p: self._with_widths(frame) for p, frame in panels.items()})

    def _is_small(self, sample: Sample) -> bool:
        enough = max(self.params["min_unique"], 2)
        return sample.n < self.params["min_n"] or len(distinct(sample).values) < enough

    def _columns(self, build: Build, i: int, sample: Sample) -> dict[str, Any]:
        """One group's curve or points, and after them the marks on it."""
        marks = self._marks(build, sample)
        at = np.concatenate([[], *marks.values()])
        curves: dict[str, Array | None] = {}
        if self._is_small(sample) and not isinstance(build.geom, geom_violin):
            y, offset = jittered_strip(distinct(sample), build.seed)
            part, radius = "point", np.nan
        else:
            y, radius, curves = self._curves(sample, build.seed)
            part, offset = "density", np.zeros(len(y))
        parts = np.repeat([part, *marks], [len(y), *map(len, marks.values())])
        columns = {
            "y": np.append(y, at),
            "part": parts.astype(object),
            "offset": np.pad(offset, (0, len(at))),
        }
        for name in _WIDTHS:
            curve = curves.get(name)
            columns[name] = np.full(len(parts), np.nan)
            if curve is not None:
                columns[name] = np.append(curve, np.interp(at, y, curve))
        order = np.argsort(columns["y"], kind="stable")
        return {k: v[order] for k, v in columns.items()} | {
            "n": sample.n,
            "radius": radius,
        }

    def _curves(
        self, sample: Sample, seed: int
    ) -> tuple[Array, float, dict[str, Array | None]]:
        estimate = pareto.pareto_density(
            sample.values,
            weights=sample.weights,
            random_state=seed,
            **self.options("radius", "spread_ties", "band", "n_resamples"),
        )
        wanted = self.params["gaussian"]
        normal = None
        if wanted:
            normal = normal_outline(sample, estimate.grid, always=wanted != "auto")
        curves = (estimate.density, normal, estimate.lower, estimate.upper)
        return estimate.grid, estimate.radius, dict(zip(_WIDTHS, curves, strict=True))

    def _marks(self, build: Build, sample: Sample) -> dict[str, Array]:
        marks = {}
        if np.size(levels := self.params["draw_quantiles"]) and levels is not None:
            marks["quantile"] = quantiles_on(
                build.scales_of(1).y, sample, np.atleast_1d(levels)
            )
        if self.params["box"]:
            marks["box"] = box_summary(sample)
        return marks

    def _with_widths(self, frame: pd.DataFrame) -> pd.DataFrame:
        def peak(column: pd.Series) -> pd.Series:
            return column.groupby(frame["group"]).transform("max")

        scale = self.params["scale"]
        size = frame["n"] if scale == "count" else 1
        # The normal may reach into the gap between slots, but no further.
        curves = frame[["density", "density_high"]].assign(
            normal=frame["gaussian"] / 1.1
        )
        widest = curves.max(axis=1) * size
        unit = (peak(widest) if scale == "width" else widest.max()) / size
        frame = frame.assign(
            **{width: frame[density] / unit for density, width in _WIDTHS.items()},
            scaled=frame["density"] / peak(frame["density"]),
            count=frame["density"] * frame["n"],
            xmin=frame["x"] - frame["width"] / 2,
            xmax=frame["x"] + frame["width"] / 2,
        )
        return frame.fillna({"violinwidth": 0})
