"""A user's `null` function, which works in the data's units whatever the scales."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from plotnine.scales.scale_continuous import scale_continuous

from ...estimators.chance.resampling import call_null_function
from ...estimators.samples.sample import Array
from ...estimators.support.errors import InputError
from ..compat import is_plain, transform_of
from ..hosting.build import JointBuild
from ..scaling.limits import on_scale
from .joint_stat import Rows, in_matrix


@dataclass(frozen=True)
class _TransformedModel:
    """The user's function, as one that gets and returns positions on the scales."""

    function: Any
    #: For each column of the points: its name, and its transform or None.
    variables: Sequence[tuple[Hashable, Any]]

    def __call__(self, positions: Array, rng: np.random.Generator) -> Array:
        values = np.array(positions, dtype=float)
        transformed = [
            (i, *named) for i, named in enumerate(self.variables) if named[1]
        ]
        for i, _, transform in transformed:
            values[:, i] = _values_at(transform, positions[:, i])
        simulated = call_null_function(self.function, values, rng).copy()
        for i, name, transform in transformed:
            simulated[:, i] = _positions_of(transform, simulated[:, i], name)
        return simulated


def transformed_null(null: Any, variables: Sequence[tuple[Hashable, Any]]) -> Any:
    """Wrap a `null` function to undo and redo the variables' transforms.

    `variables` has each one's name, and its transform or None. A named null is returned
    as it is.
    """
    is_transformed = any(transform for _, transform in variables)
    return (
        _TransformedModel(null, variables)
        if callable(null) and is_transformed
        else null
    )


def null_on_scales(null: Any, build: JointBuild, rows: Rows) -> Any:
    """Return the null for a panel's rows, which are on their position scales."""
    names = [build.names[column] for column in rows.columns]
    if in_matrix(build):
        transforms = [build.facet.transforms.get(name) for name in names]
    else:
        scales = build.scales_of(rows.panel)
        transforms = [
            _transform_in(getattr(scales, column)) if column in ("x", "y") else None
            for column in rows.columns
        ]
    return transformed_null(null, list(zip(names, transforms, strict=True)))


def _transform_in(scale: Any) -> Any:
    """Return a scale's transform of numbers, or None. Times stay counted in days."""
    if not isinstance(scale, scale_continuous) or is_plain(scale):
        return None
    transform = transform_of(scale)
    return transform if transform.domain_is_numerical else None


def _values_at(transform: Any, positions: Array) -> Array:
    """Return the data values at these positions, with 8 as 8 and not 7.999…."""
    values = np.asarray(transform.inverse(positions), dtype=float)
    whole = values.round()
    return np.where(on_scale(transform, whole) == positions, whole, values)


def _positions_of(transform: Any, values: Array, name: Hashable) -> Array:
    """Return the positions of simulated values; one outside the domain is an error."""
    positions = on_scale(transform, values)
    if len(outside := values[~np.isfinite(positions)]):
        raise InputError(
            f"The `null` function returned {outside[0]:g} for {name!r}, which is "
            "outside the domain of its scale. The function gets and returns the "
            "data's own units: simulate only values that the scale can show, or leave "
            "out the transform."
        )
    return positions
