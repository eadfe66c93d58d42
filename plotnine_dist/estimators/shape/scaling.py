"""Ways to bring variables of different units to one axis."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from ..samples.sample import Array, Sample, finite_sample
from ..samples.ties import Distinct
from ..values.profile import FEW_VALUES, Profile, Spikes
from .pareto import density_of

SCALINGS = ("percent", "robust", "complete_robust", "log")
#: A sample's body lies between these quantiles of its rows outside any spikes.
_BODY_QUANTILES = [0.1, 0.9]
#: A linear axis is kept if the body takes at least 20% of it.
_MIN_BODY_SHARE = 0.2
#: A log axis is used only if the body takes 1.5 times as much of it as of a linear one.
_MIN_GAIN = 1.5
#: If a log adds a peak, signed logs are tried with units 10 to 10 ** 6 times larger.
_WIDER_UNITS = 6
#: A peak is visible if its prominence is at least 10% of the highest peak.
_MIN_PROMINENCE = 0.1
#: The top bar of a count pools at most 1% of any sample's rows.
_POOLED_SHARE = 0.01
#: A count has a bar for each value only if that makes at most 25 bars.
_MAX_COUNT_BARS = 25


def signed_log(x: Array, unit: float = 1) -> Array:
    """Return sign(x) * log10(1 + |x| / unit), which is nearly linear near 0."""
    return np.sign(x) * np.log1p(np.abs(x) / unit) / np.log(10)


def inverse_signed_log(y: Array, unit: float = 1) -> Array:
    return np.sign(y) * np.expm1(np.abs(y) * np.log(10)) * unit


def rescale(x: Array, scaling: str, counts: Array | None = None) -> Array:
    """Return a variable under one of `SCALINGS`, with NaN for infinity."""
    x = np.where(np.isfinite(x), x, np.nan)
    if scaling == "log":
        return signed_log(x)
    if not (sample := finite_sample(x, counts=counts)):
        return x
    low, median, high = sample.distinct.hazen_quantiles([0.01, 0.5, 0.99])
    if scaling == "percent" or low == high:
        low, high = sample.distinct.ends
    span = (high - low) or 1
    if scaling == "complete_robust":
        return np.clip((x - median) / span, -1, 1)
    return (x - low) / span * (100 if scaling == "percent" else 1)


def body_of(sample: Sample) -> Array:
    """Return the ends of the sample's body, which needs room for its shape to show.

    If the rows outside spikes have no spread, it is the body of all rows, and failing
    that their range.
    """
    data = sample.distinct
    rest = data.take(~Profile(sample).spikes)
    for part in (rest, data):
        if len(part) > 1 and np.ptp(ends := part.hazen_quantiles(_BODY_QUANTILES)):
            return ends
    return data.ends


class AxisTransform(NamedTuple):
    """A column's axis, named "identity", "log10" or "signed_log", and the reason."""

    name: str
    why: str
    #: The unit of a signed log; otherwise 0.
    unit: float = 0

    def __call__(self, x: Array) -> Array:
        """Return `x` on this axis, which must not be "identity"."""
        return signed_log(x, self.unit) if self.unit else np.log10(x)


def choose_transform(sample: Sample, parts: Sequence[Sample]) -> AxisTransform:
    """Return an axis that shows a sample's body, and adds no peak to its `parts`."""
    places = np.concatenate([body_of(sample), sample.distinct.ends])

    def share(on_axis: Array) -> float:
        """Return the body's share of the axis, from `places` as transformed."""
        return (on_axis[1] - on_axis[0]) / (on_axis[3] - on_axis[2])

    if len(sample.distinct) < 3 or share(places) >= _MIN_BODY_SHARE:
        return AxisTransform("identity", "the shape shows on a linear axis")
    why = f"most rows would take {share(places):.0%} of a linear axis"
    unit, why_linear = signed_log_unit(sample), "a log axis would show little more"
    if places[2] > 0:  # the minimum
        transforms = [AxisTransform("log10", why)]
    else:
        transforms = [AxisTransform("signed_log", why, unit)]
    # A log stretches what lies near 0, and can open a valley there.
    why += "; a log that is linear near 0 adds no peak"
    transforms += [
        AxisTransform("signed_log", why, unit * 10**i)
        for i in range(1, _WIDER_UNITS + 1)
    ]
    rests = [Spikes.at(part, Profile(part).bars()).rest for part in parts]
    curves = [(rest, _count_visible_peaks(rest)) for rest in rests if rest]
    for transform in transforms:
        if share(transform(places)) < _MIN_GAIN * share(places):
            break
        if all(
            _count_visible_peaks(s.having(transform(s.values))) <= count
            for s, count in curves
        ):
            return transform
        why_linear = "a log axis would add a peak"
    return AxisTransform("identity", why_linear)


def cap_of_count(sample: Sample, parts: Sequence[Sample]) -> float | None:
    """Return the value from which to pool a count's long tail into one bar.

    It is None unless the sample is a count that is drawn as bars, and all but 1% of
    each of its `parts` lies among its first 25 values.
    """
    profile, lowest = Profile(sample), sample.distinct.ends[0]
    if not (profile.is_whole and lowest >= 0 and profile.bars().all()):
        return None
    datas = [part.distinct for part in parts]
    below = 1 - _POOLED_SHARE
    cap = 1 + max(data.values[data.bounds[1:].searchsorted(below)] for data in datas)
    return float(cap) if cap - lowest < _MAX_COUNT_BARS else None


def _count_visible_peaks(sample: Sample) -> int:
    """Return the number of prominent peaks in a sample's automatic outline."""
    if len(sample.distinct) < FEW_VALUES:
        return 1
    heights = density_of(sample, spread_ties=True, smooth="auto").result.smoothed
    padded = np.pad(heights / heights.max(), 1)
    return len(scipy.signal.find_peaks(padded, prominence=_MIN_PROMINENCE)[0])


def signed_log_unit(sample: Sample | None) -> float:
    """Return the 10% quantile of the nonzero |x|, rounded down to a power of 10."""
    if not sample or not sample.values.any():
        return 1.0
    others = sample.distinct.take(sample.distinct.values != 0)
    sizes = Distinct.of(np.abs(others.values), others.mass, others.counts)
    return float(10 ** np.floor(np.log10(sizes.hazen_quantiles([0.1])[0])))
