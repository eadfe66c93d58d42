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
from ..grammar.drawing.canvas import rgba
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

#: The share of a slot that all shifts together take: by default, and at most.
_DEFAULT_RISE, _MAX_RISE = 0.5, 0.9

#: The default fill, from which the ramp of sections and its colour bar start.
SECTION_FILL = "#3F5C7C"


class stat_sectioned(SlotStat):
    """Density levels of each group, for a sectioned density plot.

    A distribution seen from above, as a building whose floors are density levels.
    Panels that share the value scale share the bins and the top level too.

    Parameters
    ----------
    {mapping}
    bins : int or list of float, optional
        Equal bins over the range of all groups, as in the paper. By default there are
        about 75, and they suit the data: ties are spread over their rounding step, or
        a bin is a whole number of steps; far outliers lie in wider bins of their own;
        and see `smooth` and `spikes`. A list of edges, on the transformed scale, moves
        the default's bins.
    binwidth : float, optional
        The width of a bin on the transformed scale, in place of `bins`.
    sections : int, optional
        The number of levels. The default is 10, or the count in a plain histogram's
        fullest bin if that is smaller.
    method : {"histogram", "kde", "pde"}
        What to section. An estimated density is 0 outside its group's range.
    smooth : bool or float
        Without a number of `bins` or a `binwidth`, smooth each group's histogram as far
        as its size calls for, so that its peaks are not those of chance. True is 0.5.
        The lowest section is then a quarter as wide where the density is under 2.5% of
        the group's peak, so that a few rows do not look like a heavy tail.
    spikes : "auto" or bool
        Give a bar to each value that holds a large share of a group, so that it does
        not set the peak: without `bins` or `binwidth`, always, or never.
    peak : {"shared", "panel", "group"}
        Over which groups the top level is set. A group under 50 rows beside larger
        ones is capped at their top, with a warning.
    shift : float, optional
        The step from one section to the next, as a share of the slot: to the left, or
        upward when horizontal, and negative for the other side. The default steps take
        half the slot, and larger ones are reduced to fit it.
    width : float, optional
        The width of a slot; by default 0.9 of the distance between slots.
    ramp : bool
        Brighten the group's fill evenly from section to section. False gives flat
        fills with outlines. A fill mapped to a computed variable is never changed.
    {orientation}
    {labels}
    {geom}
    {layer}

    Notes
    -----
    **Aesthetics:** ``x`` and ``y`` (groups and values, either way round, or the values
    alone), ``weight``, ``freq``, ``cluster``, ``group``, ``width``, ``fill``,
    ``color``, ``alpha``, ``size``, ``linetype``.

    **Computed variables:** ``section``, from 1 to ``sections``; ``density``, the
    section's upper bound; ``n``, the effective size; each run's corners ``xmin``,
    ``xmax``, ``ymin`` and ``ymax``; ``part``, which is "density" or "spike"; and a
    spike's ``share``.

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
        if dodged and "position" in self.given:  # it would move each section alone
            build.require_host("Dodging")
        if build.categorical:
            self._refuse_binning(build)
        groups = self.groups(build)
        rows: dict[int, dict[str, Any]] = {}
        for _, members in groups.by_scale("y"):
            rows |= self._rows(groups, members)
        if capped := [groups.name(i) for i in sorted(rows) if rows[i].pop("capped")]:
            build.warn(
                f"Capped {listing(capped)} at the top section, which groups under "
                f'{SMALL_SAMPLE} rows do not set. `peak="group"` gives each '
                "group its own."
            )
        panels = groups.assemble([rows[i] for i in sorted(rows)])
        computed = Computed(panels, ticks=whole_ticks(groups, "y"))
        wants_key = build.host.show_legend is True
        return self._with_legend(build, computed) if wants_key else computed

    def _refuse_binning(self, build: Build) -> None:
        if build.by_category:
            raise build.error(
                f"A section spans several categories, so `{build.by_category[0]}` "
                "cannot go by them. Leave it out, or use `geom_mirrored`."
            )
        for name in ("bins", "binwidth", "method"):
            if np.any(self.params[name] != self.DEFAULT_PARAMS[name]):
                raise build.error(
                    f"Each ordered category has a bin of its own. Leave out `{name}`."
                )

    def _with_legend(self, build: Build, computed: Computed) -> Computed:
        """A colour bar if it can have the fill, or else words."""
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
        """The rectangles and bars of the groups that share a value scale."""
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
        why = "10, unless no bin has as many rows"
        yield Choice("sections", estimate.sections, why)
        is_suited = sectioned.are_suited(**self.options("bins", "binwidth"))
        if is_suited and not build.categorical:
            why = f"{len(estimate.edges) - 1} bins, from {estimate.width:.3g} wide"
            yield Choice("bins", tuple(estimate.edges.tolist()), why)
            if self.params["method"] == "histogram":
                why = "as far as the group's size calls for"
                yield Choice("smooth", self.params["smooth"], why)

    def _spikes(self, groups: Groups, members: list[int]) -> list[Spikes]:
        samples, wanted = [groups.samples[i] for i in members], self.params["spikes"]
        if groups.build.categorical:  # each has its bin, unless bars are asked for
            as_bars = wanted is True and bars.draws_bars(groups.build)
            return list(map(Spikes.all if as_bars else Spikes.none, samples))
        if wanted == "auto":
            wanted = sectioned.are_suited(**self.options("bins", "binwidth"))
        if wanted and bars.draws_bars(groups.build):
            return sectioned.spikes_apart(samples)
        return [Spikes.none(sample) for sample in samples]

    def _shift(self, sections: int, build: Build) -> float:
        """The signed step along the upright x axis, as a share of the slot."""
        steps, shift = max(sections - 1, 1), self.params["shift"]
        if shift is None:
            shift = _DEFAULT_RISE / max(steps, 3)
        shift = np.clip(shift, -_MAX_RISE / steps, _MAX_RISE / steps)
        horizontal = build.flipped != isinstance(build.layout.coord, coord_flip)
        return shift if horizontal else -shift


def _rectangles(
    slot: tuple[float, float],
    estimate: sectioned.SectionedDensity,
    i: int,
    shift: float,
    limits: tuple[float, float],
) -> dict[str, Any]:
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
