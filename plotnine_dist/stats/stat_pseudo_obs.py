from __future__ import annotations

from typing import Any

import pandas as pd
from plotnine import after_stat

from ..estimators.copula import maps as copula
from ..estimators.copula import ranks
from ..grammar.joint_stat import Rows
from ..grammar.rank_stat import RankStat
from ..scales.scale_copula import TITLES, scale_color_copula


class stat_pseudo_obs(RankStat):
    """A scatterplot of ranks: each row at rank / n, coloured by the copula there.

    Independent variables fill the square evenly, whatever their margins. The points
    lie correctly over `stat_copula_heat`.

    Parameters
    ----------
    {mapping}
    ties : {"average", "random"}
        Give tied values their mean rank, or spread them over their ranks at random.
    {resolution}
    {random_state}
    geom : str or geom
        The default rings each point, so that white ones stay visible.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``weight``, and those of `geom_cloud`. Numbers, dates
    and ordered categories are read raw: position scales and limits act on the ranks.

    **Computed variables:** ``u``, ``v``, and ``normalized``, the normalized map at the
    nearest cell, mapped to ``color``.

    Ranks are taken within each panel, not within groups.

    References
    ----------
    Erdely and Rubio-Sánchez, Copula-based statistical dependence visualizations.

    Examples
    --------
    >>> plot = ggplot(faithful, aes("eruptions", "waiting")) + stat_pseudo_obs()
    """

    DEFAULT_AES = {"color": after_stat("normalized"), "weight": None}
    DEFAULT_PARAMS = {
        "geom": "ringed_point",
        "position": "identity",
        "na_rm": False,
        "ties": "average",
        "resolution": 200,
        "random_state": 0,
    }
    RULES = {**copula.RULES, **ranks.RULES}
    CREATES = {"u", "v", "normalized"}

    def estimate(self, rows: Rows) -> pd.DataFrame:
        ties = self.params.get("ties", "average")
        u, v, normalized = copula.colored_ranks(
            self.ranked(rows), self.params["resolution"], ties, self.seed
        )
        others = rows.frame.drop(columns=rows.columns)
        return others.assign(x=u, y=v, u=u, v=v, normalized=normalized)

    def default_scales(self) -> list[Any]:
        return [scale_color_copula()]

    def default_labels(self) -> dict[str, str]:
        return super().default_labels() | {"color": TITLES["normalized"]}
