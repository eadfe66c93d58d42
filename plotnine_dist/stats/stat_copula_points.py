from __future__ import annotations

from typing import Any

import pandas as pd

from ..grammar.default_scales import Axis
from ..grammar.joint_stat import JointStat, Rows
from ..scales.scale_copula import TITLES
from .stat_pseudo_obs import stat_pseudo_obs


class stat_copula_points(stat_pseudo_obs):
    """A scatterplot in the data's own units, coloured by the copula at each point.

    Red points lie where the relation rises, blue ones where it falls, and white ones
    where there is none.

    Parameters
    ----------
    {mapping}
    {resolution}
    geom : str or geom
        The default rings each point, so that white ones stay visible.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``weight``, and those of `geom_cloud`.

    **Computed variables:** ``u`` and ``v``, the mean ranks over n; and ``normalized``,
    the normalized map at the nearest cell, mapped to ``color``.

    A colour speaks of all rows on either side of the point, not of its neighbours:
    falling clusters on a rising line are red. A reversed axis swaps red and blue, so
    that they match the slope as drawn.

    References
    ----------
    Erdely and Rubio-Sánchez, Copula-based statistical dependence visualizations.

    Examples
    --------
    >>> plot = ggplot(faithful, aes("eruptions", "waiting")) + stat_copula_points()
    """

    DEFAULT_PARAMS = {
        "geom": "ringed_point",
        "position": "identity",
        "na_rm": False,
        "resolution": 200,
    }
    ORDINAL = False

    def select_axis(self, frame: pd.DataFrame, axis: str) -> pd.DataFrame:
        if getattr(frame[axis].dtype, "ordered", False):  # its scale keeps the order
            self.dimensions.append(axis)
            return frame
        return JointStat.select_axis(self, frame, axis)

    def estimate(self, rows: Rows) -> pd.DataFrame:
        x, y = rows.points.T
        return super().estimate(rows).assign(x=x, y=y)

    def place(
        self, results: dict[int, pd.DataFrame], layout: Any
    ) -> dict[int, pd.DataFrame]:
        return results

    def position_scales(self) -> dict[str, Axis]:
        return JointStat.position_scales(self)

    def default_labels(self) -> dict[str, str]:
        return {"color": TITLES["normalized"]}
