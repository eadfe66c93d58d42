from __future__ import annotations

import pandas as pd
from plotnine import after_stat

from ..estimators.copula import maps
from ..grammar.bases.options import CHANCE, LABELS, LAYER
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint.evidence import with_paling
from ..grammar.joint.joint_stat import Rows, estimate_each
from ..grammar.joint.rank_evidence import rows_with_evidence
from ..grammar.joint.rank_stat import RankStat, rows_by_pair, shared_ranks
from ..grammar.scaling.limits import is_reversed
from ..scales.scale_copula import MAP_LEGENDS


class stat_copula_points(RankStat):
    """A scatterplot in the data's own units, coloured by the copula at each point.

    Red points lie where the relation rises, blue ones where it falls, and white ones
    where there is none, or where too few other rows lie beyond them to tell.

    Parameters
    ----------
    {mapping}
    {resolution}
    {leave_out}
    {chance}
    {random_state}
    {labels}
    geom : str or geom
        The default rings each point, so that white ones stay visible.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``weight``, ``freq``, ``cluster``, and those of
    `geom_cloud`.

    **Computed variables:** ``u`` and ``v``, the mean ranks over n; ``normalized``, the
    normalized map at the nearest cell, mapped to ``color``; and ``evidence``.

    A colour speaks of all rows on either side of the point, not of its neighbours:
    falling clusters on a rising line are red. The colours follow the order of the data,
    also on a reversed axis.

    {copula_paper}

    Examples
    --------
    >>> plot = ggplot(faithful, aes("eruptions", "waiting")) + stat_copula_points()
    """

    NAME = "copula_points"
    DEFAULT_AES = {"color": after_stat("normalized")}
    DEFAULT_PARAMS = {
        "geom": "ringed_point",
        **LAYER,
        "resolution": 200,
        "leave_out": True,
        **CHANCE,
        **LABELS,
    }
    RULES = maps.RULES
    CREATES = {"u", "v", "normalized", "evidence"}
    READS_RAW_VALUES = False
    SPACE = "values"

    def read(self, build: JointBuild) -> JointBuild:
        # Ordered categories stay as they are: their scale keeps the order.
        given = build.rows.filter(["x", "y"]).select_dtypes("category")
        ordered = {axis: column for axis, column in given.items() if column.cat.ordered}
        codes = {axis: column.cat.codes for axis, column in ordered.items()}
        build = super().read(build.but(rows=build.rows.assign(**codes)))
        return build.but(rows=build.rows.assign(**ordered))

    def compute(self, build: JointBuild) -> Computed:
        estimates = estimate_each(build, self._points, rows_by_pair)
        points, fields = with_paling(self.params, estimates)
        return Computed(points, MAP_LEGENDS, **fields)

    def _points(self, build: JointBuild, rows: Rows) -> tuple[pd.DataFrame, str]:
        scales, sample = build.scales_of(rows.panel), rows.sample
        signs = [-1 if is_reversed(scale) else 1 for scale in (scales.x, scales.y)]
        pair = shared_ranks(sample.having(sample.values * signs), self.shared)
        options = self.options("resolution", "leave_out")
        shown, u, v, normalized = maps.colored_ranks(pair, **options)
        x, y = rows.points[shown].T
        frame = rows.others.iloc[shown].assign(
            x=x, y=y, u=u, v=v, normalized=normalized
        )
        return rows_with_evidence(
            build, rows.name, self.params, pair, frame, self.shared
        )
