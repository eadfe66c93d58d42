"""Orders in which to set samples side by side."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..common.rules import check, one_of
from ..common.samples import Array
from .description import Shape, describe_shape

_SHAPES = ("convex", "concave", "unimodal", "multimodal")


def _by_shape(s: Shape) -> tuple[float, ...]:
    strength = {"unimodal": -s.dip, "multimodal": s.dip}.get(s.shape, abs(s.skewness))
    return _SHAPES.index(s.shape), -strength


def _by_statistics(s: Shape) -> tuple[float, ...]:
    # The p-values are 0 for many large samples; the dip then breaks the tie.
    return -s.dip_p * np.nan_to_num(s.skew_p, nan=1), s.dip


_KEYS: dict[str, Callable[[Shape], tuple[float, ...]]] = {
    "shape": _by_shape,
    "average": lambda s: (s.robust_mean,),
    "spread": lambda s: (s.robust_sd,),
    "bimodality": lambda s: (s.dip,),
    "statistics": _by_statistics,
}
RULES = {"ordering": one_of(*_KEYS, "columns", "alphabetical")}


def order_samples(
    names: Sequence[object], samples: Sequence[Array], ordering: str
) -> list[int]:
    """The samples' positions, in order. Values that are not finite are ignored."""
    check(RULES, ordering=ordering)
    positions = list(range(len(samples)))
    if ordering == "columns":
        return positions
    if ordering == "alphabetical":
        return sorted(positions, key=lambda i: str(names[i]).casefold())
    finite = [x[np.isfinite(x)] for x in samples]
    keys = [_KEYS[ordering](describe_shape(x)) if len(x) else (np.inf,) for x in finite]
    return sorted(positions, key=keys.__getitem__)
