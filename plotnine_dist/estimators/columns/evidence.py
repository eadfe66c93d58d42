"""One column's test statistics, in the data and in each permutation.

A *contrast* is a cell's share of the comparison minus its share of the reference. A
*draw* is one labelling of the rows: draw 0 is the real one, and the rest are null.
"""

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
#: A code counts as evidence only at an adjusted p-value under 0.002, so that testing
#: codes costs the other statistics almost no power.
_CODE_ALPHA = 0.002
#: The bias correction of `difference` never divides by less than 0.1.
_MIN_DENOMINATOR = 0.1
#: A single value is the cause if it contributes over 70% of the chi-square.
_MAIN_CAUSE_SHARE = 0.7
#: Paired designs mostly look for a shift, so that statistic gets a bonus of 0.9 sds.
_PAIRED_SHIFT_BONUS = 0.9


class Counts(NamedTuple):
    """Each cell's share of the pooled rows, and its contrast in each draw."""

    shares: Array
    #: Indexed [cell, draw]. Cell 0 holds the missing rows.
    contrasts: Array


@dataclass(frozen=True)
class Evidence:
    """The statistics of one column. Arrays over the draws have the real data first."""

    column: Column
    labels: Relabeling
    cells: Cells
    counts: Counts
    #: The counts of the values that may be codes, if there are any.
    codes: Counts | None
    #: For each draw, the contrast of `shift_scores`, if the column has those.
    shift: Array | None

    @cached_property
    def shortage(self) -> str:
        """Why there is too little to test, or "" if there is enough."""
        labels, (rare_values, rare_missing) = self.labels, self._rare_events
        can_test_missing = 0 < self.counts.shares[0] < 1 - 1e-12 and not rare_missing
        can_test_values = self.cells.n_values > 1 and not rare_values
        can_test = can_test_missing or can_test_values
        rare = "" if can_test else rare_values or rare_missing
        return design_shortage(labels.clustering, labels.a, labels.b) or rare

    @cached_property
    def _rare_events(self) -> tuple[str, str]:
        """Why the values are too rare to test, and why missing values are; or ""."""
        cell, counts = self.cells.of_row, self.labels.counts
        clustering = self.labels.clustering
        return (
            event_shortage(cell, counts * (cell > 0), clustering),
            event_shortage(np.sign(cell), counts, clustering),
        )

    @cached_property
    def _present(self) -> tuple[Array, Array]:
        """Each cell's share of the rows with a value, and its standardised contrast.

        The contrasts are indexed [cell, draw], without the effect of missing rows.
        """
        shares, contrasts = self.counts
        present = max(shares[1:].sum(), 1e-300)
        p = shares[1:] / present
        spreads = np.sqrt(self.labels.variance * present * p)
        return p, (contrasts[1:] + np.outer(p, contrasts[0])) / spreads[:, None]

    @cached_property
    def _missing_chi_square(self) -> Array:
        """For each draw, the chi-square of the share of missing values."""
        share, contrast = self.counts.shares[0], self.counts.contrasts[0]
        if not 0 < share < 1 - 1e-12 or self._rare_events[1]:
            return np.zeros(len(contrast))
        return contrast**2 / (self.labels.variance * share * (1 - share))

    @cached_property
    def _value_statistics(self) -> Array:
        """For each draw, the largest z-score among the tests of the known values."""
        if self._rare_events[0]:
            return np.zeros(len(self._missing_chi_square))
        p, scores = self._present
        squares = [(scores**2).sum(axis=0)]
        if not self.column.categorical and len(p) > 1:
            # The chi-square's linear and quadratic components test location and scale.
            z = scipy.special.ndtri(np.cumsum(p) - p / 2)
            powers = np.linalg.qr(np.sqrt(p)[:, None] * z[:, None] ** np.arange(3))[0]
            squares += list((powers.T[1:] @ scores) ** 2)
        found = [largest_z(squares)]
        if self.shift is not None:
            found.append(largest_z([self.shift**2]) + _PAIRED_SHIFT_BONUS)
        if self.codes:
            found.append(self._code_statistics)
        return np.max(found, axis=0)

    @cached_property
    def statistics(self) -> Array:
        """For each draw, the larger z-score of the values and of being missing."""
        of_missing = largest_z([self._missing_chi_square])
        return np.maximum(self._value_statistics, of_missing)

    @cached_property
    def _deviances(self) -> Array:
        """The likelihood-ratio statistics, indexed [code, draw].

        Pearson's chi-square is unreliable on the few rows that a code has.
        """
        assert self.codes
        shares, contrasts = self.codes.shares[1:, None], self.codes.contrasts[1:]
        sides = zip(
            self.labels.sizes, self.labels.shares(shares, contrasts), strict=True
        )
        deviances = np.sum(
            [2 * n * scipy.special.kl_div(x, shares) for n, x in sides], 0
        )
        if self.labels.clustering:
            # A code may occur in whole clusters, which inflates its null deviance.
            deviances /= deviances[:, 1:].mean(axis=1, keepdims=True).clip(1)
        return deviances

    @cached_property
    def _code_statistics(self) -> Array:
        """For each draw, the z-score of the most one-sided code, after Bonferroni.

        It is minus infinity unless the p-value is under 0.002.
        """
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
        """The change in share of a code that is the main difference; otherwise 0."""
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
        # Noise adds its whole null mean to the distance between equal distributions,
        # and nothing to that between samples that do not overlap.
        difference = observed - null_mean**2 / max(observed, 1e-12)
        difference /= max(1 - null_mean**2, _MIN_DENOMINATOR)
        # With many categories, noise inflates every distance, so rescale the excess
        # over the null mean to what is attainable. Pooled rare categories cannot be
        # seen to differ, which lowers that.
        rare_shares = self.labels.shares(shares[pooled], contrasts[pooled, 0])
        attainable = 1 - np.minimum(*rare_shares).sum() - null_mean
        has_many = self.column.categorical and len(shares) > FEW_VALUES
        if has_many and attainable > _MIN_DENOMINATOR:
            difference = max(difference, (observed - null_mean) / attainable)
        return float(np.clip(max(difference, self._code_share), 0, 1))

    def cause(self) -> str:
        """Return "missing", "categories", "location", "scale" or "shape"."""
        if self._is_due_to_missing():
            return "missing"
        if self.column.categorical or self.cells.n_values <= 2:
            return "categories"
        p, scores = self._present
        spikes = self.cells.spikes - 1
        of_spikes = scores[spikes, 0] ** 2 / np.maximum(1 - p[spikes], 1e-12)
        chi_square = (scores[:, 0] ** 2).sum()
        if self._code_share or (of_spikes > _MAIN_CAUSE_SHARE * chi_square).any():
            return "shape"
        a, b = self.labels.a, self.labels.b
        samples = []
        halves = np.split(self.column.values, [len(a)])
        for sample, x in zip((a, b), halves, strict=True):
            if not (known := np.isfinite(x)).any():
                return "missing"
            samples.append(sample.having(x).take(known).distinct)
        parts = split_difference(*samples)
        return max(parts, key=parts.__getitem__) if any(parts.values()) else "shape"

    def _is_due_to_missing(self) -> bool:
        """Return whether missing values explain the difference better than the rest.

        If just one of the two is significant, it decides; otherwise their sizes do.
        """
        missing, values = (
            p_values(x[0], x[1:])
            for x in (self._missing_chi_square, self._value_statistics)
        )
        if (missing <= ALPHA) != (values <= ALPHA):
            return bool(missing < values)
        is_large = abs(self.counts.contrasts[0, 0]) > self.difference / 4
        missing_excess = self._missing_chi_square[0] - 1
        return bool(is_large and missing_excess > self._excess_chi_square)


def largest_z(squares: list[Array]) -> Array:
    """Return, for each draw, the largest z-score of several chi-square statistics.

    The first axis of each is the draw.
    """
    # The cube root of a chi-square is nearly normal at any degrees of freedom.
    roots = np.cbrt(np.stack(squares, axis=-1) + 0.1)
    return standardized(roots, roots).max(axis=-1)
