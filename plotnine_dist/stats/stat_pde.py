from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.samples.quantiles import box_summary, quantiles
from ..estimators.samples.sample import Array, Sample
from ..estimators.samples.ties import Distinct
from ..estimators.shape import pareto
from ..estimators.shape.description import ShapeTests
from ..estimators.shape.strip import strip_points, thinned
from ..estimators.support import rules
from ..estimators.support.rules import Choice
from ..estimators.values.profile import FEW_VALUES, SMALL_SAMPLE, Spikes
from ..grammar.bases.options import BAND, LABELS, OUTLINE
from ..grammar.drawing.colors import COLOR, LINETYPE
from ..grammar.groups import bars, coverage
from ..grammar.groups.curves import curve_of
from ..grammar.groups.group_stat import Columns, Groups
from ..grammar.groups.slot_stat import (
    STYLES,
    SlotStat,
    halves,
    without_third_half,
)
from ..grammar.groups.whole_ticks import whole_ticks
from ..grammar.hosting.build import Build, Computed
from ..grammar.scaling.limits import quantiles_on
from ..tables.messages import listing
from .display_forms import (
    LOW_MIN_N,
    MATCHES_OTHER_HALF,
    Display,
    initial_displays,
    lowered_min_n,
    match_bars_and_curves,
    match_split_halves,
    points_if_mixed,
)
from .shape_widths import WIDTH_COLUMNS, with_widths

_PROBABILITY = rules.number(lambda value: 0 <= value <= 1, "a number from 0 to 1")
QUANTILE_STYLE = ("quantile_color", "quantile_linetype", "quantile_size")
_CURVE_COLUMNS = ("density", "density_low", "density_high", *WIDTH_COLUMNS)


class stat_pde(SlotStat):
    """Pareto density of each group, for a mirrored density plot.

    The result is a violin that needs no bandwidth and never extends beyond the data.
    Each group has a *slot*, which is its strip of the panel. Values that many rows
    share are drawn as bars, and small groups as points.

    Parameters
    ----------
    {mapping}
    scale : {"width", "area", "count"}
        How the shapes in a panel are sized. "width" gives them all the same width, and
        "area" the same area. "count" makes their areas proportional to their ``n``.
    min_n : int or "auto"
        A group with fewer rows than this is drawn as a swarm of points at their exact
        values. 0 turns this off. "auto" is 50; or 8 for ordered categories and in the
        one-sided geoms (`geom_ridges`, `geom_raincloud` and `geom_halfeye`). "auto"
        also tries to draw all groups in the same form; see the Notes.
    min_unique : int or "auto"
        A group with fewer distinct values than this gets a bar for each value, and no
        curve. With ``spikes=False`` it is drawn as points instead; beyond 2,000 rows,
        tied points are thinned in proportion. 0 turns this off. "auto" is 12, or 6 in
        the one-sided geoms.
    gaussian : "auto", "paper" or bool
        When to draw the outline of a robustly fitted normal distribution.

        - "auto": if no test of `~plotnine_dist.estimators.describe_shape` rejects
          normality. Split shapes and groups of under 50 rows get no outline.
        - "paper": if the paper's tests do not reject it. They overlook the tails.
        - True or False: always or never.
    gaussian_color : color
        The colour of the normal's outline.
    style : {"full", "left", "right", "left-right", "right-left", "split"}
        Which halves of each shape to draw. "full" draws both, and "left" or "right"
        one. "left-right" and "right-left" alternate from group to group. "split" draws
        the two levels of ``fill`` as the two halves of one shape. If one of those
        halves is points, so is the other. It then shows up to 500 evenly spaced
        quantiles of its rows.
    draw_quantiles : float or list of float, optional
        Draw lines at these quantiles of the data, such as ``[0.25, 0.5, 0.75]``.
    quantile_color, quantile_linetype, quantile_size : optional
        The style of the quantile lines. By default they are solid, in the outline's
        colour.
    box : bool
        Add a narrow box plot.
    {intervals}
    radius : float, optional
        Half the width of the window in which rows are counted, in the units of the
        transformed scale. The default is the Pareto radius, chosen from the data.
    width : float, optional
        The width of a slot. The default is 0.9 of the distance between slots.
    {spikes}
    {band}
    {orientation}
    {random_state}
    {labels}
    geom : str or geom
        What draws the result. Plotnine's "violin" cannot draw points, so with it small
        groups get a density too.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x`` and ``y`` (groups and values, either way round, or the values
    alone), ``weight``, ``freq``, ``cluster``, ``group``, ``width``, ``fill``,
    ``color``, ``alpha``, ``size``, ``linetype``.

    **Computed variables:**

    - ``part``: what the row draws. It is "density", "spike", "point", "quantile",
      "box", or "median" for the line across a group of points.
    {density_variables}
    {place_variables}
    - ``share``: a spike's or a point's share of its group.
    - ``radius``: the radius that was used.
    - ``violinwidth``: the drawn width, as a share of the slot.
    - ``gaussian``: the density of the fitted normal.
    - ``density_low``, ``density_high``: the ends of the band.

    The values may be ordered categories, which get a bar each. If both positions are
    discrete, the ordered one holds the values.

    If `min_n` and `min_unique` are both "auto", all groups are drawn in the same form
    where that is possible:

    - If any group is large enough for a shape, the others need only 20 rows for one.
    - Scores or counts that share an axis are all bars, or all curves.
    - If some groups must be points, all are, provided that each has under 100 rows (20
      in a one-sided geom).

    Within a panel, the lengths of the bars are proportional to their shares. The
    longest bar fills its slot if it holds at least half of its group, or if some group
    is all bars. In a group of under 20 rows, a bar is labelled with its count, such as
    "3 of 12".

    Use `band` to see how much a shape could vary by chance.

    {mirrored_paper}

    Examples
    --------
    >>> plot = ggplot(diamonds, aes("cut", "carat")) + geom_mirrored(box=True)
    """

    NAME = "pde"
    DEFAULT_PARAMS = {
        "geom": "mirrored",
        "position": "dodge",
        "na_rm": False,
        "scale": "width",
        "min_n": "auto",
        "min_unique": "auto",
        "gaussian": "auto",
        "gaussian_color": "#B5179E",
        "style": "full",
        "draw_quantiles": None,
        "quantile_color": None,
        "quantile_linetype": "solid",
        "quantile_size": None,
        "box": False,
        **coverage.INTERVALS,
        "radius": None,
        "width": None,
        **OUTLINE,
        **BAND,
        "orientation": None,
        **LABELS,
    }
    RULES = {
        **pareto.RULES,
        **bars.RULES,
        **coverage.RULES,
        "scale": rules.one_of("width", "area", "count"),
        "min_n": rules.whole(0) | rules.one_of("auto"),
        "min_unique": rules.whole(0) | rules.one_of("auto"),
        "gaussian": rules.one_of("auto", "paper") | rules.FLAG,
        "gaussian_color": COLOR,
        "style": rules.one_of(*STYLES),
        "draw_quantiles": _PROBABILITY | rules.list_of(_PROBABILITY) | rules.NONE,
        "quantile_color": COLOR | rules.NONE,
        "quantile_linetype": LINETYPE,
        "quantile_size": rules.POSITIVE | rules.NONE,
        "box": rules.FLAG,
    }
    DEPENDENT_OPTIONS = {
        "gaussian_color": ("gaussian", None),
        **dict.fromkeys(QUANTILE_STYLE, ("draw_quantiles", None)),
    }
    CREATES = {
        *("density", "density_low", "density_high", "smoothed", "gaussian", "share"),
        *("violinwidth", "scaled", "count", "n", "radius", "part", "cdf", "coverage"),
    }
    #: What "auto" stands for in `min_n` and `min_unique`.
    AUTO_THRESHOLDS = {"min_n": SMALL_SAMPLE, "min_unique": FEW_VALUES}
    #: Whether the layer draws its `intervals` as lines.
    DRAWS_INTERVALS = False

    def compute(self, build: Build) -> Computed:
        if not self.DRAWS_INTERVALS:
            coverage.warn_of_idle_intervals(build, self)
        is_split = self.params["style"] == "split"
        scale = self.width_scale(build)
        groups = self.groups(without_third_half(build) if is_split else build)
        groups = groups.assign(half=self.halves(groups))
        displays = self._displays(groups)
        points_by_group = self.points_by_group(groups, displays)
        panels = groups.estimate(
            lambda i, _: self.group_rows(groups, i, displays[i], points_by_group.get(i))
        )
        panels = {panel: with_widths(rows, scale) for panel, rows in panels.items()}
        key = "\n".join(self.caption_sentences(build, list(panels.values())))
        return Computed(
            panels,
            coverage.CoverageLegend.of(self),
            key=key,
            ticks=whole_ticks(groups, "y"),
        )

    # The stats of ridges, rainclouds and half-eyes override these.

    def width_scale(self, build: Build) -> str:
        """Return what the shapes of a panel have in common: a value of `scale`."""
        return self.params["scale"]

    def halves(self, groups: Groups) -> Array:
        """Return each group's side of its slot: -1 is left, 1 right and 0 both."""
        return halves(groups.constants, self.params["style"])

    def points_by_group(
        self, groups: Groups, displays: list[Display]
    ) -> dict[int, Columns]:
        """Return the rows to draw as points, by the number of their group."""
        points = {}
        for i, (sample, display) in enumerate(
            zip(groups.samples, displays, strict=True)
        ):
            if display.as_points is MATCHES_OTHER_HALF:
                # This group may be large, so its points are thinned.
                points[i] = point_rows(thinned(sample.distinct))
            elif display.as_points:
                points[i] = point_rows(sample.distinct)
        return points

    def spike_rows(self, groups: Groups, i: int, spikes: Spikes) -> Columns:
        """Return the rows of the bars of the i-th group."""
        return {"y": spikes.values, "part": "spike", "share": spikes.shares}

    def summary_rows(self, build: Build, sample: Sample) -> Iterator[Columns]:
        """Yield the rows of each kind of summary that is drawn on a group."""
        levels = self.params["draw_quantiles"]
        if levels is not None and np.size(levels):
            scale = build.scales_of(1).y
            at = quantiles_on(scale, sample, np.atleast_1d(levels))
            yield {"y": at, "part": "quantile"}
        if self.params["box"]:
            yield {"y": box_summary(sample), "part": "box"}

    def caption_sentences(
        self, build: Build, panels: list[pd.DataFrame]
    ) -> Iterator[str]:
        """Yield a sentence of the caption for each kind of mark that has no legend."""
        has_normal = any(rows["gaussian"].notna().any() for rows in panels)
        if has_normal and "normal" in build.host.marks:
            yield "Dashed: a fitted normal."
        if any((rows["part"] == "median").any() for rows in panels):
            yield "Line across points: their median."

    def _displays(self, groups: Groups) -> list[Display]:
        """Return whether each group is drawn as a curve, as bars or as points."""
        build = groups.build
        auto = self.AUTO_THRESHOLDS | (
            {"min_n": LOW_MIN_N} if build.categorical else {}
        )
        given = {name: n for name, n in self.options(*auto).items() if n != "auto"}
        min_n, min_unique = (auto | given).values()
        draws_alike = bars.draws_bars(build) and not given
        effective_min_n = lowered_min_n(groups, min_n) if draws_alike else min_n
        displays = initial_displays(
            groups, self.params["spikes"], effective_min_n, min_unique
        )
        if "point" not in build.host.marks:
            return [Display(display.spikes) for display in displays]
        if draws_alike:
            displays = match_bars_and_curves(groups, displays)
            displays = points_if_mixed(groups, displays, min_n)
        if self.params["style"] == "split":
            displays = match_split_halves(groups, displays)
        too_small = [
            i
            for i, sample in enumerate(groups.samples)
            if sample.n < effective_min_n and displays[i].as_points
        ]
        self._warn_of_points(groups, too_small, effective_min_n)
        return displays

    def _warn_of_points(self, groups: Groups, few: list[int], min_n: int) -> None:
        """Warn where drawing the groups numbered `few` as points may be a surprise."""
        build = groups.build
        if len(few) and not build.is_hosted:
            build.warn(
                f"There are too few rows in {listing(map(groups.name, few))} for a "
                "density, so the rows themselves stand in for it. "
                'For violins, write `stat_pde(geom="violin")`.'
            )
        weighted = [i for i in few if groups.samples[i].size >= min_n]
        if weighted and bars.draws_bars(build):
            build.warn(
                f"The weights of {listing(map(groups.name, weighted))} leave under "
                f"{min_n} effective rows, so these groups are drawn as "
                "points, sized by weight. If the weights count rows, map them to "
                "`freq` instead."
            )

    def group_rows(
        self, groups: Groups, i: int, display: Display, points: Columns | None
    ) -> Columns:
        """Return the i-th group's curve, bars and points, and the marks on them."""
        build, sample, spikes = groups.build, groups.samples[i], display.spikes
        groups.choose(i, display.as_points or spikes.choice)
        has_curve = spikes.rest and not display.as_points
        curve = self._curve(groups, i, spikes) if has_curve else {}
        marks = []
        for mark in self.summary_rows(build, sample):
            names, at = curve.keys() & _CURVE_COLUMNS, mark["y"]
            on_curve = {n: np.interp(at, curve["y"], curve[n], 0, 0) for n in names}
            marks.append(mark | on_curve)
        if display.as_points and self._needs_median_line(build, sample):
            marks.append({"y": quantiles(sample, [0.5]), "part": "median"})
        spiked = self.spike_rows(groups, i, spikes)
        rows = bars.interleaved(curve, spiked, points or {}, *marks, order_by="y")
        absent = {name: np.nan for name in _CURVE_COLUMNS if name not in rows}
        rows |= coverage.place_columns(
            groups, i, "y", rows["y"], coverage.coverages_of(self)
        )
        return rows | absent | {"n": sample.n, "radius": curve.get("radius", np.nan)}

    def _needs_median_line(self, build: Build, sample: Sample) -> bool:
        """Return whether a group's points get a line at their median."""
        is_drawn = 0.5 in np.atleast_1d(self.params["draw_quantiles"])
        return "median" in build.host.marks and sample.size > 1 and not is_drawn

    def _curve(self, groups: Groups, i: int, spikes: Spikes) -> dict[str, Any]:
        """Return the columns of the i-th group's curve, with any fitted normal."""
        options = self.options("radius", "spread_ties", "smooth", "band", "n_resamples")
        curve = curve_of(groups, i, spikes, "y", **options)
        rule = self.params["gaussian"]
        # "auto" draws no normal on a split shape, as an outline on one half alone would
        # suggest that the halves differ. Nor does it under 50 effective rows, where the
        # tests have too little power to reject normality.
        is_small = groups.samples[i].n < SMALL_SAMPLE
        if (self.params["style"] == "split" or is_small) and rule == "auto":
            rule = False
        # A group with spikes is not normal, so only True gives it an outline.
        if len(spikes.values) and isinstance(rule, str):
            rule = False
        if spikes.rest and rule:
            normal = ShapeTests(spikes.rest).normal_outline(curve["y"], rule)
            why = "the rows do not pass for a normal's"
            if normal is not None:
                curve["gaussian"] = spikes.rest_share * normal
                why = "no test finds anything against a normal"
            groups.choose(i, Choice("gaussian", normal is not None, why))
        return curve


def point_rows(data: Distinct) -> Columns:
    """Return the rows of a swarm, each with its share of the group's weight."""
    y, share = strip_points(data)
    return {"y": y, "part": "point", "share": share}
