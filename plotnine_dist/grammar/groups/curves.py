"""The rows of a Pareto density as a curve, with stems at its spikes, and its band."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...estimators.samples.sample import Array
from ...estimators.shape.pareto import density_of
from ...estimators.values.profile import Profile, Spikes, is_untrue
from .. import compat
from ..hosting.build import Build
from ..scaling.limits import on_scale
from .bars import interleaved
from .group_stat import Groups

#: Beside a curve, a spike of this share or more is as long as the curve is at its peak.
FULL_BAR = 0.5


def curve_rows(
    groups: Groups, i: int, spikes: Spikes, **options: Any
) -> dict[str, Any]:
    """One group's curve and stems. A band's ends are named as `density_low` is."""
    groups.choose(i, spikes.choice)
    stems = {"x": spikes.values, "part": "spike", "share": spikes.shares}
    stems |= dict.fromkeys(("density", "smoothed", "radius"), np.nan)
    if not spikes.rest:
        return stems
    return interleaved(curve_of(groups, i, spikes, "x", **options), stems, order_by="x")


def curve_of(
    groups: Groups, i: int, spikes: Spikes, axis: str, **options: Any
) -> dict[str, Any]:
    """The curve of the rows that are no spike, with an area of their share."""
    assert spikes.rest
    options["random_state"] = groups.build.seed
    if options.get("band"):
        groups.check_clusters(i)
    estimate, choices, misplaced = density_of(spikes.rest, **options)
    groups.choose(i, *choices)
    misplaced *= spikes.rest_share
    # A spike that is left in the curve has been accepted, or warned of.
    if (
        is_untrue(misplaced, groups.samples[i].n)
        and not Profile(spikes.rest).drawn_bars().any()
    ):
        warn_of_untrue(groups.build, groups.name(i), misplaced)
    heights = {
        "density": estimate.density,
        "density_low": estimate.lower,
        "density_high": estimate.upper,
        "smoothed": estimate.smoothed,
        "smoothed_low": estimate.smoothed_lower,
        "smoothed_high": estimate.smoothed_upper,
    }
    curve = {n: spikes.rest_share * h for n, h in heights.items() if h is not None}
    return {axis: estimate.grid, "part": "density", "radius": estimate.radius, **curve}


def warn_of_untrue(
    build: Build, name: str, misplaced: float, fix: str = "a log scale"
) -> None:
    build.warn(untrue_text(name, misplaced, fix))


def untrue_text(name: str, misplaced: float, fix: str) -> str:
    return (
        f"The curve of {name} has {misplaced:.0%} of the rows on the wrong side of a "
        f"value, as they crowd there more tightly than it can show. Use {fix}, or draw "
        "those rows apart."
    )


def with_stem_heights(rows: pd.DataFrame, peak: float) -> pd.DataFrame:
    """A spike has no density, so it gets the height at which it is drawn.

    The curves beside it reach `peak`. With no curve, the height is the share.
    """
    shares = rows["share"].where(rows["part"] == "spike")
    heights = shares if np.isnan(peak) else shares * peak / max(shares.max(), FULL_BAR)
    return rows.fillna(dict.fromkeys({"density", "smoothed"} & set(rows), heights))


def drawn_heights(build: Build, panel: int, rows: pd.DataFrame, drawn: str) -> Array:
    """Where a curve of these computed rows lies, whose height is by default `drawn`."""
    users = compat.calculated(build.host.mapping)
    expression = users.get("x" if build.flipped else "y", drawn)
    with np.errstate(divide="ignore"):
        values = compat.evaluate_one(expression, rows, build.environment)
    return on_scale(build.scales_of(panel).y, values)
