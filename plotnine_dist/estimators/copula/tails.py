"""Tail concentration: how often one variable is extreme when the other is."""

from __future__ import annotations

import numpy as np

from ..chance.resampling import BAND_RULES, Null, percentile_band
from ..samples.sample import Array
from ..support.rules import NONE, RandomState, one_of
from .checkerboard import lattice
from .corners import Corners
from .nulls import NULL, FittedNull
from .ranks import RankedPair

RULES = {
    **BAND_RULES,
    "null": NULL | NONE,
    "diagonal": one_of("main", "anti"),
}
#: The curve stops where a tail has under 5 rows, since it could take only a few values.
_MIN_TAIL_ROWS = 5


def tail_curves(
    pair: RankedPair,
    null: Null | None,
    band: float | None,
    n_resamples: int,
    diagonal: str,
    random_state: RandomState,
) -> dict[str, Array]:
    """Return the columns `q` and `concentration` of the tail curve.

    With a `null`, there is also `expected`; and with a `band` too, `ymin` and `ymax`.
    """
    n, rng = pair.n, np.random.default_rng(random_state)
    ranks = lattice(n, 199)
    ranks = ranks[np.minimum(ranks, n - ranks) >= min(_MIN_TAIL_ROWS, n // 4)]
    corners = Corners(pair, ranks, diagonal == "anti")
    fit = FittedNull(pair, null or "independence", ranks, corners.y_ranks)
    concentration = corners.concentration
    curves = {"q": ranks / n, "concentration": concentration(fit.observed)}
    if null is None:
        return curves
    expected = fit.expected(rng)
    curves["expected"] = concentration(expected)
    if band:
        sample = fit.sampler(expected, rng)

        def sampled(rng: np.random.Generator) -> Array:
            return concentration(sample(rng))

        curves["ymin"], curves["ymax"] = percentile_band(
            sampled, band, n_resamples, rng
        )
    return curves
