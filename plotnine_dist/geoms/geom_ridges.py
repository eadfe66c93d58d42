from __future__ import annotations

from typing import Any

import pandas as pd

from ..estimators.support.rules import POSITIVE, one_of
from .geom_mirrored import ONE_SIDED, geom_mirrored

#: Above a peak, as a share of the tallest.
_HEADROOM = 0.06


class geom_ridges(geom_mirrored):
    """Ridgelines: each group's Pareto density on a line of its own, one behind another.

    Lower ridges stand in front, and a panel's heights share one scale. The groups are
    on y, and may be categories, numbers or dates. Several fills share a line, and
    ``aes(fill=after_stat("x"))`` gives a gradient.

    Parameters
    ----------
    overlap : float
        The height of the tallest ridge, in distances between lines.

    Examples
    --------
    >>> plot = ggplot(diamonds, aes("depth", "cut")) + geom_ridges(draw_quantiles=0.5)
    """

    GROUPS_ON = "y"
    RULES = {"overlap": POSITIVE, "style": one_of("left", "right")}
    _OWN = {"position": "identity", "overlap": 1.5, "scale": "area"}
    DEFAULT_PARAMS = geom_mirrored.DEFAULT_PARAMS | ONE_SIDED | _OWN

    def suited_aes(self, data: pd.DataFrame) -> dict[str, Any]:
        line = "y" if "ymin" in data else "x"
        sharing = data.groupby(["PANEL", line], observed=True)
        return {"alpha": 0.6 if sharing["group"].nunique().max() > 1 else 1}

    def setup_data(self, data: pd.DataFrame) -> pd.DataFrame:
        data = super().setup_data(data)
        widths = data.filter(["violinwidth", "gaussian_width", "width_high"])
        keys = [data["PANEL"], data["group"]]
        top = widths.max(axis=1).groupby(keys, observed=True).transform("max")
        peak = data["x"] + data["half"] * self._reach(data) * (top + _HEADROOM)
        ends = pd.concat([data["x"], peak], axis=1)
        return data.assign(xmin=ends.min(axis=1), xmax=ends.max(axis=1))

    def lanes(self, data: pd.DataFrame) -> dict[str, Any]:
        half = data["width"] / 2
        slots = data.assign(xmin=data["x"] - half, xmax=data["x"] + half)
        return super().lanes(slots) | {"reach": self._reach(data)}

    def _reach(self, data: pd.DataFrame) -> pd.Series:
        # A slot is 0.9 of the distance between lines, unless `width` says otherwise.
        return self.params["overlap"] * data["width"] / 0.9
