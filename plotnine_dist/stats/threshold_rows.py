"""The option `threshold`: each group's share above a value, or inside a region."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, timedelta
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.effects.intervals import shares_up_to
from ..estimators.samples.sample import Array
from ..estimators.support.rules import NONE, Rule
from ..grammar.compat import transform_of
from ..grammar.drawing.text import share_of_group_text, value_text
from ..grammar.groups.group_stat import Columns, Groups
from ..grammar.hosting.build import Build
from ..grammar.scaling.limits import is_reversed, on_scale, visible_range


def _as_end(value: Any) -> Any:
    """Return a number, a `pandas.Timestamp` or a `pandas.Timedelta`; or else NaN."""
    if isinstance(value, date | np.datetime64):
        return pd.Timestamp(value)
    if isinstance(value, timedelta | np.timedelta64):
        return pd.Timedelta(value)
    return (
        float(value)
        if isinstance(value, Real) and not isinstance(value, bool)
        else np.nan
    )


def _is_region(value: Any) -> bool:
    if not isinstance(value, tuple | list | np.ndarray) or len(value) != 2:
        return False
    low, high = map(_as_end, value)
    return type(low) is type(high) and bool(low < high)


THRESHOLD = (
    Rule(lambda value: pd.notna(_as_end(value)), "a number, a Timestamp or a Timedelta")
    | Rule(_is_region, "two of them as (low, high), with low below high")
    | NONE
)


@dataclass(frozen=True)
class Threshold:
    """A value, or the two ends of a region, in the data's units."""

    ends: tuple[Any, ...]

    @classmethod
    def of(cls, stat: Any) -> Threshold | None:
        """Return a stat's option `threshold`, if it has one."""
        given = stat.params["threshold"]
        if given is None:
            return None
        return cls(tuple(map(_as_end, given if _is_region(given) else [given])))

    def columns(self, groups: Groups, i: int) -> tuple[Columns, Columns]:
        """Return the i-th group's rows that draw it, and the columns of its share."""
        scale, sample = groups.build.scales_of(groups.panels[i]).y, groups.samples[i]
        at = self.positions(groups.build, scale)
        below, up_to = shares_up_to(sample, at)
        if len(at) == 2:
            share = up_to[1] - below[0]
        else:
            share = below[0] if is_reversed(scale) else 1 - up_to[0]
        text = share_of_group_text(share, sample.n, is_count=not sample.is_weighted)
        low, high = visible_range(scale)
        # A region is cut at a scale's limits, and a line beyond them is not drawn.
        at = at.clip(low, high) if len(at) == 2 else at[(at >= low) & (at <= high)]
        shares = {"share_beyond": share, "share_text": text}
        return {"part": "threshold", "y": at}, shares

    def positions(self, build: Build, scale: Any) -> Array:
        """Return where the ends lie on the scale of the values, in rising order."""
        if build.categorical:
            raise build.error("`threshold` needs values that are numbers or times.")
        transform, first = transform_of(scale), self.ends[0]
        kind: type = float
        if not transform.domain_is_numerical:
            kind = pd.Timestamp if hasattr(transform, "tz") else pd.Timedelta
        if not isinstance(first, kind):
            wanted = "number" if kind is float else f"`pandas.{kind.__name__}`"
            raise build.error(
                f"On this axis, `threshold` takes a {wanted}; got {first!r}."
            )
        if kind is float:
            at = on_scale(scale, self.ends)
        else:
            times = pd.Series(self.ends)
            if kind is pd.Timestamp and times.dt.tz is None:
                times = times.dt.tz_localize(transform.tz)
            at = np.asarray(scale.transform(times), dtype=float)
        if np.isnan(at).any() or (len(at) == 1 and np.isinf(at[0])):
            raise build.error(
                f"The scale cannot show a `threshold` of {value_text(first)}. On a log "
                "scale, give a positive one."
            )
        return np.sort(at)

    def sentence(self, has_shares: bool) -> str:
        """Return what the caption says of it."""
        texts = [value_text(end) for end in self.ends]
        mark, where = f"Dotted line: {texts[0]}.", "above"
        if len(texts) == 2:
            mark, where = f"Shaded: {texts[0]} to {texts[1]}.", "within"
        return f"{mark} Printed: each group's share {where} it." if has_shares else mark
