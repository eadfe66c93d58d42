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
#: The body of a sample lies between these quantiles of the rows that are no spike.
_BODY_QUANTILES = [0.1, 0.9]
#: A body that takes this share of a linear axis needs no other. A log axis has to
#: give it so many times as much.
_ENOUGH, _GAIN = 0.2, 1.5
#: So many further powers of ten are tried as a signed log's unit.
_WIDER_UNITS = 6
#: A peak shows if it stands this share of the outline's width above its valley.
_MIN_PROMINENCE = 0.1


def signed_log(x: Array, unit: float = 1) -> Array:
    """Logarithmic on both sides of 0, and linear within about a `unit` of it."""
    return np.sign(x) * np.log1p(np.abs(x) / unit) / np.log(10)


def inverse_signed_log(y: Array, unit: float = 1) -> Array:
    return np.sign(y) * np.expm1(np.abs(y) * np.log(10)) * unit


def rescale(x: Array, scaling: str, counts: Array | None = None) -> Array:
    """One variable under a scaling. Values that are not finite become NaN."""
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
    """The interval that has to be large enough on an axis for the shape to show."""
    data = sample.distinct
    rest = data.take(~Profile(sample).spikes)
    for part in (rest, data):
        if len(part) > 1 and np.ptp(ends := part.hazen_quantiles(_BODY_QUANTILES)):
            return ends
    return data.ends


class AxisTransform(NamedTuple):
    """A column's axis: "identity", "log10", or "signed_log" with its unit."""

    name: str
    why: str
    unit: float = 0

    def __call__(self, x: Array) -> Array:
        return signed_log(x, self.unit) if self.unit else np.log10(x)


def suited_transform(sample: Sample, parts: Sequence[Sample]) -> AxisTransform:
    """The axis on which a sample's body shows, and none of its `parts` gains a peak."""
    places = np.concatenate([body_of(sample), sample.distinct.ends])

    def share(on_axis: Array) -> float:
        return (on_axis[1] - on_axis[0]) / (on_axis[3] - on_axis[2])

    if len(sample.distinct) < 3 or share(places) >= _ENOUGH:
        return AxisTransform("identity", "the shape shows on a linear axis")
    why = f"most rows would take {share(places):.0%} of a linear axis"
    unit, why_linear = signed_log_unit(sample), "a log axis would show little more"
    transforms = [
        AxisTransform("log10", why)
        if places[2] > 0
        else AxisTransform("signed_log", why, unit)
    ]
    # A log stretches what lies near 0, and can open a valley there.
    why += "; a log that is linear near 0 adds no peak"
    transforms += [
        AxisTransform("signed_log", why, unit * 10**i)
        for i in range(1, _WIDER_UNITS + 1)
    ]
    rests = [Spikes.at(part, Profile(part).bars()).rest for part in parts]
    curves = [(rest, _count_visible_peaks(rest)) for rest in rests if rest]
    for transform in transforms:
        if share(transform(places)) < _GAIN * share(places):
            break
        if all(
            _count_visible_peaks(s.having(transform(s.values))) <= count
            for s, count in curves
        ):
            return transform
        why_linear = "a log axis would add a peak"
    return AxisTransform("identity", why_linear)


def _count_visible_peaks(sample: Sample) -> int:
    """How many peaks stand out in a sample's automatic outline."""
    if len(sample.distinct) < FEW_VALUES:
        return 1
    heights = density_of(sample, spread_ties=True, smooth="auto").result.smoothed
    padded = np.pad(heights / heights.max(), 1)
    return len(scipy.signal.find_peaks(padded, prominence=_MIN_PROMINENCE)[0])


def signed_log_unit(sample: Sample | None) -> float:
    """The power of ten under which a tenth of the values other than 0 lie, or fewer."""
    if not sample or not sample.values.any():
        return 1.0
    others = sample.distinct.take(sample.distinct.values != 0)
    sizes = Distinct.of(np.abs(others.values), others.mass, others.counts)
    return float(10 ** np.floor(np.log10(sizes.hazen_quantiles([0.1])[0])))
