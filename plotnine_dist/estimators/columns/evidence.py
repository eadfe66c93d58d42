"""One column's evidence of a difference, in the data and in each draw of chance."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import scipy

from ..chance.permutation import p_values, standardized
from ..chance.shortage import design_shortage, event_shortage
from ..chance.two_samples.relabeling import Relabeling
from ..samples.sample import Array
from ..values.profile import FEW_VALUES
from .causes import split_difference
from .cells import Cells, Column

ALPHA = 0.05
#: One value counts as evidence only at a p-value under 0.002. So it costs the other
#: evidence next to no power.
_CODE_ALPHA = 0.002
#: The floor of the denominator that rescales a distance, once its null mean is off.
_MIN_DENOMINATOR = 0.1
#: One value is the cause if it makes 70% of a chi-square.
_MAIN_CAUSE_SHARE = 0.7
#: Pairs are mostly taken to find a shift, so that evidence gets a lead of 0.9 sd.
_PAIRED_SHIFT_BONUS = 0.9


class Counts(NamedTuple):
    """Each cell's share of the pooled rows, and its contrast in each draw."""

    shares: Array
    #: Cells by draws, with the observed one first.
    contrasts: Array


@dataclass(frozen=True)
class Evidence:
    """Every array over the draws has the observed value first."""

    column: Column
    labels: Relabeling
    cells: Cells
    counts: Counts
    #: The counts of the values that may be codes, if there are any.
    codes: Counts | None
    #: The contrast of the scores that show a shift within clusters, if there are any.
    shift: Array | None

    @cached_property
    def shortage(self) -> str:
        """Why there is too little to test, or "" if there is enough."""
        labels, (rare_values, rare_missing) = self.labels, self._rare_events
        can_test_missing = 0 < self.counts.shares[0] < 1 - 1e-12 and not rare_missing
        can_test_values = self.cells.n_values > 1 and not rare_values
        rare = (
            "" if can_test_missing or can_test_values else rare_values or rare_missing
        )
        return design_shortage(labels.clustering, labels.a, labels.b) or rare

    @cached_property
    def _rare_events(self) -> tuple[str, str]:
        """Why the values, and why their being missing, are too rare to be evidence."""
        cell, counts, clustering = (
            self.cells.of_row,
            self.labels.counts,
            self.labels.clustering,
        )
        return (
            event_shortage(cell, counts * (cell > 0), clustering),
            event_shortage(np.sign(cell), counts, clustering),
        )

    @cached_property
    def _present(self) -> tuple[Array, Array]:
        """Among rows with a value: each cell's share, and its contrast in sds."""
        shares, contrasts = self.counts
        present = max(shares[1:].sum(), 1e-300)
        p = shares[1:] / present
        spreads = np.sqrt(self.labels.variance * present * p)
        return p, (contrasts[1:] + np.outer(p, contrasts[0])) / spreads[:, None]

    @cached_property
    def _missing_chi_square(self) -> Array:
        """The chi-square of the missing share."""
        share, contrast = self.counts.shares[0], self.counts.contrasts[0]
        if not 0 < share < 1 - 1e-12 or self._rare_events[1]:
            return np.zeros(len(contrast))
        return contrast**2 / (self.labels.variance * share * (1 - share))

    @cached_property
    def _value_statistics(self) -> Array:
        """The strongest evidence among the rows that have a value, in sds."""
        if self._rare_events[0]:
            return np.zeros(len(self._missing_chi_square))
        p, scores = self._present
        squares = [(scores**2).sum(axis=0)]
        if not self.column.categorical and len(p) > 1:  # a shift and a stretch, alone
            z = scipy.special.ndtri(np.cumsum(p) - p / 2)
            powers = np.linalg.qr(np.sqrt(p)[:, None] * z[:, None] ** np.arange(3))[0]
            squares += list((powers.T[1:] @ scores) ** 2)
        found = [_largest_z(squares)]
        if self.shift is not None:
            found.append(_largest_z([self.shift**2]) + _PAIRED_SHIFT_BONUS)
        if self.codes:
            found.append(self._code_statistics)
        return np.max(found, axis=0)

    @cached_property
    def statistics(self) -> Array:
        return np.maximum(
            self._value_statistics, _largest_z([self._missing_chi_square])
        )

    @cached_property
    def _deviances(self) -> Array:
        """Each code's likelihood ratio, as a chi-square fails on so few rows."""
        assert self.codes
        shares, contrasts = self.codes.shares[1:, None], self.codes.contrasts[1:]
        sides = zip(
            self.labels.sizes, self.labels.shares(shares, contrasts), strict=True
        )
        deviances = np.sum(
            [2 * n * scipy.special.kl_div(x, shares) for n, x in sides], 0
        )
        if self.labels.clustering:  # a value may come by the cluster, and vary far more
            deviances /= deviances[:, 1:].mean(axis=1, keepdims=True).clip(1)
        return deviances

    @cached_property
    def _code_statistics(self) -> Array:
        """The evidence of any one value that is nearly all in one sample, in sds."""
        p = len(self._deviances) * scipy.special.chdtrc(1, self._deviances.max(axis=0))
        scores = -scipy.special.ndtri(p.clip(1e-300, 0.5))
        return np.where(p < _CODE_ALPHA, scores, -np.inf)

    @cached_property
    def _excess_chi_square(self) -> float:
        """How far the chi-square of the values is above its degrees of freedom."""
        p, scores = self._present
        return float(scores[:, 0] @ scores[:, 0] - (len(p) - 1))

    @cached_property
    def _code_share(self) -> float:
        """The change in the share of a code that makes most of the difference, or 0."""
        if not self.codes or not np.isfinite(self._code_statistics[0]):
            return 0
        code = self._deviances[:, 0].argmax()
        is_main = self._deviances[code, 0] > _MAIN_CAUSE_SHARE * self._excess_chi_square
        return float(abs(self.codes.contrasts[1 + code, 0]) * is_main)

    @cached_property
    def difference(self) -> float:
        """The total variation distance of the cells, corrected for its null mean."""
        (shares, contrasts), pooled = self.counts, self.cells.pooled
        distances = np.abs(contrasts).sum(axis=0) / 2
        observed, null_mean = distances[0], distances[1:].mean()
        # Chance adds all its share where there is no difference, and nothing to samples
        # that are wholly apart.
        difference = observed - null_mean**2 / max(observed, 1e-12)
        difference /= max(1 - null_mean**2, _MIN_DENOMINATOR)
        # Among many categories it adds much to any, and leaves little room above it.
        # Those of one row each cannot be seen to differ, and leave none.
        rare_shares = self.labels.shares(shares[pooled], contrasts[pooled, 0])
        attainable = 1 - np.minimum(*rare_shares).sum() - null_mean
        has_many = self.column.categorical and len(shares) > FEW_VALUES
        if has_many and attainable > _MIN_DENOMINATOR:
            difference = max(difference, (observed - null_mean) / attainable)
        return float(np.clip(max(difference, self._code_share), 0, 1))

    def cause(self) -> str:
        """The part of the column that has the evidence."""
        if self._is_due_to_missing():
            return "missing"
        if self.column.categorical or self.cells.n_values <= 2:
            return "categories"
        p, scores = self._present
        spikes = self.cells.spikes - 1
        of_spikes = scores[spikes, 0] ** 2 / np.maximum(1 - p[spikes], 1e-12)
        if (
            self._code_share
            or (of_spikes > _MAIN_CAUSE_SHARE * (scores[:, 0] ** 2).sum()).any()
        ):
            return "shape"
        a, b = self.labels.a, self.labels.b
        samples = []
        for sample, x in zip(
            (a, b), np.split(self.column.values, [len(a)]), strict=True
        ):
            if not (known := np.isfinite(x)).any():
                return "missing"
            samples.append(sample.having(x).take(known).distinct)
        parts = split_difference(*samples)
        return max(parts, key=parts.__getitem__) if any(parts.values()) else "shape"

    def _is_due_to_missing(self) -> bool:
        missing, values = (
            p_values(x[0], x[1:])
            for x in (self._missing_chi_square, self._value_statistics)
        )
        if (missing <= ALPHA) != (values <= ALPHA):
            return bool(missing < values)
        is_large = abs(self.counts.contrasts[0, 0]) > self.difference / 4
        return bool(
            is_large and self._missing_chi_square[0] - 1 > self._excess_chi_square
        )


def _largest_z(squares: list[Array]) -> Array:
    """In each draw, the largest of several chi-squares, in sds."""
    # On the cube root's scale, chi-squares of any degree are about normal.
    roots = np.cbrt(np.column_stack(squares) + 0.1)
    return standardized(roots, roots).max(axis=1)
