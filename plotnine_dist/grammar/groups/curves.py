"""The computed rows of a Pareto density: its curve, its band and its spikes."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...estimators.samples.sample import Array
from ...estimators.shape.pareto import density_of
from ...estimators.values.profile import Profile, Spikes, misplaces_too_many
from .. import compat
from ..hosting.build import Build
from ..scaling.limits import on_scale
from .bars import interleaved
from .group_stat import Groups

#: Beside a curve, a spike's length is peak * share / max(largest share, 0.5). So a
#: spike with 50% of the rows reaches the curve's peak, and none goes beyond it.
FULL_BAR = 0.5


def curve_rows(
    groups: Groups, i: int, spikes: Spikes, **options: Any
) -> dict[str, Any]:
    """Return the i-th group's curve and spikes, as columns sorted by x."""
    groups.choose(i, spikes.choice)
    stems = {"x": spikes.values, "part": "spike", "share": spikes.shares}
    stems |= dict.fromkeys(("density", "smoothed", "radius"), np.nan)
    size = {"n": groups.samples[i].n}
    if not spikes.rest:
        return stems | size
    curve = curve_of(groups, i, spikes, "x", **options)
    return interleaved(curve, stems, order_by="x") | size


def curve_of(
    groups: Groups, i: int, spikes: Spikes, axis: str, **options: Any
) -> dict[str, Any]:
    """Return the curve of the i-th group's rows outside its spikes, along `axis`.

    Its area is those rows' share of the group. A band's ends are in the columns that
    end in `_low` and `_high`.
    """
    assert spikes.rest
    options["random_state"] = groups.build.seed
    if options.get("band"):
        groups.check_clusters(i)
    estimate, choices, misplaced = density_of(spikes.rest, **options)
    groups.choose(i, *choices)
    misplaced *= spikes.rest_share
    # A spike that is left in the curve misplaces rows too, but the user has then asked
    # for that, or has been warned already.
    if (
        misplaces_too_many(misplaced, groups.samples[i].n)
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
    """Return the warning that a curve is too smooth for the data.

    `misplaced` is the share of the rows that it puts on the wrong side of some value.
    `fix` is the remedy to suggest, such as "a log scale".
    """
    return (
        f"The curve of {name} has {misplaced:.0%} of the rows on the wrong side of a "
        f"value, as they crowd there more tightly than it can show. Use {fix}, or draw "
        "those rows apart."
    )


def with_stem_heights(rows: pd.DataFrame, peak: float) -> pd.DataFrame:
    """Fill in `density` and `smoothed` for spikes, with the height of their stems.

    A spike has no density. Its height is in proportion to its share, and at most
    `peak`, that of the curves. If `peak` is NaN there is no curve, and the height is
    the share.
    """
    shares = rows["share"].where(rows["part"] == "spike")
    heights = shares if np.isnan(peak) else shares * peak / max(shares.max(), FULL_BAR)
    return rows.fillna(dict.fromkeys({"density", "smoothed"} & set(rows), heights))


def drawn_heights(build: Build, panel: int, rows: pd.DataFrame, drawn: str) -> Array:
    """Return the positions at which these computed rows would be drawn.

    The height is the column `drawn`, unless the user has mapped another expression. A
    band's ends go through this, so that they follow the curve.
    """
    users = compat.calculated(build.host.mapping)
    expression = users.get("x" if build.flipped else "y", drawn)
    with np.errstate(divide="ignore"):
        values = compat.evaluate_one(expression, rows, build.environment)
    return on_scale(build.scales_of(panel).y, values)
