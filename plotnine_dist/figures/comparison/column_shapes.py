"""The curves, bars and points of one column's samples, on the column's axis."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...estimators.mixture.curves import Densities
from ...estimators.samples.sample import Array, Sample
from ...estimators.shape.strip import strip_points
from ...estimators.values.profile import TINY_SAMPLE, misplaces_too_many
from ...geoms.spike_bars import MIN_LABELLED_SHARE
from ...grammar.drawing.text import share_of_group_text
from ...grammar.groups.curves import untrue_text
from ...grammar.scaling.limits import on_scale
from ...tables.messages import warn
from .shown_column import ShownColumn

#: Missing values get a bar if some sample has at least this share of them, or if they
#: are the cause of the column's difference.
_MIN_MISSING_SHARE = 0.01


@dataclass(frozen=True)
class Shapes:
    """One column's samples, estimated on a common grid and common bars.

    The arrays have a row for every sample. That of a sample which is not drawn has no
    density and no bars.
    """

    densities: Densities
    #: For each sample that is too small for a curve: its values and their shares.
    points: dict[int, tuple[Array, Array]]
    #: Each sample's share of missing values, or None if they get no bar.
    missing: Array | None
    #: The difference from the reference that lies within the bar of pooled categories,
    #: and so does not show in its length. Indexed [sample, bar]; 0 for other bars.
    hidden: Array
    #: Each sample's effective number of rows that have a value.
    sizes: Array

    @classmethod
    def of(cls, column: ShownColumn, drawn: list[int]) -> Shapes:
        """Estimate the shapes of the samples whose indices are in `drawn`."""
        samples = _on_axis(column, drawn)
        sizes = np.full(len(column.levels), np.nan)
        sizes[list(samples)] = [sample.n for sample in samples.values()]
        points = {}
        small = [i for i, sample in samples.items() if sample.n < TINY_SAMPLE]
        if column.is_categorical or (small and column.reported_row.kind == "discrete"):
            found = Densities.of_bars(list(samples.values()))
        else:
            points = {i: strip_points(samples.pop(i).distinct) for i in small}
            found = Densities.with_few_bars(list(samples.values()))
            _warn_of_untrue(column, found, samples)
        heights = np.zeros((len(column.levels), len(found.grid)))
        shares = np.zeros((len(column.levels), len(found.values)))
        heights[list(samples)], shares[list(samples)] = found.heights, found.shares
        missing = column.missing
        shows_missing = (
            missing[drawn].max() >= _MIN_MISSING_SHARE
            or column.reported_row.cause == "missing"
        )
        densities = replace(found, heights=heights, shares=shares)
        hidden = _hidden_by_pooling(column, densities)
        hidden = np.pad(hidden, [(0, 0), (0, int(shows_missing))])
        return cls(densities, points, missing if shows_missing else None, hidden, sizes)

    @property
    def ends(self) -> tuple[float, float]:
        """The lowest and the highest position of any curve, bar or point."""
        points = (values for values, _ in self.points.values())
        found = np.concatenate([self.densities.grid, self.densities.values, *points])
        return (found.min(), found.max()) if len(found) else (0.0, 0.0)

    @property
    def bar_shares(self) -> Array:
        """The bars' shares, indexed [sample, bar]. That of missing values is last."""
        if self.missing is None:
            return self.densities.shares
        return np.column_stack([self.densities.shares, self.missing])

    def bar_text(self, sample: int, bar: int) -> str:
        """Return a bar's share as text, or "" if its sample is too small for one."""
        share, n = self.bar_shares[sample, bar], self.sizes[sample]
        if bar == len(self.densities.values) and share < 1:
            # The missing share is one of all rows, while n counts those with a value.
            n /= 1 - share
        return share_of_group_text(share, n)


def _on_axis(column: ShownColumn, drawn: list[int]) -> dict[int, Sample]:
    """Return each drawn sample that has any value, transformed to the column's axis."""
    values = on_scale(column.axis, column.values) if column.axis else column.values
    if lost := (np.isfinite(column.values) & ~np.isfinite(values)).sum():
        warn(
            f"compare_plot: Removed {lost} values of {column.name!r}, outside "
            'the domain of its `transform`. "signed_log" takes them all.'
        )
    found = {i: column.sample(i, values) for i in drawn}
    return {i: sample for i, sample in found.items() if sample}


def _hidden_by_pooling(column: ShownColumn, found: Densities) -> Array:
    """Return the difference that pooling rare categories hides, as [sample, bar].

    It is the sample's difference from the reference, less the total variation distance
    that the bars show. It is assigned to the pooled bar, and is at most the part of
    that bar which the two samples share.
    """
    missing = column.missing[:, None]
    shares_of_all_rows = np.hstack([found.shares * (1 - missing), missing])
    shown = np.abs(shares_of_all_rows - shares_of_all_rows[0]).sum(axis=1) / 2
    # The bars' shares are of the rows that have a value.
    hidden = (column.findings - shown)[:, None] / np.maximum(1 - missing, 1e-9)
    hidden = hidden * (hidden > MIN_LABELLED_SHARE)
    shared = np.minimum(found.shares, found.shares[0])
    return np.minimum(hidden, shared) * (found.values == column.pool)


def _warn_of_untrue(
    column: ShownColumn, found: Densities, samples: dict[int, Sample]
) -> None:
    """Warn of each sample whose curve misplaces too many of its rows."""
    for row, (i, sample) in enumerate(samples.items()):
        if misplaces_too_many(misplaced := found.misplaced(row, sample), sample.n):
            name = f"{column.name!r} in {column.levels[i]!r}"
            warn(f"compare_plot: {untrue_text(name, misplaced, 'a `transform`')}")
