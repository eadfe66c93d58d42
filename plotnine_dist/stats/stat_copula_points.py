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

    Red points lie where the relation rises, and blue ones where it falls. A point is
    white where there is no relation, or where too few other rows lie beyond it to
    estimate one.

    Parameters
    ----------
    {mapping}
    {resolution}
    {leave_out}
    {chance}
    {random_state}
    {labels}
    geom : str or geom
        The default draws a thin ring around each point, so that white ones are visible.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``weight``, ``freq``, ``cluster``, and those of
    `geom_cloud`.

    **Computed variables:**

    - ``u``, ``v``: the row's ranks, divided by the number of rows. Tied values get
      their mean rank.
    - ``normalized``: the normalized map of `stat_copula_heat` at the nearest cell. It
      is mapped to ``color``.
    - ``evidence``: see `chance`.

    A point's colour describes all the rows on either side of it, not just its
    neighbours. So clusters that each fall, but lie along a rising line, are red.
    Reversing an axis does not change the colours.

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
    MATRIX_AXES = "values"

    def read(self, build: JointBuild) -> JointBuild:
        # The base class checks ordered categories as their codes. They are then put
        # back, so that they get a discrete scale, which keeps their order.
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
        """Return one panel's points, and its note on chance."""
        scales, sample = build.scales_of(rows.panel), rows.sample
        # A reversed scale has negated the values. Undo that before ranking them.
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
