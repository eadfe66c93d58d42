from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
from plotnine import after_stat
from plotnine.scales.scale_discrete import scale_discrete

from ..estimators.copula import maps
from ..estimators.copula.ranks import ranked
from ..estimators.samples.sample import Array, require_rows, require_spread
from ..estimators.shape.scaling import rescale
from ..estimators.support.progress import each_of
from ..estimators.support.rules import one_of
from ..grammar.bases.options import LAYER, WEIGHTS
from ..grammar.drawing.text import as_typed
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint.joint_stat import Rows, estimate_each, with_variables
from ..grammar.joint.rank_stat import RankStat, on_rank_axes
from ..grammar.panels.filled_facets import PairsFacet
from ..grammar.scaling.default_scales import UNIT_AXIS, Axis
from ..scales.scale_copula import MAP_LEGENDS
from ..tables.columns import names_rule

_RANGE_AXIS: Axis = ("continuous", {"breaks": [0, 1], "labels": ["min", "max"]})


class stat_copula_parallel(RankStat):
    """Segments between parallel axes, coloured by the copula of each two.

    Parameters
    ----------
    {mapping}
    variables : list
        The columns, in the order of their axes.
    scaling : {"range", "rank"}
        Run each axis from the variable's minimum to its maximum in the panel, or over
        its ranks.
    {resolution}
    {leave_out}
    {geom}
    {layer}

    Notes
    -----
    **Aesthetics:** ``weight``, ``freq``, ``cluster``, ``color``, ``alpha``, ``size``,
    ``linetype``. The layer sets x and y itself.

    **Computed variables:** ``normalized``, the normalized map of a segment's two
    variables at its row, mapped to ``color``.

    Only neighbouring axes are compared, so their order matters.

    {copula_paper}

    Examples
    --------
    >>> plot = ggplot(mtcars) + geom_copula_parallel(variables=["mpg", "wt", "hp"])
    """

    REQUIRED_AES: set[str] = set()
    DEFAULT_AES = {"color": after_stat("normalized"), **WEIGHTS}
    DEFAULT_PARAMS = {
        "geom": "copula_parallel",
        **LAYER,
        "variables": None,
        "scaling": "range",
        "resolution": 200,
        "leave_out": True,
    }
    RULES = {
        **maps.RULES,
        "variables": names_rule(2),
        "scaling": one_of("range", "rank"),
    }
    CREATES = {"normalized"}
    IGNORED_AES = {*RankStat.IGNORED_AES, "x", "y"}
    FILLS = ()

    def read(self, build: JointBuild) -> JointBuild:
        build.require_host("`variables`")
        if isinstance(build.facet, PairsFacet):
            raise build.error(
                "It has an axis for each variable: leave out `facet_pairs`."
            )
        if "x" in build.rows or "y" in build.rows:
            raise build.error("It sets `x` and `y` itself. Leave them out.")
        build = with_variables(build, self.params["variables"], ordinal=True)
        y = UNIT_AXIS if self.params["scaling"] == "rank" else _RANGE_AXIS
        axes = {"x": ("discrete", {"expand": (0, 0.3)}), "y": y}
        return build.but(required=build.variables, axes=axes)

    def compute(self, build: JointBuild) -> Computed:
        panels = on_rank_axes(build, estimate_each(build, self._segments))
        if (at := _places_of_axes(build)) is not None:
            for frame in panels.values():
                frame[["x", "xend"]] = at[frame[["x", "xend"]].to_numpy(int) - 1]
        titles = {"x": "", "y": "rank" if self.params["scaling"] == "rank" else ""}
        return Computed(panels, MAP_LEGENDS, titles)

    def _segments(self, build: JointBuild, rows: Rows) -> pd.DataFrame:
        require_rows(3, rows.sample)
        require_spread(rows.points)  # here, where a column's number is still its own
        return pd.concat(self._between_axes(rows), ignore_index=True)

    def _between_axes(self, rows: Rows) -> Iterator[pd.DataFrame]:
        """The segments of each two neighbouring axes."""
        shared_axis = None
        pairs = each_of(list(pairwise(rows.columns)), "pairs")
        for position, columns in enumerate(pairs, start=1):
            pair = replace(rows, columns=list(columns))
            ranks = ranked(pair.sample, (shared_axis, None))
            shared_axis = ranks.y
            shown, *ends, normalized = maps.colored_ranks(
                ranks, **self.options("resolution", "leave_out")
            )
            if self.params["scaling"] == "range":
                ends = [rescale(x, "percent")[shown] / 100 for x in pair.points.T]
            frame = rows.others.iloc[shown].assign(
                x=position, xend=position + 1, y=ends[0], yend=ends[1]
            )
            yield frame.assign(normalized=normalized)


def _places_of_axes(build: JointBuild) -> Array | None:
    """Where each variable stands on a discrete x, whose limits may reorder them."""
    scales = build.layout.panel_scales_x
    if not isinstance(scales[0], scale_discrete):
        return None
    names = [as_typed(build.names[column]) for column in build.variables]
    for scale in scales:
        scale.train(pd.Series(pd.Categorical(names, names)))
    found = pd.Index(scales[-1].final_limits).get_indexer(names)
    # Plotnine maps integers in far less memory, but not on a free scale with no row.
    if found.min() >= 0 and len(scales) == 1:
        return found + 1
    return np.where(found < 0, np.nan, found + 1.0)
