"""How wide the shapes and bars of a panel are drawn."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..grammar.compat import calculated, starting
from ..grammar.groups.curves import FULL_BAR
from ..grammar.hosting.build import Build

#: Each drawn density, and the column of its width.
WIDTHS = {
    "smoothed": "violinwidth",
    "gaussian": "gaussian_width",
    "smoothed_low": "width_low",
    "smoothed_high": "width_high",
}
#: The `scale` that draws each computed variable as a ridge's height.
_SCALES = {"density": "area", "smoothed": "area", "scaled": "width", "count": "count"}


def scale_of(build: Build, scale: str) -> str:
    """The option `scale`, or the one that a ridge's mapped `height` stands for."""
    geom, mapping = build.host.geom, build.host.mapping
    if not getattr(geom, "RIDGED", False) or "height" not in mapping:
        return scale
    height = calculated(mapping).get("height")
    if "height" in starting(mapping) or str(height) not in _SCALES:
        raise build.error(
            'It estimates the heights, so `height` takes `after_stat("density")`, '
            '`after_stat("scaled")` or `after_stat("count")`. Map a column of counts '
            "to `freq`, and one of weights to `weight`."
        )
    if "scale" in geom.given and scale != _SCALES[str(height)]:
        raise build.error(
            f'`height=after_stat("{height}")` and `scale="{scale}"` ask for different '
            "heights. Leave out one."
        )
    return _SCALES[str(height)]


def with_widths(frame: pd.DataFrame, scale: str) -> pd.DataFrame:
    """A panel's rows with their widths, as shares of a slot."""

    def of_group(column: pd.Series, summary: str = "max") -> pd.Series:
        return column.groupby(frame["group"]).transform(summary)

    size = frame["n"] / frame["n"].max() if scale == "count" else 1
    shares = frame["share"].where(frame["part"] == "spike")
    # The normal may reach into the gap between slots, but no further.
    curves = frame[["smoothed", "smoothed_high", "gaussian"]] / [1, 1, 1.1]
    widest = curves.max(axis=1) * size
    unit = widest.max() / size
    if scale == "width":  # but a curve of a few stray rows must not outdo the bar
        unit = of_group(widest) / np.minimum(2.5 - 2 * of_group(shares, "sum"), 1)
    lengths = shares * size
    all_bars = (shares.notna() & of_group(frame["density"]).isna()).any()
    lengths /= max(lengths.max(), 0 if all_bars else FULL_BAR)
    widths = {width: frame[density] / unit for density, width in WIDTHS.items()}
    widths["violinwidth"] = widths["violinwidth"].fillna(lengths).fillna(0)
    return frame.drop(columns=["smoothed_low", "smoothed_high"]).assign(
        **widths,
        scaled=frame["density"] / of_group(frame["density"]),
        count=frame["density"] * frame["n"],
        xmin=frame["x"] - frame["width"] / 2,
        xmax=frame["x"] + frame["width"] / 2,
    )
