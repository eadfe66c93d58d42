from __future__ import annotations

from typing import Any

import pandas as pd

from ..estimators.support.rules import POSITIVE
from ..grammar.bases.dist_geom import params_for, with_slot_ends
from ..stats.stat_ridges import RidgesStat
from .geom_mirrored import DRAWING_OPTIONS, ONE_SIDED_MARKS, geom_mirrored

#: The space left above each ridge, as a share of the tallest ridge's height.
_HEADROOM = 0.06
#: The longest bar, as a share of the distance between baselines. Bars that reached the
#: next ridge's bars would look stacked.
_MAX_BAR_LENGTH = 0.8


class geom_ridges(geom_mirrored):
    """Ridgelines: each group's Pareto density on a line of its own, one behind another.

    Lower ridges are drawn in front, and all ridges in a panel share one height scale.
    The groups are on y, and may be categories, numbers or dates. Groups that differ
    only in ``fill`` share a baseline, and ``aes(fill=after_stat("x"))`` gives a
    gradient. Mapping ``height`` to ``after_stat("density")``, ``after_stat("scaled")``
    or ``after_stat("count")`` is the same as a `scale` of "area", "width" or "count".

    Parameters
    ----------
    overlap : float
        The height of the tallest ridge, as a multiple of the distance between
        baselines. Above 1, ridges can overlap. By default, bars stop short of the next
        baseline; if you give `overlap`, it sets their greatest height too.

    Examples
    --------
    >>> plot = ggplot(diamonds, aes("depth", "cut")) + geom_ridges(draw_quantiles=0.5)
    """

    NAME = "ridges"
    STAT = RidgesStat
    MARKS = ONE_SIDED_MARKS
    RULES = {"overlap": POSITIVE, "style": RidgesStat.RULES["style"]}
    DEFAULT_PARAMS = params_for(RidgesStat, *DRAWING_OPTIONS) | {"overlap": 1.5}

    def default_aes_for(self, data: pd.DataFrame) -> dict[str, Any]:
        line = "y" if "ymin" in data else "x"
        sharing = data.groupby(["PANEL", line], observed=True)
        return {"alpha": 0.6 if sharing["group"].nunique().max() > 1 else 1}

    def setup_data(self, data: pd.DataFrame) -> pd.DataFrame:
        data = super().setup_data(data)
        widths = data.filter(["violinwidth", "gaussian_width", "width_high"])
        reach = self._reach(data).mask(data["part"] == "spike", self.bar_reach(data))
        heights = reach * widths.max(axis=1)
        keys = [data["PANEL"], data["group"]]
        top = heights.groupby(keys, observed=True).transform("max")
        peak = data["x"] + data["half"] * (top + _HEADROOM * self._reach(data))
        ends = pd.concat([data["x"], peak], axis=1)
        return data.assign(xmin=ends.min(axis=1), xmax=ends.max(axis=1))

    def slot_layout(self, data: pd.DataFrame) -> dict[str, Any]:
        slots = with_slot_ends(data)
        return super().slot_layout(slots) | {"reach": self._reach(data)}

    def bar_reach(self, data: pd.DataFrame) -> pd.Series:
        share = (
            1 if "overlap" in self.given else _MAX_BAR_LENGTH / self.params["overlap"]
        )
        return share * self._reach(data)

    def _reach(self, data: pd.DataFrame) -> pd.Series:
        """Return, for each row, the height of a ridge whose `violinwidth` is 1."""
        # A slot is 0.9 of the distance between lines, unless `width` says otherwise.
        return self.params["overlap"] * data["width"] / 0.9
