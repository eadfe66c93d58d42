"""A user's own model, as a function that simulates data."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from ..samples.sample import Array
from ..support.errors import InputError
from ..support.rules import Rule

#: The name of a null, or such a function.
Null = str | Callable[[Array, np.random.Generator], ArrayLike]
MODEL = Rule(callable, "a function (points, rng) -> array")


def simulated_by(null: Null, points: Array, rng: np.random.Generator) -> Array:
    """What the function makes of the points, checked."""
    assert callable(null)
    simulated, shape = null(points, rng), points.shape
    try:
        array = np.asarray(simulated, dtype=float)
    except (TypeError, ValueError):
        raise InputError("The `null` function must return numbers.") from None
    if array.shape != shape and (*array.shape, 1) != shape:
        raise InputError(
            f"The `null` function returned shape {array.shape}; it must return the "
            f"shape of the points that it is given, {shape}."
        )
    if not np.isfinite(array).all():
        raise InputError(
            "The `null` function returned NaN or infinity; every value must be finite."
        )
    return array.reshape(shape)
