"""Detecting components that a few extreme rows make large, and that cancel."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from ..samples.sample import Sample, pool
from ..samples.ties import Steps
from ..values.margins import needs_ranks
from ..values.profile import tolerance
from .moments import COMPONENTS, move
from .rank_smoothing import joint_size


def cancelling(a: Sample, b: Sample, components: Iterable[str]) -> list[int]:
    """Return the heavy-tailed variables in which matching moments makes the fit worse.

    In such a variable, the moved reference is further from the comparison than the
    original is, so the next component has to undo the move.
    """
    stages = {stage for component in components for stage in COMPONENTS[component]}
    moves = ["location", "scale"] if stages & {"scale", "covariation"} else ["location"]
    if stages <= {"comparison", "reference"}:
        return []
    found = []
    for i in np.flatnonzero(needs_ranks(pool(a, b))).tolist():
        x, y = (sample.having(sample.values[:, [i]]) for sample in (a, b))
        moved = max(
            _kolmogorov_distance(x, y.having(move(x, y, upto))) for upto in moves
        )
        if moved > _kolmogorov_distance(x, y) + tolerance(joint_size(a, b)):
            found.append(i)
    return found


def _kolmogorov_distance(a: Sample, b: Sample) -> float:
    """Return the largest gap between the two distribution functions."""
    first, second = Steps.of(a.distinct), Steps.of(b.distinct)
    at = np.append(first.x, second.x)
    return float(np.abs(first.below(at) - second.below(at)).max())
