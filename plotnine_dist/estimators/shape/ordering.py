"""Orders in which to set samples side by side."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ..samples.sample import Sample
from ..support.rules import check, one_of
from .description import ShapeTests
from .dip import dip_p_value

_SHAPES = ("convex", "concave", "unimodal", "multimodal", "discrete", "constant")


def _by_shape(s: ShapeTests) -> tuple[float, ...]:
    if s.word in ("convex", "concave"):
        return _SHAPES.index(s.word), -abs(s.moments[0])
    if s.word in ("discrete", "constant"):
        return _SHAPES.index(s.word), -len(s.unit)
    return _SHAPES.index(s.word), s.dip if s.word == "unimodal" else -s.dip


def _by_statistics(s: ShapeTests) -> tuple[float, ...]:
    # The p-values are 0 for many large samples; the dip then breaks the tie.
    return -dip_p_value(s.dip, s.n) * np.nan_to_num(s.skew_p, nan=1), s.dip


_KEYS: dict[str, Callable[[ShapeTests], tuple[float, ...]]] = {
    "shape": _by_shape,
    "average": lambda s: s.robust_normal[:1],
    "spread": lambda s: s.robust_normal[1:],
    "bimodality": lambda s: (s.dip,),
    "statistics": _by_statistics,
}
RULES = {"ordering": one_of(*_KEYS, "columns", "alphabetical")}


def order_samples(
    names: Sequence[object], samples: Sequence[Sample | None], ordering: str
) -> list[int]:
    """The samples' positions, in order. None is a sample with no values."""
    check(RULES, ordering=ordering)
    positions = list(range(len(samples)))
    if ordering == "columns":
        return positions
    if ordering == "alphabetical":
        return sorted(positions, key=lambda i: str(names[i]).casefold())
    keys = [_KEYS[ordering](ShapeTests(s)) if s else (np.inf,) for s in samples]
    return sorted(positions, key=keys.__getitem__)
