"""The evidence at a mixture's points, and for its curves."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ..chance.evidence import (
    BEYOND_DOUBT,
    PlaceEvidence,
    Verdict,
    uniform_evidence,
    weigh,
)
from ..chance.permutation import PermutationTest, Shuffles
from ..chance.resampling import Null
from ..chance.two_samples.pooled import Pooled
from ..mixture.coloring import Coloring
from ..mixture.decomposition import Kernel, KernelFit
from ..mixture.kernels import kernel_sums
from ..mixture.places import CELL_SIDE
from ..mixture.refitting import null_chance
from ..mixture.thinning import Thinned
from ..relative.difference import DifferenceTest, difference_of
from ..samples.sample import Array, Sample
from ..samples.sites import Sites
from .two_samples import (
    are_unweighted_and_unclustered,
    family_wise_p,
    lone_place_p,
    share_scores,
)


def mixture_evidence(
    coloring: Coloring, thinned: Thinned, null: Null | None, shuffles: Shuffles
) -> PlaceEvidence:
    """Return the evidence at each pooled point. Against a `null`, b is a simulation.

    It is the larger of two: the evidence of the rows under the point's kernel, and that
    of the test's nearest ball. The ball is needed in many variables, where a kernel
    holds almost no other row.
    """
    a, b, fit = coloring.a, coloring.b, coloring.fit
    test = _overall_test(a, b, null, shuffles)
    scores = _kernel_scores(fit, Pooled(a, b)) / test.design_factor
    lone_place = 1.0
    if are_unweighted_and_unclustered(*thinned.whole):
        if len(thinned.isolated) and not null:
            scores[thinned.isolated] = _isolated_scores(coloring, thinned)
        lone_place = lone_place_p(scores, a.size + b.size)
    verdict = Verdict.of(test, lone_place)
    drawn = coloring.result.f1 - coloring.result.f0
    by_kernel, by_ball = (
        weigh(own, verdict, fit.shares.sum(axis=1), drawn=drawn).evidence
        for own in (scores, test.ball_scores)
    )
    return PlaceEvidence(np.maximum(by_kernel, by_ball), verdict)


def with_isolated_p_values(
    test: PermutationTest, coloring: Coloring, thinned: Thinned
) -> PermutationTest:
    """Return the test of two thinned samples, with p-values for isolated rows' scores.

    Thinning leaves isolated rows with small weights, so permutations never find a
    pocket of them significant. Each such row gets the lesser of its two p-values.
    """
    local, rows = test.local_p_values.copy(), thinned.isolated
    if (
        len(rows)
        and len(thinned.whole) == 2
        and are_unweighted_and_unclustered(*thinned.whole)
    ):
        n_rows = coloring.a.size + coloring.b.size
        own = family_wise_p(_isolated_scores(coloring, thinned), n_rows)
        local[rows] = np.minimum(local[rows], own)
    return replace(test, local_p_values=local)


def curves_evidence(
    a: Sample, b: Sample, null: Null | None, shuffles: Shuffles
) -> PlaceEvidence:
    """Return one evidence for the curves of excess and deficit, each of one colour."""
    test, lone_place = _overall_test(a, b, null, shuffles), 1.0
    data = [a] if null else [a, b]
    if test.p_value > BEYOND_DOUBT and are_unweighted_and_unclustered(*data):
        fit = KernelFit.of(a, b, Kernel(None, "auto", "auto"))
        lone_place = lone_place_p(_kernel_scores(fit, Pooled(a, b)), a.size + b.size)
    return uniform_evidence(Verdict.of(test, lone_place), 1)


def _overall_test(
    a: Sample, b: Sample, null: Null | None, shuffles: Shuffles
) -> DifferenceTest:
    chance = partial(null_chance, a, b, null) if null else None
    return difference_of(a, b, shuffles, chance)


def _kernel_scores(fit: KernelFit, rows: Pooled) -> Array:
    """Return each point's score, from the other rows under its kernel.

    The point itself is left out, as it would bias the score towards its own sample.
    """
    total = sum(rows.sizes)
    others = (fit.at_points - fit.shares / rows.counts[:, None]).clip(0) * rows.sizes
    # For the variance, a light row counts as an average one, since the other sample may
    # lack heavier rows here only by chance.
    squares = total * np.maximum(rows.squares, rows.pooled)
    return _scores_from_sums(fit.scaled, others, squares, rows.counts, rows.sizes)


def _isolated_scores(coloring: Coloring, thinned: Thinned) -> Array:
    """Return the isolated rows' scores among themselves. Thinning kept them all."""
    points = coloring.fit.scaled[thinned.isolated]
    counts = Pooled(coloring.a, coloring.b).counts[thinned.isolated]
    own = np.eye(2)[(thinned.isolated >= len(coloring.a)).astype(int)]
    others = (kernel_sums(points, own * counts[:, None], points, "exact") - own).clip(0)
    a, b = thinned.whole
    return _scores_from_sums(points, others, counts, counts, (a.size, b.size))


def _scores_from_sums(
    points: Array,
    near: Array,
    squares: Array,
    counts: Array,
    sizes: tuple[float, float],
) -> Array:
    """Return each point's score, from the rows `near` it, indexed [point, sample].

    Each point stands for `counts` rows, whose squared weights add up to `squares`.
    """
    total, both = sum(sizes), np.maximum(near.sum(axis=1), 1e-12)
    # The variance needs the squared kernel, which is a Gaussian narrower by √2.
    sites = Sites.on_grid(points, CELL_SIDE)
    at, masses = np.sqrt(2) * sites.points, sites.sums(squares)[:, None] / total
    variance = total * kernel_sums(at, masses, at, "rough")[sites.of_entry, 0]
    effective = both**2 / np.maximum(variance, squares / counts)
    effective /= (1 - both / total).clip(1 / total)
    return share_scores(near[:, 0] / both, sizes[0] / total, effective)
