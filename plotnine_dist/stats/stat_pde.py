from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_violin

from ..estimators.samples.quantiles import box_summary
from ..estimators.samples.sample import Array, Sample
from ..estimators.samples.ties import Distinct
from ..estimators.shape import pareto
from ..estimators.shape.description import ShapeTests
from ..estimators.shape.strip import jittered_strip, thinned
from ..estimators.support import rules
from ..estimators.support.rules import Choice
from ..estimators.values.profile import Spikes
from ..grammar.bases.options import BAND, LABELS, OUTLINE
from ..grammar.drawing.canvas import COLOR, LINETYPE
from ..grammar.groups import bars
from ..grammar.groups.curves import FULL_BAR, curve_of
from ..grammar.groups.group_stat import Groups
from ..grammar.groups.slot_stat import STYLES, SlotStat, halves, without_third_half
from ..grammar.hosting.build import Build, Computed
from ..grammar.scaling.limits import quantiles_on
from ..tables.messages import listing
from .joined_points import JoinedPoints, joins

_PROBABILITY = rules.number(lambda value: 0 <= value <= 1, "a number from 0 to 1")
QUANTILE_STYLE = ("quantile_color", "quantile_linetype", "quantile_size")
#: Each drawn density, and the column of its width.
_WIDTHS = {
    "smoothed": "violinwidth",
    "gaussian": "gaussian_width",
    "smoothed_low": "width_low",
    "smoothed_high": "width_high",
}
_CURVES = ("density", "density_low", "density_high", *_WIDTHS)


class stat_pde(SlotStat):
    """Pareto density of each group, for a mirrored density plot.

    A violin with nothing to tune, which never draws beyond the data.

    Parameters
    ----------
    {mapping}
    scale : {"width", "area", "count"}
        Give a panel's shapes the same width, the same area, or areas by their n.
    min_n : int
        A group with fewer rows is drawn as points, jittered across and never along the
        value axis. 0 turns this off.
    min_unique : int
        A group with fewer distinct values is all bars; without `spikes` it is points,
        of which tied ones beyond 2,000 are thinned in proportion. 0 turns this off.
    gaussian : "auto", "paper" or bool
        Outline the robustly fitted normal: where the tests of
        `~plotnine_dist.estimators.describe_shape` find nothing against it; where the
        paper's do, which overlook the tails; always; or never.
    gaussian_color : color
        The colour of that outline.
    style : {"full", "left", "right", "left-right", "right-left", "split"}
        Which halves to draw. "split" joins two fill groups into one shape.
    draw_quantiles : float or list of float, optional
        Lines at these quantiles of the data.
    quantile_color, quantile_linetype, quantile_size : optional
        Their style; by default solid, in the outline's colour.
    box : bool
        Add a narrow box plot.
    radius : float, optional
        Half the window's width, on the transformed scale, in place of the Pareto
        radius.
    width : float, optional
        The width of a slot; by default 0.9 of the distance between slots.
    {spikes}
    {band}
    {orientation}
    {random_state}
    {labels}
    geom : str or geom
        What draws the result. "violin" has no points, and gives small groups a
        density too.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x`` and ``y`` (groups and values, either way round, or the values
    alone), ``weight``, ``freq``, ``cluster``, ``group``, ``width``, ``fill``,
    ``color``, ``alpha``, ``size``, ``linetype``.

    **Computed variables:** ``part``, which is "density", "spike", "point", "quantile"
    or "box"; ``density``, whose area is 1 less the spikes' ``share``; ``smoothed``,
    which is drawn; ``scaled``, the density with a peak of 1; ``count``, the density
    times ``n``; ``n``, the effective size; ``radius``; ``violinwidth``; ``gaussian``,
    the normal's density; and ``density_low`` and ``density_high``, the band.

    The lengths of a panel's bars are as their shares. The longest fills its slot
    if it holds half a group, or if some group is all bars. `band` shows how far
    chance may move a shape.

    {mirrored_paper}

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
        "quantile_color": None,
        "quantile_linetype": "solid",
        "quantile_size": None,
        "box": False,
        "radius": None,
        "width": None,
        **OUTLINE,
        **BAND,
        "orientation": None,
        **LABELS,
    }
    RULES = {
        **SlotStat.RULES,
        **pareto.RULES,
        **bars.RULES,
        "scale": rules.one_of("width", "area", "count"),
        "min_n": rules.whole(0),
        "min_unique": rules.whole(0),
        "gaussian": rules.one_of("auto", "paper") | rules.FLAG,
        "gaussian_color": COLOR,
        "style": rules.one_of(*STYLES),
        "draw_quantiles": _PROBABILITY | rules.list_of(_PROBABILITY) | rules.NONE,
        "quantile_color": COLOR | rules.NONE,
        "quantile_linetype": LINETYPE,
        "quantile_size": rules.POSITIVE | rules.NONE,
        "box": rules.FLAG,
    }
    NEEDS = {
        "gaussian_color": ("gaussian", None),
        **dict.fromkeys(QUANTILE_STYLE, ("draw_quantiles", None)),
    }
    CREATES = {
        *("density", "density_low", "density_high", "smoothed", "gaussian", "share"),
        *("violinwidth", "scaled", "count", "n", "radius", "part"),
    }

    def read(self, build: Build) -> Build:
        if joins(build) and "cluster" not in build.rows:
            raise build.error(
                "`join=True` needs to know which points belong together. Map the "
                'column of subjects or pairs, as in `aes(cluster="id")`.'
            )
        return super().read(build)

    def compute(self, build: Build) -> Computed:
        style = self.params["style"]
        groups = self.slots(without_third_half(build) if style == "split" else build)
        groups = groups.assign(half=halves(groups.constants, style))
        small = [sample.n < self.params["min_n"] for sample in groups.samples]
        wanted, min_unique = self.params["spikes"], self.params["min_unique"]
        spikes = bars.spikes_of(groups, wanted, small, min_unique)
        if style == "split":
            spikes = bars.alike_in_slots(groups, spikes)
        self._warn_of_points(groups, small)
        joined = JoinedPoints.of(groups) if joins(build) else None
        panels = groups.estimate(lambda i, _: self._rows(groups, i, spikes[i], joined))
        panels = {panel: self._with_widths(rows) for panel, rows in panels.items()}
        outlined = any(rows["gaussian"].notna().any() for rows in panels.values())
        draws_it = "gaussian_color" in getattr(build.host.geom, "DEFAULT_PARAMS", ())
        key = "Dashed: a fitted normal." if outlined and draws_it else ""
        return Computed(panels, key=key)

    def _warn_of_points(self, groups: Groups, small: list[bool]) -> None:
        build, few = groups.build, np.flatnonzero(small).tolist()
        if len(few) and not build.hosted:
            build.warn(
                f"The rows of {listing(map(groups.name, few))} stand in for a density. "
                'For violins, write `stat_pde(geom="violin")`.'
            )
        weighted = [i for i in few if groups.samples[i].size >= self.params["min_n"]]
        if weighted and bars.draws_bars(build):
            build.warn(
                f"The weights of {listing(map(groups.name, weighted))} leave under "
                f"{self.params['min_n']} effective rows, so these are points, sized by "
                "weight. If the weights count rows, map them to `freq` instead."
            )

    def _rows(
        self, groups: Groups, i: int, spikes: Spikes, joined: JoinedPoints | None
    ) -> dict[str, Any]:
        """One group's curve and bars, or its points, and the marks on them."""
        build, sample = groups.build, groups.samples[i]
        too_few = self._too_few(sample, spikes)
        if too_few and not isinstance(build.host.geom, geom_violin):
            groups.choose(i, too_few)
            body = {} if joined else _points(sample.distinct, build.seed)
        else:
            groups.choose(i, spikes.choice)
            body = self._curve(groups, i, spikes) if spikes.rest else {}
        marks = []
        for part, at in self._marks(build, sample).items():
            names = body.keys() & _CURVES
            on_curve = {n: np.interp(at, body["y"], body[n], 0, 0) for n in names}
            marks.append({"y": at, "part": part, "offset": 0.0, **on_curve})
        if joined:
            marks.append(joined.rows(i))
        elif getattr(build.host.geom, "RAINS", False) and body.get("part") != "point":
            marks.append(_points(thinned(sample.distinct), build.seed))
        spiked = {"y": spikes.values, "part": "spike", "share": spikes.shares}
        rows = bars.stacked(body, spiked | {"offset": 0.0}, *marks, order_by="y")
        absent = {name: np.nan for name in _CURVES if name not in rows}
        return rows | absent | {"n": sample.n, "radius": body.get("radius", np.nan)}

    def _too_few(self, sample: Sample, spikes: Spikes) -> Choice | None:
        """The option by which a group is drawn as points, if any."""
        min_n, min_unique = self.params["min_n"], self.params["min_unique"]
        if sample.n < min_n:
            return Choice("min_n", min_n, f"{sample.n:.0f} rows are drawn as points")
        if not len(spikes.values) and len(sample.distinct) < max(min_unique, 2):
            return Choice("min_unique", min_unique, "so few values are drawn as points")
        return None

    def _curve(self, groups: Groups, i: int, spikes: Spikes) -> dict[str, Any]:
        options = self.options("radius", "spread_ties", "smooth", "band", "n_resamples")
        curve = curve_of(groups, i, spikes, "y", **options)
        curve["offset"] = 0.0
        rule = self.params["gaussian"]
        if spikes.rest and rule and not (len(spikes.values) and isinstance(rule, str)):
            normal = ShapeTests(spikes.rest).normal_outline(curve["y"], rule)
            why = "the rows do not pass for a normal's"
            if normal is not None:
                curve["gaussian"] = spikes.rest_share * normal
                why = "no test finds anything against a normal"
            groups.choose(i, Choice("gaussian", normal is not None, why))
        return curve

    def _marks(self, build: Build, sample: Sample) -> dict[str, Array]:
        marks = {}
        levels = self.params["draw_quantiles"]
        if levels is not None and np.size(levels):
            scale = build.scales_of(1).y
            marks["quantile"] = quantiles_on(scale, sample, np.atleast_1d(levels))
        if self.params["box"]:
            marks["box"] = box_summary(sample)
        return marks

    def _with_widths(self, frame: pd.DataFrame) -> pd.DataFrame:
        def of_group(column: pd.Series, summary: str = "max") -> pd.Series:
            return column.groupby(frame["group"]).transform(summary)

        scale = self.params["scale"]
        size = frame["n"] / frame["n"].max() if scale == "count" else 1
        shares = frame["share"].where(frame["part"] == "spike")
        # The normal may reach into the gap between slots, but no further.
        curves = frame[["smoothed", "smoothed_high", "gaussian"]] / [1, 1, 1.1]
        widest = curves.max(axis=1) * size
        unit = widest.max() / size
        if scale == "width":  # but a curve of a few stray rows must not outdo the bar
            unit = of_group(widest) / np.minimum(2.5 - 2 * of_group(shares, "sum"), 1)
        lengths = shares * size
        all_bars = (shares.notna() & of_group(frame["density"]).isna()).any()
        lengths /= max(lengths.max(), 0 if all_bars else FULL_BAR)
        widths = {width: frame[density] / unit for density, width in _WIDTHS.items()}
        widths["violinwidth"] = widths["violinwidth"].fillna(lengths).fillna(0)
        return frame.drop(columns=["smoothed_low", "smoothed_high"]).assign(
            **widths,
            scaled=frame["density"] / of_group(frame["density"]),
            count=frame["density"] * frame["n"],
            xmin=frame["x"] - frame["width"] / 2,
            xmax=frame["x"] + frame["width"] / 2,
        )


def _points(data: Distinct, seed: int) -> dict[str, Any]:
    y, offset, share = jittered_strip(data, seed)
    return {"y": y, "part": "point", "offset": offset, "share": share}
