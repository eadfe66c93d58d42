from __future__ import annotations

import pandas as pd
from plotnine import after_stat

from ..estimators.copula import maps, ranks
from ..grammar.bases.options import LAYER, WEIGHTS
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint.joint_stat import Rows, estimate_each
from ..grammar.joint.rank_stat import RankStat, on_rank_axes, ranks_of, rows_by_pair
from ..grammar.joint.rank_ticks import rank_axes
from ..scales.scale_copula import MAP_LEGENDS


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
    {leave_out}
    {ticks}
    {random_state}
    geom : str or geom
        The default rings each point, so that white ones stay visible.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``weight``, ``freq``, ``cluster``, and those of
    `geom_cloud`. Numbers, dates and ordered categories are read raw: position scales
    and limits act on the ranks.

    **Computed variables:** ``u``, ``v``, and ``normalized``, the normalized map at the
    nearest cell, mapped to ``color``.

    Ranks are taken within each panel, not within groups.

    {copula_paper}

    Examples
    --------
    >>> plot = ggplot(faithful, aes("eruptions", "waiting")) + stat_pseudo_obs()
    """

    DEFAULT_AES = {"color": after_stat("normalized"), **WEIGHTS}
    DEFAULT_PARAMS = {
        "geom": "ringed_point",
        **LAYER,
        "ties": "average",
        "resolution": 200,
        "leave_out": True,
        "ticks": "auto",
        "random_state": 0,
    }
    RULES = {**maps.RULES, **ranks.RULES}
    CREATES = {"u", "v", "normalized"}

    def compute(self, build: JointBuild) -> Computed:
        points = estimate_each(build, self._points, rows_by_pair)
        axes = rank_axes(build, self.params["ticks"])
        return Computed(on_rank_axes(build, points), MAP_LEGENDS, **axes)

    def _points(self, build: JointBuild, rows: Rows) -> pd.DataFrame:
        options = self.options("resolution", "leave_out", "ties")
        options["random_state"] = build.seed
        shown, u, v, normalized = maps.colored_ranks(
            ranks_of(build, rows, self.shared), **options
        )
        return rows.others.iloc[shown].assign(x=u, y=v, u=u, v=v, normalized=normalized)
