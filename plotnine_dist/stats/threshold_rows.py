"""The option `threshold`: a value or a region, and each group's share beyond it."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, timedelta
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.effects.intervals import shares_up_to
from ..estimators.samples.sample import Array
from ..estimators.support.rules import NONE, Rule, number
from ..grammar.compat import transform_of
from ..grammar.drawing.text import share_of_group_text, value_text
from ..grammar.groups.group_stat import Columns, Groups
from ..grammar.hosting.build import Build
from ..grammar.scaling.limits import is_reversed, on_scale, visible_range

#: Numbers, dates and durations. A threshold's two ends are of one of these kinds.
_KINDS = (Real, date, timedelta)


def _is_region(value: Any) -> bool:
    if not isinstance(value, tuple | list | np.ndarray) or len(value) != 2:
        return False
    is_alike = any(all(isinstance(end, kind) for end in value) for kind in _KINDS)
    return is_alike and bool(value[0] < value[1])


THRESHOLD = (
    number(lambda _: True, "a number")
    | Rule(lambda value: isinstance(value, date | timedelta), "a date or a duration")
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
        return cls(tuple(given) if _is_region(given) else (given,))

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
        return {"part": "threshold", "y": at}, {
            "share_beyond": share,
            "share_text": text,
        }

    def positions(self, build: Build, scale: Any) -> Array:
        """Return where the ends lie on the scale of the values, in rising order."""
        if build.categorical:
            raise build.error("`threshold` needs values that are numbers or times.")
        transform, first = transform_of(scale), self.ends[0]
        kind: type = Real
        if not transform.domain_is_numerical:
            kind = date if hasattr(transform, "tz") else timedelta
        if not isinstance(first, kind):
            wanted = {Real: "a number", date: "a `pandas.Timestamp`"}
            raise build.error(
                f"On this axis, `threshold` takes {wanted.get(kind, 'a duration')}; "
                f"got {first!r}."
            )
        if kind is Real:
            at = on_scale(scale, self.ends)
        else:
            times = pd.Series(
                [pd.Timestamp(end) if kind is date else end for end in self.ends]
            )
            if kind is date and times.dt.tz is None:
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
