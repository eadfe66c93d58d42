from __future__ import annotations

import numpy as np

from ..estimators.effects import intervals
from ..estimators.effects.fan import FEWEST_ROWS, SPAN, Fan, fan_of
from ..estimators.samples.quantiles import intervals_rule
from ..estimators.samples.sample import Sample
from ..estimators.support.rules import PROPORTION
from ..estimators.values.profile import tolerance
from ..grammar.bases.value_axis import with_values, with_values_or_levels
from ..grammar.drawing.text import coverages_text
from ..grammar.groups.coverage import coverages_of
from ..grammar.groups.group_stat import Columns, Groups, GroupStat, joined_columns
from ..grammar.hosting.build import Build, Computed
from ..grammar.scaling.orientation import OPPOSITE
from ..tables.columns import is_discrete, plain
from ..tables.kinds import share_like_numbers
from ..tables.messages import PlotnineError
from .interval_rows import SUMMARY, summary_words


class FanStat(GroupStat):
    """The rows of `geom_fan`, which documents the rest.

    Parameters
    ----------
    {mapping}
    intervals : float or list of float
        The share of the rows that each ribbon holds, for up to five ribbons.
    interval_type : {"equal_tails", "hdi"}
        Leave out equal shares above and below, or span the densest region at each x.
    point : {"median", "mean", "mode"}
        What the line follows. A `point` or an `interval_type` other than the default
        needs ``span=0``, or 50 rows at each x.
    span : "auto" or float
        The share of the rows under one piece of a curve, from 0.01 to 1. A smaller span
        follows finer detail, and 0 gives the exact quantiles at each x. "auto" is 0 if
        every x has 50 rows. Otherwise each curve is as simple as its rows allow, and
        `explain` reports the smallest span.
    orientation : {"x", "y"}, optional
        The axis that the fan runs along; by default x.
    geom : str or geom
        What draws the result.
    {layer}
    """

    NAME = "fan"
    LAYER_NAME = "geom_fan"
    DEFAULT_PARAMS = {
        "intervals": (0.5, 0.8, 0.95),
        **SUMMARY,
        "span": "auto",
        "geom": "fan",
    }
    RULES = {"intervals": intervals_rule(PROPORTION), "span": SPAN, **intervals.RULES}
    CREATES = {"coverage", "stretch", "ymin", "ymax"}

    def read(self, build: Build) -> Build:
        if "x" not in build.rows or "y" not in build.rows:
            raise PlotnineError(f"{build.who} needs `x` and `y` mapped.")
        along = self.params["orientation"] or "x"
        column, name = plain(build.rows[along]), build.names[along]
        # Numbers that were read as text get their own error, from `with_values`.
        is_category = is_discrete(column) and not share_like_numbers(column) > 0.5
        if is_category and column.notna().any():
            raise build.error(
                f"A fan runs along numbers or dates, and {name!r} is discrete. For "
                "the intervals of each group, use `geom_halfeye()`. If its levels "
                "are numbers, convert them with `pandas.to_numeric`."
            )
        build = with_values(build.but(flipped=along == "y"), along)
        return with_values_or_levels(build, OPPOSITE[along])

    def compute(self, build: Build) -> Computed:
        groups, x = Groups.of(build, "y"), build.rows["x"].to_numpy(float)

        def of_group(i: int, sample: Sample) -> Columns:
            points = sample.having(np.array([x[groups.members[i]], sample.values]).T)
            fan = fan_of(points, coverages_of(self), **self.options("span", *SUMMARY))
            groups.choose(i, fan.choice)
            self._warn_of_omissions(groups, i, fan)
            return _rows(fan)

        panels = groups.estimate(of_group)
        drawn = np.unique(
            [c for rows in panels.values() for c in set(rows["coverage"])]
        )
        point, part = summary_words(build, self)
        key = f"Line: {point}."
        if len(drawn := drawn[drawn > 0]):
            ribbons = "Ribbons" if len(drawn) > 1 else "Ribbon"
            key += f" {ribbons}: the {part} {coverages_text(drawn)} of the rows."
        return Computed(panels, key=key if panels else "")

    def _warn_of_omissions(self, groups: Groups, i: int, fan: Fan) -> None:
        """Warn of ribbons that no stretch supports, and of many rows left out."""
        most = max(len(stretch.coverages) for stretch in fan.stretches)
        if len(lacking := coverages_of(self)[most:]):
            needed = np.ceil(2 / (1 - lacking[0]) - 1e-9)
            groups.build.warn(
                f"The fan of {groups.name(i)} is drawn without its "
                f"{coverages_text(lacking)}. A ribbon of {coverages_text(lacking[:1])} "
                f"needs {needed:.0f} effective rows."
            )
        if fan.left_out > tolerance(groups.samples[i].n):
            groups.build.warn(
                f"The fan of {groups.name(i)} leaves out {fan.left_out:.0%} of the "
                f"rows, which wide gaps cut into sets of under {FEWEST_ROWS}. A log "
                "scale may bring them closer."
            )


def _rows(fan: Fan) -> Columns:
    """Return a row for each ribbon and x, the widest ribbon first."""
    parts: list[Columns] = []
    for number, stretch in enumerate(fan.stretches, start=1):
        ribbons = list(zip(stretch.coverages, stretch.low, stretch.high, strict=True))
        for coverage, low, high in ribbons[::-1] or [(0.0, *[stretch.line] * 2)]:
            line = {"x": stretch.x, "y": stretch.line, "stretch": number}
            parts.append(line | {"coverage": coverage, "ymin": low, "ymax": high})
    return joined_columns(parts, [np.size(part["x"]) for part in parts])
