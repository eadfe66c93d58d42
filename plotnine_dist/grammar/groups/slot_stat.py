"""The base of stats that draw each group in a slot, and the halves of a slot.

A slot is the stretch of the group axis that one box of a box plot would take.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
from plotnine.scales.scale_discrete import scale_discrete

from ...estimators.samples.sample import Array
from ...estimators.support.errors import InputError
from ...estimators.support.rules import NONE, POSITIVE, Rule
from ...tables.columns import as_numbers, is_discrete
from ..bases.value_axis import (
    has_few_values,
    is_constant_in_groups,
    orient,
    with_values_or_levels,
)
from ..compat import is_literal
from ..hosting.build import Build, Computed
from ..hosting.stat_steps import report_dropped
from ..panels.grouping import group_numbers
from ..scaling.orientation import OPPOSITE
from .group_stat import Groups, GroupStat
from .round_bins import in_round_bins, with_cuts_shown


class SlotStat(GroupStat):
    """The base of a stat that summarises each group in a slot, as a box plot does.

    A subclass implements `estimate`, as if the groups were on x and the values on y.
    If the user maps them the other way round, the result is turned. Each computed row
    gets the ``x`` and the ``width`` of its slot, and groups that share a slot are
    dodged. The base brings the options ``orientation`` and ``width``.
    """

    DEFAULT_PARAMS: dict[str, Any] = {
        "geom": "point",
        "position": "dodge",
        "width": None,
    }
    RULES: Mapping[str, Rule] = {"width": POSITIVE | NONE}
    HAS_SLOTS = True
    #: The default axis of the groups: "y" for ridges. It applies if both positions are
    #: mapped and x is continuous, or if both are ordered categories. It also raises the
    #: number of groups that a continuous axis may hold; see `has_few_values`.
    GROUPS_ON: str | None = None

    def read(self, build: Build) -> Build:
        forced = self.params["orientation"]
        has_both = {self.GROUPS_ON, "x"} <= set(build.rows)
        if has_both and not is_discrete(build.rows["x"]):
            forced = forced or self.GROUPS_ON
        build, axis = orient(build, "y", forced, self.GROUPS_ON)
        build, slots = with_values_or_levels(build, axis), OPPOSITE[axis]
        if "width" in build.rows:
            widths = as_numbers(build.rows["width"], build.names["width"])
            build = build.requiring(width=widths)
        rows = build.rows
        if slots not in rows:
            return build.but(axes={"x": ("continuous", {"breaks": []})})
        if is_discrete(rows[slots]):
            return build
        # The groups are on a continuous axis.
        build = build.but(required=(*build.required, slots))
        if "group" in build.host.mapping or is_constant_in_groups(rows, slots):
            return build
        if has_few_values(rows, slots, many=bool(self.GROUPS_ON)):
            by_slot = rows.groupby([slots, group_numbers(rows)], dropna=False).ngroup()
            return build.but(rows=rows.assign(group=by_slot))
        return build.but(bins_slots=True)

    def run(self, build: Build) -> Computed:
        if not build.bins_slots:
            return self.compute(build)
        binned, cuts = in_round_bins(build)
        return with_cuts_shown(build, self.compute(binned), cuts)

    def groups(self, build: Build, column: str = "y") -> Groups:
        """Return the groups, each with the `x` and the `width` of its slot."""
        step = build.bin_width or 1.0  # the distance between neighbouring slots
        groups, rows = Groups.of(build, column), build.rows
        x = rows["x"].to_numpy(float) if "x" in rows else np.zeros(len(rows))
        ends = np.array([(own.min(), own.max()) for own in map(x.take, groups.members)])
        centers, span = ends.mean(axis=1), np.ptp(ends, axis=1).max()
        is_continuous = not isinstance(build.scales_of(1).x, scale_discrete)
        if is_continuous and not build.bins_slots:
            gaps = np.diff(np.unique(centers))
            step = gaps.min() if len(gaps) else span or 1.0
        elif span:
            name = build.names["y" if build.flipped else "x"]
            build.warn(
                f"{name!r} varies within a group. For a shape at each of its values, "
                "leave out `group`."
            )
        # Groups that share a bin stand closer, or each would seem to have its own.
        slots = set(zip(groups.panels, centers, strict=True))
        share_a_bin = build.bins_slots and len(slots) < len(centers)
        usual = step * (0.7 if share_a_bin else 0.9)
        width = groups.constants.get("width", self.params["width"] or usual)
        return groups.assign(x=centers, width=width)


STYLES = ("full", "left", "right", "left-right", "right-left", "split")
_SIDES = {"full": 0, "left": -1, "right": 1}


def halves(groups: pd.DataFrame, style: str) -> Array:
    """Return each group's side of its slot: -1 is left, 1 right and 0 both.

    `groups` has a row for each group.
    """
    aesthetics = splitting(groups)
    if style == "split":
        for aesthetic in aesthetics:
            if groups[aesthetic].nunique() <= 2:
                return 2 * _level_numbers(groups, [aesthetic]) - 1
        raise InputError(
            '`style="split"` needs `fill` mapped to a column with two levels, one for '
            "each half."
        )
    # Where groups share a slot, a level keeps its side even if another is absent.
    if aesthetics and groups.duplicated(["PANEL", "x"]).any():
        turns = _level_numbers(groups, aesthetics)
    else:
        turns = _level_numbers(groups, ["x", "group"])
    cycle = np.array([_SIDES[side] for side in style.split("-")])
    return cycle[turns % len(cycle)]


def outward_halves(groups: pd.DataFrame) -> Array | None:
    """Return -1 (left) for the first of two slots and 1 (right) for the second.

    If there is one slot, its two groups get those sides. Otherwise return None.
    """
    for key in ("x", "group"):
        count = groups[key].nunique()
        if count > 1:
            return 2 * _level_numbers(groups, [key]) - 1 if count == 2 else None
    return None


def without_third_half(build: Build) -> Build:
    """Drop the rows whose splitting level is missing: a shape has just two halves."""
    for name in splitting(build.rows):
        if build.rows[name].nunique() <= 2:
            missing = build.rows[name].isna()
            why = f"with missing values, in {build.names[name]!r}"
            report_dropped(build, build.rows[missing], why)
            return build.but(rows=build.rows[~missing])
    return build


def splitting(rows: pd.DataFrame) -> list[str]:
    """Return the discrete aesthetics that vary within some slot.

    Only `fill`, `color`, `linetype` and `alpha` count. If none of them varies within a
    slot, return all of them that are mapped to a discrete column.
    """
    mapped = (name for name in ("fill", "color", "linetype", "alpha") if name in rows)
    found = [n for n in mapped if is_discrete(rows[n]) and not is_literal(rows[n])]
    if "x" not in rows:
        return found
    within = [n for n in found if rows.groupby("x")[n].nunique(dropna=False).max() > 1]
    return within or found


def _level_numbers(groups: pd.DataFrame, keys: list[str]) -> Array:
    return groups.groupby(keys, observed=True, dropna=False).ngroup().to_numpy()
