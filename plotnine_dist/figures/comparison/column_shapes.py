"""The curves, bars and points of one column's samples, on the column's axis."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from ...estimators.mixture.curves import Densities
from ...estimators.samples.sample import Array, Sample
from ...estimators.shape.strip import strip_points
from ...estimators.values.profile import TINY_SAMPLE, is_untrue
from ...geoms.spike_bars import LABELLED
from ...grammar.drawing.text import share_of_group_text
from ...grammar.groups.curves import untrue_text
from ...grammar.scaling.limits import on_scale
from ...tables.messages import warn
from .shown_column import ShownColumn

#: A missing share that is under this in every sample, and no cause, gets no bar.
_FEW_MISSING = 0.01


@dataclass(frozen=True)
class Shapes:
    """What all samples have at common places. One that is not drawn has zeros."""

    densities: Densities
    #: For each sample that is too small for a curve: its values and their shares.
    points: dict[int, tuple[Array, Array]]
    missing: Array | None
    #: Indexed [sample, bar]: the excess over the reference that pooling would hide.
    hidden: Array
    #: Each sample's effective number of rows that have a value.
    sizes: Array

    @classmethod
    def of(cls, column: ShownColumn, drawn: list[int]) -> Shapes:
        samples = _on_axis(column, drawn)
        sizes = np.full(len(column.levels), np.nan)
        sizes[list(samples)] = [sample.n for sample in samples.values()]
        points = {}
        small = [i for i, sample in samples.items() if sample.n < TINY_SAMPLE]
        if column.is_categorical or (small and column.chief.kind == "discrete"):
            found = Densities.of_bars(list(samples.values()))
        else:
            points = {i: strip_points(samples.pop(i).distinct) for i in small}
            found = Densities.with_few_bars(list(samples.values()))
            _warn_of_untrue(column, found, samples)
        heights = np.zeros((len(column.levels), len(found.grid)))
        shares = np.zeros((len(column.levels), len(found.values)))
        heights[list(samples)], shares[list(samples)] = found.heights, found.shares
        missing = column.missing
        matters = (
            missing[drawn].max() >= _FEW_MISSING or column.chief.cause == "missing"
        )
        densities = replace(found, heights=heights, shares=shares)
        hidden = _hidden(column, densities)
        hidden = np.pad(hidden, [(0, 0), (0, int(matters))])
        return cls(densities, points, missing if matters else None, hidden, sizes)

    @property
    def ends(self) -> tuple[float, float]:
        points = (values for values, _ in self.points.values())
        found = np.concatenate([self.densities.grid, self.densities.values, *points])
        return (found.min(), found.max()) if len(found) else (0.0, 0.0)

    @property
    def bar_shares(self) -> Array:
        """Indexed [sample, bar], with that of the missing values last."""
        if self.missing is None:
            return self.densities.shares
        return np.column_stack([self.densities.shares, self.missing])

    def bar_text(self, sample: int, bar: int) -> str:
        """A bar's share in words, or "" if its sample is too small to give one."""
        share, n = self.bar_shares[sample, bar], self.sizes[sample]
        if bar == len(self.densities.values) and share < 1:  # that of missing values
            n /= 1 - share
        return share_of_group_text(share, n)


def _on_axis(column: ShownColumn, drawn: list[int]) -> dict[int, Sample]:
    """Each of those samples that has any value, at its positions."""
    values = on_scale(column.axis, column.values) if column.axis else column.values
    if lost := (np.isfinite(column.values) & ~np.isfinite(values)).sum():
        warn(
            f"compare_plot: Removed {lost} values of {column.name!r}, outside "
            'the domain of its `transform`. "signed_log" takes them all.'
        )
    found = {i: column.sample(i, values) for i in drawn}
    return {i: sample for i, sample in found.items() if sample}


def _hidden(column: ShownColumn, found: Densities) -> Array:
    """The part of each difference that the bars do not show, at the pooled one."""
    missing = column.missing[:, None]
    of_all = np.hstack([found.shares * (1 - missing), missing])
    shown = np.abs(of_all - of_all[0]).sum(axis=1) / 2
    left = (column.findings - shown)[:, None] / np.maximum(1 - missing, 1e-9)
    left = np.minimum(
        left * (left > LABELLED), np.minimum(found.shares, found.shares[0])
    )
    return left * (found.values == column.pool)


def _warn_of_untrue(
    column: ShownColumn, found: Densities, samples: dict[int, Sample]
) -> None:
    for row, (i, sample) in enumerate(samples.items()):
        if is_untrue(misplaced := found.misplaced(row, sample), sample.n):
            name = f"{column.name!r} in {column.levels[i]!r}"
            warn(f"compare_plot: {untrue_text(name, misplaced, 'a `transform`')}")
