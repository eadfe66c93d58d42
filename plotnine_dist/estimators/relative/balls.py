"""A ball about each probe, and the share of any sample that lies in it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from math import ceil
from typing import Any

import numpy as np
import scipy

from ..samples.sample import Array, Sample
from ..samples.sites import Sites
from ..support.threads import in_threads
from .neighbors import nearest_finder, search_tree

#: Beyond so many points in a ball, neighbouring ones are counted together.
_MOST_IN_A_BALL = 1500
#: Distances this close, relatively, are tied.
_TIED = 1e-6
_PROBES = 500

#: From a block of probes' numbers, and the distances and numbers of their nearest
#: sites, to each one's radius; infinite where those sites do not yet settle it.
_Radius = Callable[[Array, Array, Array], Array]


@dataclass(frozen=True)
class Balls:
    probes: Array
    radius: Array
    #: The share of the pooled rows that each holds at least.
    share: float
    sites: Sites
    #: Probes by sites: 1 where the site is in the ball.
    members: Any

    @classmethod
    def of(cls, points: Array, shares: Array, probes: Array, share: float) -> Balls:
        """Each ball reaches just far enough to hold that share, and takes in ties."""
        sites = Sites.of(points, _MOST_IN_A_BALL / share)
        mass = sites.sums(shares)

        def radius(rows: Array, distances: Array, which: Array) -> Array:
            last = (np.cumsum(mass[which], axis=1) < share * (1 - 1e-9)).sum(axis=1)
            padded = np.column_stack([distances, np.full(len(rows), np.inf)])
            return padded[np.arange(len(rows)), last] * (1 + _TIED)

        radii, members = _search(sites, probes, radius, share)
        return cls(probes, radii, share, sites, members)

    def sums(self, mass: Array) -> Array:
        """Of the pooled entries' mass, the part in each ball."""
        return self.members @ self.sites.sums(mass)

    def share_of(self, other: Sample) -> Array:
        sites = Sites.of(other.values, _MOST_IN_A_BALL / self.share)
        _, members = _search(
            sites, self.probes, lambda rows, *_: self.radius[rows], self.share
        )
        return members @ sites.sums(other.mass) / other.size


def _search(
    sites: Sites, probes: Array, radius: _Radius, share: float
) -> tuple[Array, Any]:
    n, nearest = len(sites.points), nearest_finder(sites.points)

    def search(rows: Array) -> list[Any]:
        depth, found = int(share * n) + 3, []
        while len(rows):
            distances, which = nearest(probes[rows], min(depth, n))
            radii = radius(rows, distances, which)
            done = (radii < distances[:, -1]) | (depth >= n)
            inside = distances[done] <= radii[done, None]
            members = which[done][inside].astype(np.int32)
            found.append((rows[done], radii[done], inside.sum(axis=1), members))
            rows, depth = rows[~done], 2 * depth
        return found

    # Probes in tree order visit the same leaves in turn, which stay in the cache.
    parts = np.array_split(search_tree(probes).indices, ceil(len(probes) / _PROBES))
    found = [part for parts in in_threads(search, parts) for part in parts]
    rows, radii, sizes, which = map(np.concatenate, zip(*found, strict=True))
    starts = np.append(0, np.cumsum(sizes))
    members = scipy.sparse.csr_array(
        (np.ones(len(which), np.float32), which, starts), (len(probes), n)
    )
    back = np.argsort(rows)
    return radii[back], members[back]
