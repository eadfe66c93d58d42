"""The evidence in a copula's cells, and at its rows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..chance.evidence import PlaceEvidence, Verdict, uniform_evidence, weigh
from ..chance.permutation import Shuffles
from ..chance.resampling import Null
from ..copula.checkerboard import Axis, copula_counts, differences, lattice
from ..copula.inference import independence_chance
from ..copula.maps import nearest_cells
from ..copula.nulls import GRAIN, FittedNull
from ..copula.ranks import Margin, RankedPair
from ..samples.sample import Array

#: The null is drawn on a coarse lattice, with 15 evenly spaced quantiles.
_EVEN_QUANTILES = np.arange(1, 16) / 16
#: That lattice also has these quantiles in each tail.
_TAIL_QUANTILES = np.array([0.005, 0.012, 0.03])
#: A model is simulated with at most 2,000 rows, and its noise is scaled to the real
#: size.
_SIMULATED_ROWS = 2000


@dataclass(frozen=True)
class CopulaScores:
    """The scores of a copula's cells against a null, and the overall verdict."""

    #: The lattice, as ranks over n.
    u: Array
    #: Each cell's excess over the null in standard errors, indexed [u, v].
    scores: Array
    verdict: Verdict

    @classmethod
    def of(
        cls,
        pair: RankedPair,
        resolution: int,
        shuffles: Shuffles,
        null: Null = "independence",
        expected: Array | None = None,
    ) -> CopulaScores:
        """Score a pair. A null other than independence needs its counts, `expected`."""
        n, ranks = pair.n, lattice(pair.n, resolution)
        quantiles = np.concatenate(
            [_TAIL_QUANTILES, _EVEN_QUANTILES, 1 - _TAIL_QUANTILES]
        )
        coarse = np.unique(np.rint(n * quantiles).clip(1, n - 1)).astype(int)
        if null == "independence":
            chance = independence_chance(pair, coarse)
            expected = np.outer(ranks, ranks / n)
        else:
            fit = FittedNull(pair, null, coarse, coarse, _SIMULATED_ROWS)
            chance = fit.chance(np.random.default_rng(shuffles.random_state))
        widths = np.diff(coarse, prepend=0, append=n)
        in_cells = np.outer(widths, widths / n)

        def evaluate(excess: Array) -> tuple[Array, Array]:
            """Sigma detects a broad relation, and chi-square one that winds."""
            sigma = (np.abs(excess) * in_cells[1:, 1:]).sum(axis=(1, 2))
            of_cells = differences(np.pad(excess, [(0, 0), (1, 1), (1, 1)]))
            chi_square = (of_cells**2 / (in_cells + 1)).sum(axis=(1, 2))
            return np.column_stack([sigma, chi_square]), excess.reshape(len(excess), -1)

        test = shuffles.test(evaluate, chance, batch=200, grain=GRAIN)
        interpolation = np.array(
            [np.interp(ranks, coarse, at) for at in np.eye(len(coarse))]
        )
        error = interpolation.T @ test.spread.reshape(len(coarse), -1) @ interpolation
        error += GRAIN * np.outer(
            _max_row_effect(pair.x, ranks), _max_row_effect(pair.y, ranks)
        )
        counts = copula_counts(
            Axis.of(pair.x, ranks), Axis.of(pair.y, ranks), pair.mass
        )
        verdict = Verdict.of(test)
        return cls(ranks / n, (counts - expected) / error, verdict)

    def in_cells(self) -> PlaceEvidence:
        """Return the evidence in each cell, as a flat array."""
        return weigh(self.scores.ravel(), self.verdict)

    def of_density(self) -> PlaceEvidence:
        """Return uniform evidence, since a density has already shrunk its noise."""
        return uniform_evidence(self.verdict, self.scores.size)

    def at_rows(self, u: Array, v: Array, normalized: Array) -> PlaceEvidence:
        """Return the evidence at rows (u, v), which are coloured by `normalized`."""
        scores = self.scores[nearest_cells(self.u, u), nearest_cells(self.u, v)]
        return weigh(scores, self.verdict, drawn=normalized)


def _max_row_effect(margin: Margin, ranks: Array) -> Array:
    """Return the most by which one row can change the count at each rank.

    It is 1, but less within the first and the last tie, over which a row is spread.
    """
    start, end = margin.ties_at(ranks)
    fraction = (ranks - start) / (end - start)
    largest = np.where(start > 0, 1, fraction)
    smallest = np.where(end < margin.bounds[-1], 0, fraction)
    return largest - smallest
