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

#: The permutations of the overall test, which are as many as `level` takes by default.
_PERMUTATIONS = 199
#: Colour starts to rise at the first overall p-value, and is full at the second.
WITHIN_CHANCE, BEYOND_DOUBT = 0.05, 0.01
#: One place makes a picture significant if its family-wise p-value is at most this. It
#: is small, so that it adds little to the false alarms of the overall test.
_LONE_PLACE = 0.005
#: The least evidence, which leaves noise pale but not invisible.
_PALEST = 0.08
#: From this evidence, a place is a finding: it gets contours, and keeps a point.
CONVINCING = 0.5
#: The true effects that a place may have, in standard errors. Smaller ones than 1.5
#: are left out, as the scores cannot tell them from none.
_EFFECTS = 1.5 * np.arange(-5, 6)
#: Scores are gathered at these values. More extreme ones count as the ends.
_SCORES = np.linspace(-8, 8, 161)
#: The steps of the EM algorithm that fits how common each effect is.
_EM_STEPS = 100
#: The mean scores of a place's surroundings at which a prior is fitted.
_KNOTS = np.array([-1.0, 0, 1])


class Verdict(NamedTuple):
    """Whether a picture as a whole shows more than chance."""

    #: NaN if there is too little to test, and then `cannot_tell` says why.
    p_value: float
    cannot_tell: str = ""

    @classmethod
    def of(cls, test: PermutationTest, lone_place: float = 1) -> Verdict:
        """`lone_place` is the family-wise p-value of a place that the test lacks."""
        lone_place = min(lone_place, test.local_p_values.min())
        lone_place = lone_place if lone_place <= _LONE_PLACE else 1
        return cls(float(np.minimum(test.p_value, lone_place)), test.cannot_tell)


class Weighed(NamedTuple):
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
) -> Weighed:
    """The evidence, from 0.08 to 1, that each place leans the way that it is drawn.

    A score is a place's estimate in standard errors. `shares` say how much of the
    picture each place makes up, if they are not alike. `surroundings` has the mean
    score of other rows around each place, which is then judged among places that have
    like surroundings. `drawn` has the sign of each colour, if that is not the score's.
    """
    ends = np.log([BEYOND_DOUBT, WITHIN_CHANCE])
    p_value = np.clip(np.nan_to_num(verdict.p_value, nan=1), BEYOND_DOUBT, 1)
    overall, sign = np.interp(np.log(p_value), ends, [1, 0]), np.zeros(len(scores))
    shares = np.ones(len(scores)) if shares is None else shares
    for part in _parts(surroundings) if overall else ():
        sign += part * _expected_sign(scores, part * shares)
    local = (sign * np.sign(scores if drawn is None else drawn)).clip(0, 1)
    return Weighed(_PALEST + (1 - _PALEST) * overall * local, verdict)


def uniform_evidence(verdict: Verdict, places: int) -> Weighed:
    """The same evidence at every place, where only the whole picture is in doubt."""
    return weigh(np.full(places, np.inf), verdict)


def _parts(surroundings: Array | None) -> list[Any]:
    """For each prior that is fitted, every place's part in it. They add up to 1."""
    if surroundings is None:
        return [1.0]
    return [np.interp(surroundings, _KNOTS, at) for at in np.eye(len(_KNOTS))]


def _expected_sign(scores: Array, shares: Array) -> Array:
    """P(a place's effect is positive) - P(it is negative), given its score.

    Each score is taken to be an effect plus standard normal noise. How common each
    effect is among the places is fitted by maximum likelihood, with the EM algorithm.
    """
    step, most = _SCORES[1] - _SCORES[0], _SCORES[-1]
    nearest = np.rint((scores.clip(-most, most) + most) / step).astype(np.intp)
    frequency = np.bincount(nearest, shares, len(_SCORES)) + 1e-300
    likelihood = np.exp(-((_SCORES[:, None] - _EFFECTS) ** 2) / 2)
    prior = np.ones(len(_EFFECTS))
    for _ in range(_EM_STEPS):
        posterior = likelihood * prior  # indexed [score, effect]
        posterior /= posterior.sum(axis=1, keepdims=True)
        prior = frequency @ posterior / frequency.sum() + 1e-12
    return (posterior @ np.sign(_EFFECTS))[nearest]
