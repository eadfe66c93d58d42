"""Which axis holds a one-variable layer's values, and which its groups."""

from __future__ import annotations

from typing import TypeVar

import numpy as np
import pandas as pd
from pandas.api.types import infer_dtype

from ...estimators.support.rules import Choice
from ...estimators.values.profile import FEW_VALUES
from ...tables.columns import (
    as_values,
    is_discrete,
    is_ordered,
    not_numbers,
    plain,
    time_kind,
)
from ...tables.kinds import is_numbers_as_text, share_like_numbers
from ...tables.messages import PlotnineError
from ..hosting.build import Build
from ..hosting.stat_steps import size_of
from ..panels.grouping import group_numbers
from ..scaling.orientation import OPPOSITE

#: A continuous position can hold the groups if it has at most 53 distinct values (the
#: weeks of a year), with at least 5 rows at each on average.
_MOST_GROUPS = 53
_LEAST_ROWS_PER_GROUP = 5
#: Ridges overlap, so an axis has room for 6 times as many of them.
_RIDGES_FACTOR = 6
B = TypeVar("B", bound=Build)


def orient(
    build: B, upright: str, forced: str | None, groups_on: str | None = None
) -> tuple[B, str]:
    """Return the build with `flipped` set, and the axis that holds the values.

    `upright` is the axis of the values when the layer is not flipped. `forced` is the
    option `orientation`. `groups_on` is the axis of the groups if both positions are
    ordered categories; without it, that is an error.
    """
    if "x" not in build.rows and "y" not in build.rows:
        raise PlotnineError(f"{build.who} needs `x` or `y` mapped to the values.")
    if forced:
        axis = upright if forced == "x" else OPPOSITE[upright]
    else:
        axis = _value_axis(build, groups_on)
        why = f"{build.names[axis]!r} holds the values"
        build.choose(Choice("orientation", "x" if axis == upright else "y", why))
    if axis not in build.rows:
        raise build.error(
            f'`orientation="{forced}"` needs the values mapped to `{axis}`.'
        )
    if axis != upright:
        build.require_host(f"Mapping the values to `{axis}`")
    return build.but(flipped=axis != upright), axis


def orient_curve(build: B, forced: str | None) -> tuple[B, str]:
    """Orient a layer that draws a curve, and drop any column on its computed axis."""
    if "x" in build.rows and "y" in build.rows and not forced:
        raise PlotnineError(
            f"{build.who} draws one variable: map `x` or `y`, not both. Tell groups "
            "apart with `color` or `fill`, or choose the values with `orientation`."
        )
    build, axis = orient(build, "x", forced)
    rows = build.rows.drop(columns=OPPOSITE[axis], errors="ignore")
    return build.but(rows=rows), axis


def with_values(build: B, axis: str) -> B:
    """Convert the column on an axis to numbers or times, and require it of each row."""
    return build.requiring(**{axis: as_values(build.rows[axis], build.names[axis])})


def with_values_or_levels(build: B, axis: str) -> B:
    """Do as `with_values`, but also accept ordered categories.

    A discrete scale will give the categories their positions. They are the values, so
    they do not split the rows into groups. Nor does another aesthetic, such as `fill`,
    that is mapped to the same column.
    """
    column = plain(build.rows[axis])
    if not is_ordered(column):
        return with_values(build, axis)
    # Plotnine would make a group of each category.
    rows, others = build.rows, build.rows.columns.difference(["x", "y", "group"])
    alike = tuple(name for name in others if rows[name].equals(rows[axis]))
    groups = group_numbers(rows.drop(columns=[axis, *alike]))
    rows = rows.assign(group=groups)
    build = build.but(rows=rows, categorical=True, by_category=alike)
    return build.requiring(**{axis: column})


def has_few_values(rows: pd.DataFrame, axis: str, many: bool = False) -> bool:
    """Return whether each distinct value of a continuous position can be a group.

    That needs at most 53 distinct values, or 318 with `many` (for ridges), and on
    average at least 5 rows at each.
    """
    most = _MOST_GROUPS * (_RIDGES_FACTOR if many else 1)
    return rows[axis].nunique() <= min(most, size_of(rows) / _LEAST_ROWS_PER_GROUP)


def is_constant_in_groups(rows: pd.DataFrame, axis: str) -> bool:
    """Return whether a position has one value in each group of the other aesthetics."""
    groups = group_numbers(rows.drop(columns=["x", "y"]))
    values = plain(rows[axis]).groupby([rows["PANEL"], groups], observed=True)
    return not (values.min() < values.max()).any()


def _value_axis(build: Build, groups_on: str | None) -> str:
    """Return the axis of the values. As in ggplot2, a discrete axis holds groups."""
    mapped = {axis: plain(build.rows[axis]) for axis in "xy" if axis in build.rows}
    if len(mapped) == 1:
        return next(iter(mapped))
    discrete = [axis for axis in "xy" if is_discrete(mapped[axis])]
    if not discrete:
        return OPPOSITE[_continuous_groups(build.rows, mapped)]
    if len(discrete) == 2:
        values = _discrete_values(build, mapped, groups_on)
    else:
        values = OPPOSITE[discrete[0]]
    groups = OPPOSITE[values]
    # Numbers read as text must not pass for groups, with the real groups as values.
    text, numbers = mapped[groups], mapped[values]
    if is_numbers_as_text(text) and text.nunique() > numbers.nunique():
        raise _misread(build, text, groups)
    return values


def _misread(build: Build, text: pd.Series, axis: str) -> PlotnineError:
    """Return the error for numbers that were read as text and pass for groups."""
    return PlotnineError(
        f"{not_numbers(text, build.names[axis])} If it holds the groups, set "
        f'`orientation="{axis}"`.'
    )


def _discrete_values(
    build: Build, mapped: dict[str, pd.Series], groups_on: str | None
) -> str:
    """Return which of two discrete positions holds the values.

    That is the ordered one. If neither is ordered, it is the one that looks most like
    numbers, so that the error that follows names the right column.
    """
    share = {axis: np.nan_to_num(share_like_numbers(mapped[axis])) for axis in "yx"}
    looks = {a: (share[a] > 0.5, mapped[a].nunique() * share[a]) for a in share}
    likeliest = max(looks, key=looks.__getitem__)
    ordered = [axis for axis in "xy" if is_ordered(mapped[axis])]
    if not ordered and share[likeliest] <= 0.5:
        # An outcome such as `weight < 2500` has two values, and its groups often more.
        return min(
            "yx",
            key=lambda a: (
                infer_dtype(mapped[a]) != "boolean",
                mapped[a].nunique() != 2,
            ),
        )
    if not ordered or infer_dtype(mapped[likeliest]) == "boolean":
        return likeliest
    if len(ordered) == 1:
        other = OPPOSITE[ordered[0]]
        if share[other] > 0.5 and mapped[other].nunique() > FEW_VALUES:
            raise _misread(build, mapped[other], other)
        return ordered[0]
    if groups_on:
        return OPPOSITE[groups_on]
    x, y = build.names["x"], build.names["y"]
    raise build.error(
        f"Both {x!r} and {y!r} are ordered categories. Say which holds the groups: "
        f'`orientation="x"` for {x!r}, or `orientation="y"` for {y!r}.'
    )


def _continuous_groups(rows: pd.DataFrame, mapped: dict[str, pd.Series]) -> str:
    """Return which of two continuous positions holds the groups."""
    for axis in "xy":
        if is_constant_in_groups(rows, axis):
            return axis

    def fewest_first(axis: str) -> tuple[bool, int]:
        return time_kind(mapped[axis]) != "datetime", mapped[axis].nunique()

    for axis in sorted("xy", key=fewest_first):
        if has_few_values(rows, axis):
            return axis
    # Plotnine takes dates for discrete while they are Python's objects.
    return "y" if is_discrete(rows["y"]) and not is_discrete(rows["x"]) else "x"
