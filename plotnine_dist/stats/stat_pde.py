from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from plotnine import geom_violin

from ..estimators.samples.quantiles import box_summary, quantiles
from ..estimators.samples.sample import Array, Sample
from ..estimators.samples.ties import Distinct
from ..estimators.shape import pareto
from ..estimators.shape.description import ShapeTests
from ..estimators.shape.strip import strip_points, thinned
from ..estimators.support import rules
from ..estimators.support.rules import Choice
from ..estimators.values.profile import SMALL_SAMPLE, Spikes
from ..grammar.bases.options import BAND, LABELS, OUTLINE
from ..grammar.drawing.canvas import COLOR, LINETYPE
from ..grammar.drawing.text import value_text
from ..grammar.groups import bars
from ..grammar.groups.curves import curve_of
from ..grammar.groups.group_stat import Groups
from ..grammar.groups.slot_stat import (
    STYLES,
    SlotStat,
    halves,
    outward_halves,
    without_third_half,
)
from ..grammar.groups.whole_ticks import whole_ticks
from ..grammar.hosting.build import Build, Computed
from ..grammar.scaling.limits import quantiles_on
from ..tables.messages import listing
from .joined_points import JoinedPoints, joins
from .shape_kinds import (
    FEWEST_ROWS,
    LIKE_OTHER_HALF,
    Kind,
    alike_in_slots,
    bars_or_curves,
    kinds_of,
    lowered_min_n,
    points_if_mixed,
)
from .shape_widths import WIDTHS, scale_of, with_widths

_PROBABILITY = rules.number(lambda value: 0 <= value <= 1, "a number from 0 to 1")
QUANTILE_STYLE = ("quantile_color", "quantile_linetype", "quantile_size")
_CURVES = ("density", "density_low", "density_high", *WIDTHS)


class stat_pde(SlotStat):
    """Pareto density of each group, for a mirrored density plot.

    A violin with nothing to tune, which never draws beyond the data.

    Parameters
    ----------
    {mapping}
    scale : {"width", "area", "count"}
        Give a panel's shapes the same width, the same area, or areas by their n.
    min_n : int
        A group with fewer rows is drawn as a swarm of points at their exact values. 0
        turns this off. For ordered categories the default is 8.
    min_unique : int
        A group with fewer distinct values is all bars; without `spikes` it is points,
        of which tied ones beyond 2,000 are thinned in proportion. 0 turns this off.
    gaussian : "auto", "paper" or bool
        Outline the robustly fitted normal: where the tests of
        `~plotnine_dist.estimators.describe_shape` find nothing against it; where the
        paper's do, which overlook the tails; always; or never. The halves of a split
        shape, and groups under 50 rows, get none unless this or its colour is given.
    gaussian_color : color
        The colour of that outline.
    style : {"full", "left", "right", "left-right", "right-left", "split"}
        Which halves to draw. "split" joins two fill groups into one shape, whose halves
        are of one kind: where one is points, the other is up to 500 of its even
        quantiles.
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

    **Computed variables:** ``part``, which is "density", "spike", "point", "median"
    (of a group that is points), "quantile" or "box"; ``density``, whose area is 1 less
    the spikes' ``share``; ``smoothed``, which is drawn; ``scaled``, the density with a
    peak of 1; ``count``, the density times ``n``; ``n``, the effective size;
    ``radius``; ``violinwidth``; ``gaussian``, the normal's density; and
    ``density_low`` and ``density_high``, the band.

    The values may be ordered categories, which get a bar each. Where both positions are
    discrete, the ordered one holds the values.

    Unless `min_n` or `min_unique` is given, the groups are drawn in one way wherever
    they can be. Beside a group that has a shape, 20 rows are enough for one. Scores and
    counts on one axis are all bars or all curves. If some groups must be points, all
    are, provided that each has under 100 rows (20 in a one-sided geom). A bar of a
    group under 20 rows is labelled with its count, such as "3 of 12".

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
        style, scale = self.params["style"], scale_of(build, self.params["scale"])
        groups = self.slots(without_third_half(build) if style == "split" else build)
        groups = groups.assign(half=self._halves(groups))
        kinds = self._kinds(groups)
        joined = JoinedPoints.of(groups) if joins(build) else None
        panels = groups.estimate(lambda i, _: self._rows(groups, i, kinds[i], joined))
        panels = {panel: with_widths(rows, scale) for panel, rows in panels.items()}
        key = "\n".join(self.keys(build, list(panels.values())))
        return Computed(panels, key=key, ticks=whole_ticks(groups, "y"))

    def keys(self, build: Build, panels: list[pd.DataFrame]) -> Iterator[str]:
        """A sentence for each kind of mark that has no legend."""
        geom = build.host.geom
        outlined = any(rows["gaussian"].notna().any() for rows in panels)
        if outlined and "gaussian_color" in getattr(geom, "DEFAULT_PARAMS", ()):
            yield "Dashed: a fitted normal."
        if any((rows["part"] == "median").any() for rows in panels):
            yield "Line across points: their median."
        is_labelled = getattr(geom, "RIDGED", False) and self.params["labels"]
        if is_labelled and any((rows["part"] == "spike").any() for rows in panels):
            yield "Each bar is a share of its own group."

    def _halves(self, groups: Groups) -> Array:
        build = groups.build
        is_free = joins(build) and "style" not in build.host.geom.given
        if is_free and (outward := outward_halves(groups.constants)) is not None:
            return outward  # so that the lines cross no shape
        return halves(groups.constants, self.params["style"])

    def _kinds(self, groups: Groups) -> list[Kind]:
        build, min_n = groups.build, self.params["min_n"]
        given = self._given_by_user(build)
        if build.categorical and "min_n" not in given:  # bars need no large group
            min_n = FEWEST_ROWS
        wanted, min_unique = self.params["spikes"], self.params["min_unique"]
        draws_alike = bars.draws_bars(build) and not given & {"min_n", "min_unique"}
        least = lowered_min_n(groups, min_n) if draws_alike else min_n
        kinds = kinds_of(groups, wanted, least, min_unique)
        if isinstance(build.host.geom, geom_violin):
            return [Kind(kind.spikes) for kind in kinds]
        if draws_alike:
            kinds = bars_or_curves(groups, kinds)
            kinds = points_if_mixed(groups, kinds, min_n)
        if self.params["style"] == "split":
            kinds = alike_in_slots(groups, kinds)
        small = [i for i, sample in enumerate(groups.samples) if sample.n < least]
        self._warn_of_points(groups, [i for i in small if kinds[i].as_points], least)
        return kinds

    def _given_by_user(self, build: Build) -> frozenset[str]:
        """The options that the user wrote, as against the defaults of a geom."""
        geom = build.host.geom
        of_geom = set(getattr(geom, "DEFAULT_PARAMS", ()))
        return self.given - of_geom.difference(getattr(geom, "given", ()))

    def _warn_of_points(self, groups: Groups, few: list[int], min_n: int) -> None:
        build = groups.build
        if len(few) and not build.hosted:
            build.warn(
                f"The rows of {listing(map(groups.name, few))} stand in for a density. "
                'For violins, write `stat_pde(geom="violin")`.'
            )
        weighted = [i for i in few if groups.samples[i].size >= min_n]
        if weighted and bars.draws_bars(build):
            build.warn(
                f"The weights of {listing(map(groups.name, weighted))} leave under "
                f"{min_n} effective rows, so these are points, sized by "
                "weight. If the weights count rows, map them to `freq` instead."
            )

    def _rows(
        self, groups: Groups, i: int, kind: Kind, joined: JoinedPoints | None
    ) -> dict[str, Any]:
        """One group's curve and bars, or its points, and the marks on them."""
        build, sample, spikes = groups.build, groups.samples[i], kind.spikes
        if kind.as_points:
            groups.choose(i, kind.as_points)
            may_be_many = kind.as_points is LIKE_OTHER_HALF
            shown = thinned(sample.distinct) if may_be_many else sample.distinct
            body = {} if joined else _points(shown)
        else:
            groups.choose(i, spikes.choice)
            body = self._curve(groups, i, spikes) if spikes.rest else {}
        marks = []
        for mark in self.marks(build, sample):
            names, at = body.keys() & _CURVES, mark["y"]
            on_curve = {n: np.interp(at, body["y"], body[n], 0, 0) for n in names}
            marks.append(mark | on_curve)
        if kind.as_points and self._marks_median(build, sample):
            marks.append({"y": quantiles(sample, [0.5]), "part": "median"})
        if joined:
            marks.append(joined.rows(i))
        elif getattr(build.host.geom, "RAINS", False) and body.get("part") != "point":
            marks.append(_points(thinned(sample.distinct)))
        spiked = {"y": spikes.values, "part": "spike", "share": spikes.shares}
        if getattr(build.host.geom, "RIDGED", False) and spikes.rest:
            spiked["at"] = _whereabouts(build.scales_of(groups.panels[i]).y, spikes)
        rows = bars.stacked(body, spiked, *marks, order_by="y")
        absent = {name: np.nan for name in _CURVES if name not in rows}
        return rows | absent | {"n": sample.n, "radius": body.get("radius", np.nan)}

    def _marks_median(self, build: Build, sample: Sample) -> bool:
        """Whether a group's points get a line at their median."""
        is_drawn = 0.5 in np.atleast_1d(self.params["draw_quantiles"])
        is_wanted = getattr(build.host.geom, "MARKS_MEDIAN", False)
        return is_wanted and sample.size > 1 and not is_drawn

    def _curve(self, groups: Groups, i: int, spikes: Spikes) -> dict[str, Any]:
        options = self.options("radius", "spread_ties", "smooth", "band", "n_resamples")
        curve = curve_of(groups, i, spikes, "y", **options)
        rule = self.params["gaussian"]
        is_asked = self._given_by_user(groups.build) & {"gaussian", "gaussian_color"}
        # On one half alone, it would read as a difference; and in a small group, the
        # tests could find nothing against it.
        is_small = groups.samples[i].n < SMALL_SAMPLE
        if (self.params["style"] == "split" or is_small) and not is_asked:
            rule = False
        if spikes.rest and rule and not (len(spikes.values) and isinstance(rule, str)):
            normal = ShapeTests(spikes.rest).normal_outline(curve["y"], rule)
            why = "the rows do not pass for a normal's"
            if normal is not None:
                curve["gaussian"] = spikes.rest_share * normal
                why = "no test finds anything against a normal"
            groups.choose(i, Choice("gaussian", normal is not None, why))
        return curve

    def marks(self, build: Build, sample: Sample) -> Iterator[dict[str, Any]]:
        """The rows of each kind of summary that is drawn on a group."""
        levels = self.params["draw_quantiles"]
        if levels is not None and np.size(levels):
            scale = build.scales_of(1).y
            at = quantiles_on(scale, sample, np.atleast_1d(levels))
            yield {"y": at, "part": "quantile"}
        if self.params["box"]:
            yield {"y": box_summary(sample), "part": "box"}


def _whereabouts(scale: Any, spikes: Spikes) -> Array:
    """The words that say at which of the user's values each spike lies."""
    values = scale.inverse(spikes.values) if len(spikes.values) else ()
    return np.array([f" at {value_text(value)}" for value in values], dtype=object)


def _points(data: Distinct) -> dict[str, Any]:
    y, share = strip_points(data)
    return {"y": y, "part": "point", "share": share}
