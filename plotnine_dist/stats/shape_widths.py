"""How wide the shapes and bars of a panel are drawn."""

from __future__ import annotations

import numpy as np
import pandas as pd

from ..grammar.groups.curves import FULL_BAR

#: For each column of densities that is drawn, the column that holds its width.
WIDTH_COLUMNS = {
    "smoothed": "violinwidth",
    "gaussian": "gaussian_width",
    "smoothed_low": "width_low",
    "smoothed_high": "width_high",
}
#: The fitted normal may be 1.1 times as wide as its slot. It then reaches into the gap
#: between slots, but no further.
_MAX_NORMAL_WIDTH = 1.1


def with_widths(frame: pd.DataFrame, scale: str) -> pd.DataFrame:
    """Return a panel's rows with the widths of curves and bars, as shares of a slot.

    `scale` is the option of `stat_pde`. This also adds `scaled`, `count`, and the
    slot's ends `xmin` and `xmax`.
    """

    def of_group(column: pd.Series, summary: str = "max") -> pd.Series:
        return column.groupby(frame["group"]).transform(summary)

    relative_n = frame["n"] / frame["n"].max() if scale == "count" else 1
    shares = frame["share"].where(frame["part"] == "spike")
    curves = frame[["smoothed", "smoothed_high", "gaussian"]]
    widest = (curves / [1, 1, _MAX_NORMAL_WIDTH]).max(axis=1) * relative_n
    # The density that fills a slot.
    full_density = widest.max() / relative_n
    if scale == "width":
        # A curve of a few stray rows must not look larger than the bars. So as the
        # bars' share grows from 75% to 100%, the curve narrows to half of the slot.
        curve_width = np.minimum(2.5 - 2 * of_group(shares, "sum"), 1)
        full_density = of_group(widest) / curve_width
    bar_lengths = shares * relative_n
    some_group_is_bars = (shares.notna() & of_group(frame["density"]).isna()).any()
    bar_lengths /= max(bar_lengths.max(), 0 if some_group_is_bars else FULL_BAR)
    widths = {
        width: frame[density] / full_density for density, width in WIDTH_COLUMNS.items()
    }
    widths["violinwidth"] = widths["violinwidth"].fillna(bar_lengths).fillna(0)
    return frame.drop(columns=["smoothed_low", "smoothed_high"]).assign(
        **widths,
        scaled=frame["density"] / of_group(frame["density"]),
        count=frame["density"] * frame["n"],
        xmin=frame["x"] - frame["width"] / 2,
        xmax=frame["x"] + frame["width"] / 2,
    )
