from __future__ import annotations

import pandas as pd
from plotnine import after_stat

from ..estimators.copula import maps, ranks
from ..grammar.bases.options import CHANCE, LABELS, LAYER
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint.evidence import with_paling
from ..grammar.joint.joint_stat import Rows, estimate_each
from ..grammar.joint.rank_evidence import rows_with_evidence
from ..grammar.joint.rank_stat import RankStat, on_rank_axes, ranks_of, rows_by_pair
from ..grammar.joint.rank_ticks import rank_axes
from ..scales.scale_copula import MAP_LEGENDS


class stat_pseudo_obs(RankStat):
    """A scatterplot of ranks: each row at rank / n, coloured by the copula there.

    Independent variables fill the square evenly, whatever their distributions. The axes
    are those of `stat_copula_heat`, so the points can be drawn over its map.

    Parameters
    ----------
    {mapping}
    ties : {"average", "random"}
        "average" gives tied values their mean rank. "random" spreads them at random
        over the ranks that they occupy.
    {resolution}
    {leave_out}
    {chance}
    {ticks}
    {random_state}
    {labels}
    geom : str or geom
        The default draws a thin ring around each point, so that white ones are visible.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``weight``, ``freq``, ``cluster``, and those of
    `geom_cloud`. The positions may be numbers, dates or ordered categories. They are
    ranked before any scale is applied, so position scales and limits act on the ranks.

    **Computed variables:**

    - ``u``, ``v``: the row's ranks, divided by the number of rows.
    - ``normalized``: the normalized map of `stat_copula_heat` at the nearest cell. It
      is mapped to ``color``.
    - ``evidence``: see `chance`.

    Ranks are taken within each panel, not within groups.

    {copula_paper}

    Examples
    --------
    >>> plot = ggplot(faithful, aes("eruptions", "waiting")) + stat_pseudo_obs()
    """

    NAME = "pseudo_obs"
    DEFAULT_AES = {"color": after_stat("normalized")}
    DEFAULT_PARAMS = {
        "geom": "ringed_point",
        **LAYER,
        "ties": "average",
        "resolution": 200,
        "leave_out": True,
        **CHANCE,
        **LABELS,
        "ticks": "auto",
    }
    RULES = {**maps.RULES, **ranks.RULES}
    CREATES = {"u", "v", "normalized", "evidence"}

    def compute(self, build: JointBuild) -> Computed:
        estimates = estimate_each(build, self._points, rows_by_pair)
        points, fields = with_paling(self.params, estimates)
        axes = rank_axes(build, self.params["ticks"])
        return Computed(on_rank_axes(build, points), MAP_LEGENDS, **fields, **axes)

    def _points(self, build: JointBuild, rows: Rows) -> tuple[pd.DataFrame, str]:
        """Return one panel's points, and its note on chance."""
        options = self.options("resolution", "leave_out", "ties")
        options["random_state"] = build.seed
        pair = ranks_of(build, rows, self.shared)
        shown, u, v, normalized = maps.colored_ranks(pair, **options)
        frame = rows.others.iloc[shown].assign(
            x=u, y=v, u=u, v=v, normalized=normalized
        )
        return rows_with_evidence(
            build, rows.name, self.params, pair, frame, self.shared
        )
