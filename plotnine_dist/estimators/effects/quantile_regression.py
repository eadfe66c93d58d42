"""Exact linear quantile regression, by the Frisch-Newton interior point method.

See Portnoy and Koenker (1997), The Gaussian hare and the Laplacian tortoise,
Statistical Science 12(4). Statsmodels' `QuantReg` takes no weights, and its reweighted
least squares stop short of tied values.
"""

from __future__ import annotations

import numpy as np

from ..samples.sample import Array

#: The search ends when the duality gap is under 1e-8 of the summed absolute values.
_TOLERANCE = 1e-8
#: It usually takes 12 steps, and stops after 60.
_MOST_STEPS = 60
#: A step goes 99.95% of the way to the nearest bound.
_STEP_SHARE = 0.9995


def quantile_regression(
    design: Array, y: Array, weights: Array, p: float
) -> tuple[Array, Array]:
    """Return the coefficients that minimise the weighted check loss, and rank scores.

    `design` is indexed [term, row], and has full rank. A row's rank score is p if it
    lies above the fit, p - 1 if it lies below, and in between if it lies on it.
    """
    # The dual problem: maximise Σ w y a over 0 ≤ a ≤ 1, given Σ w x a = (1 - p) Σ w x.
    # `above` is a, and `below` 1 - a. Their multipliers are a residual's two parts.
    weighted = design * weights
    coefficients = np.linalg.solve(weighted @ design.T, weighted @ y)
    residuals = y - coefficients @ design
    slack = np.average(np.abs(residuals), weights=weights) + _TOLERANCE
    excess, deficit = residuals.clip(0) + slack, (-residuals).clip(0) + slack
    above, below = np.full(len(y), 1 - p), np.full(len(y), p)
    enough = _TOLERANCE * (weights @ np.abs(y) + _TOLERANCE * weights.sum())
    for _ in range(_MOST_STEPS):
        gap = weights @ (above * deficit + below * excess)
        if gap < enough:
            break
        deficit_rate, excess_rate = deficit / above, excess / below
        curvature = 1 / (deficit_rate + excess_rate)
        scaled = weighted * curvature
        inverse = np.linalg.pinv(scaled @ design.T, rcond=1e-15, hermitian=True)
        # Mehrotra's predictor aims at a gap of 0. His corrector then aims at a share of
        # the gap that depends on how far the predictor got.
        for_deficit, for_excess = -deficit, -excess
        for is_corrector in (False, True):
            target = for_deficit - for_excess
            change = inverse @ (scaled @ target)
            d_above = curvature * (target - change @ design)
            d_deficit = for_deficit - deficit_rate * d_above
            d_excess = for_excess + excess_rate * d_above
            primal = _step_length(d_above / above, -d_above / below)
            dual = _step_length(d_deficit / deficit, d_excess / excess)
            new_above, new_below = above + primal * d_above, below - primal * d_above
            new_deficit = deficit + dual * d_deficit
            new_excess = excess + dual * d_excess
            if not is_corrector:
                reached = weights @ (new_above * new_deficit + new_below * new_excess)
                aim = (reached / gap) ** 3 * gap / (2 * weights.sum())
                for_deficit = (aim - d_above * d_deficit) / above - deficit
                for_excess = (aim + d_above * d_excess) / below - excess
        above, below, deficit, excess = new_above, new_below, new_deficit, new_excess
        coefficients = coefficients + dual * change
    return coefficients, above - (1 - p)


def _step_length(*relative_changes: Array) -> float:
    """Return the longest step, up to 1, that keeps some positive values positive."""
    fastest_fall = -min(change.min() for change in relative_changes)
    return _STEP_SHARE / max(fastest_fall, _STEP_SHARE)
