from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from plotnine import after_stat, coord_flip, position_dodge

from ..estimators.shape import sectioned
from ..estimators.support.rules import FLAG, NONE, Choice, number
from ..estimators.values.profile import SMALL_SAMPLE, Spikes
from ..grammar.bases.options import LABELS
from ..grammar.compat import calculated
from ..grammar.drawing.colors import rgba
from ..grammar.drawing.text import number_text
from ..grammar.groups import bars
from ..grammar.groups.curves import FULL_BAR
from ..grammar.groups.group_stat import Groups
from ..grammar.groups.slot_stat import SlotStat
from ..grammar.groups.whole_ticks import whole_ticks
from ..grammar.hosting.build import Build, Computed
from ..grammar.panels.filled_facets import words_in
from ..grammar.scaling.limits import visible_range
from ..scales.ramp import RampLegend
from ..tables.messages import listing

#: By default, the shifts between sections add up to half of a slot.
_DEFAULT_TOTAL_SHIFT = 0.5
#: They add up to at most 90% of a slot, which leaves the sections 10% of its width.
_MAX_TOTAL_SHIFT = 0.9

#: The default fill, from which the ramp of sections and its colour bar start.
SECTION_FILL = "#3F5C7C"


class stat_sectioned(SlotStat):
    """Density levels of each group, for a sectioned density plot.

    Each group's density is cut at evenly spaced levels and seen from above, like the
    floors of a building. A *section* covers the values at which the density reaches one
    level. Panels that share the value scale also share the bins and the top level.

    Parameters
    ----------
    {mapping}
    bins : int or list of float, optional
        A number gives that many equal bins over the range of all groups, as in the
        paper. By default there are about 75 bins, adapted to the data: ties are spread
        over their rounding step, or each bin is a whole number of steps wide; far
        outliers get wider bins of their own; and `smooth` and `spikes` apply. A list
        gives the edges of the bins, on the transformed scale. In other ways it behaves
        like the default.
    binwidth : float, optional
        The width of a bin on the transformed scale. Give this or `bins`, not both.
    sections : int, optional
        The number of density levels. The default is 10. For an unsmoothed histogram
        whose fullest bin has under 10 rows, it is that number of rows.
    method : {"histogram", "kde", "pde"}
        The density that is cut into sections: a histogram, a kernel density or a Pareto
        density. The last two are set to 0 outside the group's range.
    smooth : bool or float
        How much to smooth each group's histogram, so that sampling noise makes no
        peaks. Smaller groups are smoothed more. True is 0.5, a larger number smooths
        more, and False turns it off. It has no effect if `bins` is a number or
        `binwidth` is given. Where a smoothed density is under 2.5% of the group's peak,
        the lowest section is drawn a quarter as wide. This keeps a few rows from
        looking like a heavy tail.
    spikes : "auto" or bool
        Draw a bar for each value that holds a large share of a group, so that it does
        not set the top level. "auto" does so unless `bins` is a number or `binwidth` is
        given.
    peak : {"shared", "panel", "group"}
        Whose highest density sets the top level: that of all groups on the same value
        scale, of the groups in each panel, or of each group alone. A group of under 50
        rows does not set the level for larger groups. If it is denser than they are, it
        is capped at their top level, with a warning.
    shift : float, optional
        The sideways step from one section to the next, as a share of the slot's width.
        A positive step goes to the left, or upward in a horizontal plot. By default the
        steps add up to half of the slot. Steps that would not fit in it are reduced.
    width : float, optional
        The width of a group's slot. The default is 0.9 of the distance between slots.
    ramp : bool
        Brighten the group's fill evenly from each section to the next. False gives all
        sections the same fill, with outlines. A fill that is mapped to a computed
        variable is never changed.
    {orientation}
    {labels}
    {geom}
    {layer}

    Notes
    -----
    **Aesthetics:** ``x`` and ``y`` (groups and values, either way round, or the values
    alone), ``weight``, ``freq``, ``cluster``, ``group``, ``width``, ``fill``,
    ``color``, ``alpha``, ``size``, ``linetype``.

    **Computed variables:** each row is one rectangle.

    - ``part``: "density" for a piece of a section, or "spike" for a bar.
    - ``section``: the number of the level, from 1 to ``sections``.
    - ``sections``: the number of levels.
    - ``density``: the upper bound of the section's densities.
    - ``n``: the group's effective number of rows.
    - ``share``: a spike's share of its group.
    - ``xmin``, ``xmax``, ``ymin``, ``ymax``: the rectangle's edges.

    The values may be ordered categories, which get a bin each.

    Too many bins show noise, and too few hide modes. A far outlier squeezes all the
    other values on the axis: zoom with ``coord_cartesian``, or transform the scale.

    {sectioned_paper}

    Examples
    --------
    >>> carats = ggplot(diamonds, aes("cut", "carat"))
    >>> plot = carats + geom_sectioned() + theme_sectioned()
    """

    NAME = "sectioned"
    DEFAULT_PARAMS = {
        "geom": "sectioned",
        "position": "dodge",
        "na_rm": False,
        "bins": None,
        "binwidth": None,
        "sections": None,
        "method": "histogram",
        "smooth": True,
        "spikes": "auto",
        "peak": "shared",
        "shift": None,
        "width": None,
        "ramp": True,
        "orientation": None,
        **LABELS,
    }
    RULES = {
        **SlotStat.RULES,
        **sectioned.RULES,
        **bars.RULES,
        "shift": number(lambda value: abs(value) < 1, "a number between -1 and 1")
        | NONE,
        "ramp": FLAG,
    }
    _CORNERS = {"xmin", "xmax", "ymin", "ymax"}
    CREATES = {"part", "share", "section", "sections", "density", "n", *_CORNERS}

    def check_options(self) -> None:
        sectioned.check_bins(**self.options("bins", "binwidth"))

    def compute(self, build: Build) -> Computed:
        position = self.params["position"]
        dodged = isinstance(position, position_dodge) or position in ("dodge", "dodge2")
        # In a plain plotnine layer, dodging would move each section separately.
        if dodged and "position" in self.given:
            build.require_host("Dodging")
        if build.categorical:
            self._refuse_binning(build)
        groups = self.groups(build)
        rows: dict[int, dict[str, Any]] = {}
        for _, members in groups.by_scale("y"):
            rows |= self._rows(groups, members)
        if capped := [groups.name(i) for i in sorted(rows) if rows[i].pop("capped")]:
            build.warn(
                f"Capped {listing(capped)} at the top section, because groups of under "
                f'{SMALL_SAMPLE} rows do not set its level. Use `peak="group"` to give '
                "each group its own top level."
            )
        panels = groups.assemble([rows[i] for i in sorted(rows)])
        computed = Computed(panels, ticks=whole_ticks(groups, "y"))
        wants_key = build.host.show_legend is True
        return self._with_legend(build, computed) if wants_key else computed

    def _refuse_binning(self, build: Build) -> None:
        """Raise an error for mappings and options that ordered categories rule out."""
        if build.by_category:
            raise build.error(
                f"A section spans several categories, so `{build.by_category[0]}` "
                "cannot vary by category. Leave it out, or use `geom_mirrored`."
            )
        for name in ("bins", "binwidth", "method"):
            if np.any(self.params[name] != self.DEFAULT_PARAMS[name]):
                raise build.error(
                    f"Each ordered category has a bin of its own. Leave out `{name}`."
                )

    def _with_legend(self, build: Build, computed: Computed) -> Computed:
        """Return `computed` with a colour bar of densities, or else with a caption.

        A colour bar needs the fill to be free, and all groups to have the same levels.
        """
        rows = pd.concat(computed.panels.values()).dropna(subset="density")
        fill = calculated(build.host.mapping).get("fill")
        if not len(rows) or not self.params["ramp"] or "section" in words_in(fill):
            return computed
        steps = rows["density"] / rows["section"]
        same_step = np.allclose(steps, steps.iloc[0], atol=0)
        shared = same_step and rows["sections"].nunique() == 1
        top = int(rows["sections"].max())
        has_fill = "fill" in {*build.host.mapping, *build.host.constants}
        if has_fill or top < 2 or not shared:
            step = f", by {number_text(steps.iloc[0], 2)} a section" if shared else ""
            return replace(computed, key=f"Brighter is denser{step}.")
        color = tuple(rgba(SECTION_FILL))
        legends = {"density": RampLegend("density", color, top, float(steps.iloc[0]))}
        mapping = {"fill": after_stat("density")}
        return replace(computed, legends=legends, mapping=mapping)

    def _rows(self, groups: Groups, members: list[int]) -> dict[int, dict[str, Any]]:
        """Return the rectangles and bars of the groups that share a value scale."""
        build, panels = groups.build, groups.panels
        spikes = dict(zip(members, self._spikes(groups, members), strict=True))
        bodies = {i: found.rest for i, found in spikes.items() if found.rest}
        slots = groups.constants[["x", "width"]].to_numpy()
        runs, capped = {}, {}
        top = self.params["sections"] or sectioned.DEFAULT_SECTIONS
        if bodies:
            names = ("bins", "binwidth", "sections", "method", "peak", "smooth")
            estimate = sectioned.sections_of(
                list(bodies.values()),
                panels=[panels[i] for i in bodies],
                shares=[spikes[i].rest_share for i in bodies],
                categorical=build.categorical,
                **self.options(*names),
            )
            limits = visible_range(build.scales_of(panels[members[0]]).y)
            top, shift = estimate.sections, self._shift(estimate.sections, build)
            for j, i in enumerate(bodies):
                runs[i] = _rectangles(slots[i], estimate, j, shift, limits)
                capped[i] = estimate.capped[j]
                groups.choose(i, *self._choices(estimate, build))
        # The share whose bar fills a slot: the largest, and beside sections >= 0.5.
        least = FULL_BAR if bodies else 0
        longest = max(found.shares.max(initial=least) for found in spikes.values())
        rows = {}
        for i in members:
            spiked = _bars(slots[i], spikes[i], top, longest)
            rows[i] = bars.interleaved(runs.get(i, {}), spiked, order_by="section")
            n = groups.samples[i].n
            rows[i] |= {"sections": top, "n": n, "capped": capped.get(i)}
            groups.choose(i, spikes[i].choice)
        return rows

    def _choices(
        self, estimate: sectioned.SectionedDensity, build: Build
    ) -> Iterator[Choice]:
        """Yield what `explain` reports about the sections, bins and smoothing."""
        why = "10, or the number of rows in the fullest bin if that is less"
        yield Choice("sections", estimate.sections, why)
        is_suited = sectioned.adapts_histogram(**self.options("bins", "binwidth"))
        if is_suited and not build.categorical:
            why = f"{len(estimate.edges) - 1} bins, from {estimate.width:.3g} wide"
            yield Choice("bins", tuple(estimate.edges.tolist()), why)
            if self.params["method"] == "histogram":
                why = "as far as the group's size calls for"
                yield Choice("smooth", self.params["smooth"], why)

    def _spikes(self, groups: Groups, members: list[int]) -> list[Spikes]:
        """Return each member's split into the values that get a bar and the rest."""
        samples, wanted = [groups.samples[i] for i in members], self.params["spikes"]
        if groups.build.categorical:  # each has its bin, unless bars are asked for
            as_bars = wanted is True and bars.draws_bars(groups.build)
            return list(map(Spikes.all if as_bars else Spikes.none, samples))
        if wanted == "auto":
            wanted = sectioned.adapts_histogram(**self.options("bins", "binwidth"))
        if wanted and bars.draws_bars(groups.build):
            return sectioned.split_off_spikes(samples)
        return [Spikes.none(sample) for sample in samples]

    def _shift(self, sections: int, build: Build) -> float:
        """Return the signed step along the upright x axis, as a share of the slot."""
        steps, shift = max(sections - 1, 1), self.params["shift"]
        if shift is None:
            shift = _DEFAULT_TOTAL_SHIFT / max(steps, 3)
        shift = np.clip(shift, -_MAX_TOTAL_SHIFT / steps, _MAX_TOTAL_SHIFT / steps)
        horizontal = build.flipped != isinstance(build.layout.coord, coord_flip)
        return shift if horizontal else -shift


def _rectangles(
    slot: tuple[float, float],
    estimate: sectioned.SectionedDensity,
    i: int,
    shift: float,
    limits: tuple[float, float],
) -> dict[str, Any]:
    """Return a rectangle for each run of bins in which group `i` reaches a level.

    `slot` is the group's centre and width, and `limits` the visible range of values.
    """
    section, *ends = estimate.runs(i)
    is_sparse, section = section == 0, np.maximum(section, 1)
    start, end = np.clip(ends, *limits)
    top, (middle, width) = estimate.sections, slot
    center = middle + width * shift * (section - (top + 1) / 2)
    full = width * (1 - abs(shift) * (top - 1))
    half = full * np.where(is_sparse, sectioned.SPARSE, 1) / 2
    return {
        "section": section,
        "part": "density",
        "density": section / top * estimate.peak[i] / estimate.width,
        "xmin": center - half,
        "xmax": center + half,
        "y": (start + end) / 2,
        "ymin": start,
        "ymax": end,
    }


def _bars(
    slot: tuple[float, float], spikes: Spikes, top: int, longest: float
) -> dict[str, Any]:
    """Return a bar for each spike. One whose share is `longest` fills the slot."""
    middle, half = slot[0], slot[1] * spikes.shares / longest / 2
    return {
        "section": np.full(len(half), top),
        "part": "spike",
        "share": spikes.shares,
        "density": np.nan,
        "xmin": middle - half,
        "xmax": middle + half,
        **dict.fromkeys(("y", "ymin", "ymax"), spikes.values),
    }
