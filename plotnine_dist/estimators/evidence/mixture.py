"""The evidence at a mixture's points, and for its curves."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

import numpy as np

from ..chance.clusters import Clustering
from ..chance.evidence import Verdict, Weighed, weigh, weigh_as_one
from ..chance.permutation import PermutationTest, Shuffles
from ..chance.resampling import Null
from ..chance.two_samples.pooled import Pooled
from ..mixture.coloring import Coloring
from ..mixture.decomposition import KernelFit
from ..mixture.kernels import kernel_sums
from ..mixture.places import CELL_SIDE
from ..mixture.refitting import null_chance
from ..relative.difference import difference_of
from ..samples.sample import Array, Sample
from ..samples.sites import Sites
from .two_samples import family_wise_p, share_scores, verdict_on_samples


def mixture_evidence(found: Coloring, null: Null | None, shuffles: Shuffles) -> Weighed:
    """For each pooled point. Against a `null`, the reference is its simulation."""
    a, b, fit = found.a, found.b, found.fit
    test = _overall_test(a, b, null, shuffles)
    scores = _scores(fit, Pooled(a, b)) / test.spread
    scores[np.sign(scores) != np.sign(found.result.f1 - found.result.f0)] = 0
    may_trust_one = not _is_clustered(found)
    verdict = verdict_on_samples(test, scores, a.size + b.size, may_trust_one)
    return weigh(scores, verdict, fit.shares.sum(axis=1))


def with_isolated(
    test: PermutationTest, found: Coloring, rows: Array
) -> PermutationTest:
    """The test of thinned samples, in which these isolated rows also pass by a score.

    They are light, and a shuffle allows for heavy rows that a place of light ones may
    lack by chance. But here it lacks none, as thinning kept them all.
    """
    a, b, local = found.a, found.b, test.local_p_values.copy()
    if len(rows) and not _is_clustered(found):
        scores = _scores(found.fit, Pooled(a, b))[rows]
        local[rows] = np.minimum(local[rows], family_wise_p(scores, a.size + b.size))
    return replace(test, local_p_values=local)


def curves_evidence(
    a: Sample, b: Sample, null: Null | None, shuffles: Shuffles
) -> Weighed:
    """One value for the curves of excess and deficit, which each have one colour."""
    test = _overall_test(a, b, null, shuffles)
    return weigh_as_one(Verdict.of(test, test.local_p_values.min()), 1)


def _is_clustered(found: Coloring) -> bool:
    """A simulation has no clusters, so then the data alone count."""
    samples = [s for s in (found.a, found.b) if s.clusters is not None]
    return Clustering.of(*samples) is not None


def _overall_test(
    a: Sample, b: Sample, null: Null | None, shuffles: Shuffles
) -> PermutationTest:
    chance = partial(null_chance, a, b, null) if null else None
    return difference_of(a, b, shuffles, chance)


def _scores(fit: KernelFit, rows: Pooled) -> Array:
    """The score of the other rows under each point's kernel.

    A point's own kernel is left out. It would vouch for the point's own sample, and in
    many variables it is most of the sum.
    """
    (n_a, n_b), total = rows.sizes, sum(rows.sizes)
    others = (fit.at_points - fit.shares / rows.counts[:, None]).clip(0)
    of_a, of_b = n_a * others[:, 0], n_b * others[:, 1]
    near = np.maximum(of_a + of_b, 1e-12)
    # A squared Gaussian kernel is one that is narrower by a factor of the root of 2.
    sites = Sites.on_grid(fit.scaled, CELL_SIDE)
    points, masses = np.sqrt(2) * sites.points, sites.sums(rows.squares)[:, None]
    squares = kernel_sums(points, masses, points, "rough")[sites.of_entry, 0]
    effective = near**2 / (total * np.maximum(squares, rows.squares / rows.counts))
    effective /= (1 - near / total).clip(1 / total)
    return share_scores(of_a / near, n_a / total, effective)
