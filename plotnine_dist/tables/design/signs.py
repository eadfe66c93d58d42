"""Detect signs of clusters, of a time series, and of counts in a table's columns."""

from __future__ import annotations

from collections.abc import Hashable
from typing import NamedTuple

import numpy as np
import pandas as pd
import scipy

from ...estimators.samples.sample import Array
from ..columns import is_discrete, is_missing, plain
from ..kinds import LABELS, NAMED_AS_ID, Kind, is_numbers_as_text, verdict_on_type

#: A column is first screened on about 2,000 evenly spaced rows, which rules out most.
_SCREENED_ROWS = 2000
#: An identifier has at least 10 values, unless it is named as one.
_MIN_VALUES = 10
#: It also has at least 2 values for each sample.
_MIN_VALUES_PER_SAMPLE = 2
#: Nesting is significant if random samples would give it with a probability under 1e-6.
_NESTING_ALPHA = 1e-6

#: A series is judged on its first 20,000 values.
_MAX_SERIES_ROWS = 20_000
#: It must change from one row to the next at least 30 times.
_MIN_CHANGES = 30
#: With this lag-1 autocorrelation in both columns, the variance of their correlation is
#: 2.9 times that of independent rows, and a test at 5% rejects 25% of the time.
_STRONG_AUTOCORRELATION = 0.7
#: A column counts as sorted if 95% of its changes go one way.
_SORTED_SHARE = 0.95
#: A series drifts: rows 5 apart differ at least 1.4 times as much as neighbours. The
#: ratio is 1.67 in an AR(1) of 0.7, and 1 in a table that is sorted by a third column.
_LAG = 5
_MIN_DRIFT_RATIO = 1.4

#: Weights look like counts only in a table of up to 200 rows.
_MAX_COUNTED_ROWS = 200
#: Their mean must be 10 or more.
_MIN_MEAN_COUNT = 10
#: They must have a distinct value for every 4 rows, as the weights of strata repeat.
_MAX_ROWS_PER_WEIGHT = 4


class Nesting(NamedTuple):
    """An identifier that repeats, each of whose values lies in one sample."""

    name: Hashable
    #: The number of its distinct values, and of the rows that have one.
    values: int
    rows: int

    @property
    def is_named_as_id(self) -> bool:
        return bool(NAMED_AS_ID.search(str(self.name)))


def nesting_of(
    name: Hashable, column: pd.Series, sample: Array, counts: Array | None = None
) -> Nesting | None:
    """Return the column's `Nesting` if it is a nested identifier; otherwise None.

    `sample` numbers each row's sample from 0, and `counts` says how often it occurs.
    """
    step = len(column) // _SCREENED_ROWS + 1
    if step > 1 and _samples_of_values(column.iloc[::step], sample[::step]) is None:
        return None
    if (found := _samples_of_values(column, sample)) is None:
        return None
    values, codes, sample_of_value = found
    known = codes >= 0
    sizes = np.bincount(codes[known], None if counts is None else counts[known])
    nesting = Nesting(name, len(values), int(sizes.sum()))
    shares = np.bincount(sample_of_value, sizes) / max(nesting.rows, 1)
    shares = shares[shares > 0]
    fewest = 0 if nesting.is_named_as_id else _MIN_VALUES
    fewest = max(fewest, _MIN_VALUES_PER_SAMPLE * len(shares))
    if len(shares) < 2 or len(values) < fewest:
        return None
    if 2 * sizes[sizes > 1].sum() < nesting.rows or 2 * sizes.max() > nesting.rows:
        return None  # most rows have a value of their own, or all have the same
    # At random, the m rows of a value share a sample with chance sum(share ** m).
    size, how_many = np.unique(sizes, return_counts=True)
    log_probabilities = scipy.special.logsumexp(np.outer(size, np.log(shares)), axis=1)
    if how_many @ log_probabilities > np.log(_NESTING_ALPHA):
        return None
    if nesting.is_named_as_id:
        return nesting
    if is_discrete(values):
        return None if is_numbers_as_text(values) else nesting
    # A measurement is nested too if the samples were cut from it, as age is in "young"
    # and "old". But its sorted values then form one run for each sample, and are not
    # equally frequent.
    runs = 1 + np.count_nonzero(np.diff(sample_of_value[np.argsort(values.to_numpy())]))
    is_balanced = size[how_many.argmax()] > 1 and 2 * how_many.max() > len(values)
    return nesting if runs > 2 * len(shares) or is_balanced else None


def _samples_of_values(
    column: pd.Series, sample: Array
) -> tuple[pd.Series, Array, Array] | None:
    """Return the distinct values, each row's index in them, and each value's sample.

    The index is -1 for a missing value. Return None unless the values are labels or
    whole numbers, and each occurs in only one sample.
    """
    if verdict_on_type(column).kind not in {Kind.NUMBER, *LABELS}:
        return None
    column = plain(column)
    if column.dtype.kind == "f":
        column = column.mask(is_missing(column))
        if (column % 1 > 0).any():
            return None
    codes, values = pd.factorize(column)
    known, sample_of_value = codes >= 0, np.zeros(len(values), dtype=int)
    sample_of_value[codes[known]] = sample[known]
    if (sample_of_value[codes[known]] != sample[known]).any():
        return None
    return pd.Series(values), codes, sample_of_value


def strong_autocorrelation(values: Array) -> float | None:
    """Return the ranks' lag-1 autocorrelation if it is strong; otherwise None.

    Autocorrelation that comes from sorting the table does not count.
    """
    values = values[np.isfinite(values)][:_MAX_SERIES_ROWS]
    steps = np.diff(values)
    rises, falls = np.count_nonzero(steps > 0), np.count_nonzero(steps < 0)
    changes = rises + falls
    if changes < _MIN_CHANGES or max(rises, falls) >= _SORTED_SHARE * changes:
        return None
    ranks = pd.Series(values).rank().to_numpy() - (len(values) + 1) / 2
    autocorrelation = float(ranks[1:] @ ranks[:-1] / (ranks @ ranks))
    near, far = (np.abs(ranks[lag:] - ranks[:-lag]).mean() for lag in (1, _LAG))
    drifts = far >= _MIN_DRIFT_RATIO * near
    is_series = drifts and autocorrelation >= _STRONG_AUTOCORRELATION
    return autocorrelation if is_series else None


def look_like_counts(weights: Array) -> bool:
    """Return whether these positive weights are few, large, whole and varied."""
    if not 0 < len(weights) <= _MAX_COUNTED_ROWS or (weights % 1).any():
        return False
    distinct = len(np.unique(weights))
    is_varied = distinct > 1 and distinct * _MAX_ROWS_PER_WEIGHT >= len(weights)
    return is_varied and bool(weights.mean() >= _MIN_MEAN_COUNT)
