"""Projecting points in many variables onto the two axes of each panel."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pandas as pd

from ...estimators.samples.planes import best_plane
from ...estimators.samples.sample import Array, mean_and_sd
from ..drawing.loadings import Plane
from ..drawing.text import escape_math
from ..hosting.build import JointBuild
from ..hosting.stat_steps import sample_of
from ..scaling.limits import on_scale, visible_range
from .joint_stat import in_matrix


def project_to_panels(
    build: JointBuild,
    results: Mapping[int, pd.DataFrame],
    projection: Any,
    signed: Callable[[pd.DataFrame], Any],
) -> dict[str, Any]:
    """Return the `Computed` fields that show each estimate's rows in a plane.

    The plane is that of two variables, or else the oblique `projection`. To find the
    "best" one, `signed` gives each row a score from -1 to 1 for the sample that is
    denser there.
    """
    if projection is None or not results:
        return {"panels": _along_variables(build, results)}
    columns = list(build.variables)
    mean, sd = mean_and_sd_of_all(build)
    z = {p: (rows[columns].to_numpy(float) - mean) / sd for p, rows in results.items()}
    if isinstance(projection, str):
        projection = best_plane([(z[p], np.asarray(signed(results[p]))) for p in z])
    names = [escape_math(build.shown_name(column)) for column in columns]
    plane, panels = Plane(names, np.asarray(projection, dtype=float)), {}
    for panel, rows in results.items():
        scales, (x, y) = build.scales_of(panel), (z[panel] @ plane.loadings).T
        rows = rows.drop(columns=columns).assign(
            x=x, y=y, **dict(zip(plane.columns, z[panel].T, strict=True))
        )
        rows["x"], rows["y"] = on_scale(scales.x, x), on_scale(scales.y, y)
        panels[panel] = _within_limits(rows, scales)
    titles = {"x": plane.title(0), "y": plane.title(1)}
    return {"panels": panels, "titles": titles, "plane": plane}


def mean_and_sd_of_all(build: JointBuild) -> tuple[Array, Array]:
    """Return the means and sds by which an oblique view standardises all panels."""
    points = build.rows[list(build.variables)].to_numpy(float)
    return mean_and_sd(sample_of(points, build.rows))


def _along_variables(
    build: JointBuild, results: Mapping[int, pd.DataFrame]
) -> dict[int, pd.DataFrame]:
    """Return each panel's rows, with two of the variables as x and y."""
    views = [(panel, panel, 0, 1) for panel in results]
    if in_matrix(build) and results:
        views = [(panel, 1, x, y) for panel, x, y in build.pairs()]
    columns = list(build.variables)
    others = {source: frame.drop(columns=columns) for source, frame in results.items()}
    panels = {}
    for panel, source, x, y in views:
        frame = results[source]
        rows = others[source].assign(x=frame[columns[x]], y=frame[columns[y]])
        panels[panel] = _within_limits(rows, build.scales_of(panel))
    return panels


def _within_limits(rows: pd.DataFrame, scales: Any) -> pd.DataFrame:
    """Return the rows that lie within the limits of both position scales."""
    is_shown = np.ones(len(rows), dtype=bool)
    for axis in "xy":
        low, high = visible_range(getattr(scales, axis))
        places = rows[axis].to_numpy()
        is_shown &= (low <= places) & (places <= high)
    return rows if is_shown.all() else rows[is_shown]
