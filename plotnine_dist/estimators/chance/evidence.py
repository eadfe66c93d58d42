"""How strongly the rows support the colour at each place of a picture.

Two questions are asked. Is there anything to see, by a test of the whole picture? If
so, how likely is this place to lean the way that it is drawn? The second is answered by
empirical Bayes, as in Stephens (2017), False discovery rates: a new deal, Biostatistics
18(2). Where most places differ, a modest score is convincing. Where only a pocket does,
the same score is taken for noise.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from ..samples.sample import Array
from .permutation import PermutationTest, Shuffles

#: The number of permutations in the overall test. It is the default of
#: `n_permutations`.
_PERMUTATIONS = 199
#: If the overall p-value is 0.05 or more, every place gets the least evidence.
WITHIN_CHANCE = 0.05
#: If it is 0.01 or less, every place gets its full local evidence. Between the two,
#: evidence is linear in the log of the p-value.
BEYOND_DOUBT = 0.01
#: A single place makes the picture significant if its family-wise p-value is at most
#: 0.005. That is small, so that it adds little to the overall test's false alarms.
_LONE_PLACE_ALPHA = 0.005
#: The least evidence, which leaves noise pale but not invisible.
_MIN_EVIDENCE = 0.08
#: A place with evidence of 0.5 or more is a finding: it gets contours, and keeps a
#: point when the points are thinned.
CONVINCING = 0.5
#: The true effects that the prior allows, in standard errors. There is none between 0
#: and 1.5, since the scores cannot distinguish such an effect from 0.
_EFFECTS = 1.5 * np.arange(-5, 6)
#: Scores are rounded to this grid to fit the prior, and clipped to its ends.
_SCORE_GRID = np.linspace(-8, 8, 161)
#: The number of steps of the EM algorithm that fits the prior.
_EM_STEPS = 100
#: A separate prior is fitted for places whose surroundings have a mean score of -1, 0
#: and 1. A place between two knots takes part in both priors.
_SURROUNDING_KNOTS = np.array([-1.0, 0, 1])


class Verdict(NamedTuple):
    """The result of the test of a whole picture."""

    #: NaN if there is too little to test, and then `cannot_tell` says why.
    p_value: float
    cannot_tell: str = ""

    @classmethod
    def of(cls, test: PermutationTest, lone_place: float = 1) -> Verdict:
        """Return the test's p-value, or a single place's if that is very small.

        `lone_place` is the family-wise p-value of the most extreme place outside the
        test. The least of it and the test's local p-values counts if it is at most
        `_LONE_PLACE_ALPHA`.
        """
        lone_place = min(lone_place, test.local_p_values.min())
        lone_place = lone_place if lone_place <= _LONE_PLACE_ALPHA else 1
        return cls(float(np.minimum(test.p_value, lone_place)), test.cannot_tell)


class PlaceEvidence(NamedTuple):
    """The evidence at each place of a picture, and the verdict on the whole."""

    evidence: Array
    verdict: Verdict


def shuffles_for_evidence(seed: int) -> Shuffles:
    return Shuffles(_PERMUTATIONS, seed)


def weigh(
    scores: Array,
    verdict: Verdict,
    shares: Array | None = None,
    surroundings: Array | None = None,
    drawn: Array | None = None,
) -> PlaceEvidence:
    """Return the evidence, from 0.08 to 1, that each place has the sign it is drawn in.

    A score is a place's estimate in standard errors. `shares` has each place's share of
    the picture, if they are unequal. `surroundings` has the mean score of other rows
    around each place; a place is then judged among those with similar surroundings.
    `drawn` has the sign of each place's colour, if that is not the sign of its score.
    """
    ends = np.log([BEYOND_DOUBT, WITHIN_CHANCE])
    p_value = np.clip(np.nan_to_num(verdict.p_value, nan=1), BEYOND_DOUBT, 1)
    overall, sign = np.interp(np.log(p_value), ends, [1, 0]), np.zeros(len(scores))
    shares = np.ones(len(scores)) if shares is None else shares
    for part in _prior_memberships(surroundings) if overall else ():
        sign += part * _expected_sign(scores, part * shares)
    local = (sign * np.sign(scores if drawn is None else drawn)).clip(0, 1)
    return PlaceEvidence(_MIN_EVIDENCE + (1 - _MIN_EVIDENCE) * overall * local, verdict)


def uniform_evidence(verdict: Verdict, places: int) -> PlaceEvidence:
    """Return the same evidence for every place, from the overall verdict alone."""
    return weigh(np.full(places, np.inf), verdict)


def _prior_memberships(surroundings: Array | None) -> list[Any]:
    """Return, for each prior, every place's weight in it. A place's add up to 1."""
    if surroundings is None:
        return [1.0]
    return [
        np.interp(surroundings, _SURROUNDING_KNOTS, at)
        for at in np.eye(len(_SURROUNDING_KNOTS))
    ]


def _expected_sign(scores: Array, shares: Array) -> Array:
    """Return P(effect > 0) - P(effect < 0) for each place, given its score.

    Each score is taken to be an effect plus standard normal noise. The prior, which is
    how common each effect is among the places, is fitted by maximum likelihood with the
    EM algorithm.
    """
    step, limit = _SCORE_GRID[1] - _SCORE_GRID[0], _SCORE_GRID[-1]
    nearest = np.rint((scores.clip(-limit, limit) + limit) / step).astype(np.intp)
    frequency = np.bincount(nearest, shares, len(_SCORE_GRID)) + 1e-300
    likelihood = np.exp(-((_SCORE_GRID[:, None] - _EFFECTS) ** 2) / 2)
    prior = np.ones(len(_EFFECTS))
    for _ in range(_EM_STEPS):
        posterior = likelihood * prior  # indexed [score, effect]
        posterior /= posterior.sum(axis=1, keepdims=True)
        prior = frequency @ posterior / frequency.sum() + 1e-12
    return (posterior @ np.sign(_EFFECTS))[nearest]
