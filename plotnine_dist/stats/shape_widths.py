"""How wide the shapes and bars of a panel are drawn."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..grammar.groups.curves import FULL_BAR

#: Each drawn density, and the column of its width.
WIDTH_COLUMNS = {
    "smoothed": "violinwidth",
    "gaussian": "gaussian_width",
    "smoothed_low": "width_low",
    "smoothed_high": "width_high",
}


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
    widths = {width: frame[density] / unit for density, width in WIDTH_COLUMNS.items()}
    widths["violinwidth"] = widths["violinwidth"].fillna(lengths).fillna(0)
    return frame.drop(columns=["smoothed_low", "smoothed_high"]).assign(
        **widths,
        scaled=frame["density"] / of_group(frame["density"]),
        count=frame["density"] * frame["n"],
        xmin=frame["x"] - frame["width"] / 2,
        xmax=frame["x"] + frame["width"] / 2,
    )
