from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from plotnine import after_stat
from plotnine.scales.scale_discrete import scale_discrete

from ..estimators.common.rules import one_of
from ..estimators.common.samples import Sample, require_rows, require_spread
from ..estimators.copula import maps as copula
from ..estimators.shape.scaling import rescale
from ..grammar.default_scales import UNIT_AXIS, Axis
from ..grammar.joint_stat import Rows
from ..grammar.panels import PairsFacet
from ..grammar.rank_stat import RankStat
from ..grammar.text import as_typed
from ..scales.scale_copula import TITLES, scale_color_copula
from ..tables.columns import names_rule
from ..tables.messages import PlotnineError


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
    geom : str or geom
        What draws the result.
    {layer}

    Notes
    -----
    **Aesthetics:** ``weight``, ``color``, ``alpha``, ``size``, ``linetype``. The layer
    sets x and y itself.

    **Computed variables:** ``normalized``, the normalized map of a segment's two
    variables at its row, mapped to ``color``.

    Only neighbouring axes are compared, so their order matters.

    References
    ----------
    Erdely and Rubio-Sánchez, Copula-based statistical dependence visualizations.

    Examples
    --------
    >>> plot = ggplot(mtcars) + geom_copula_parallel(variables=["mpg", "wt", "hp"])
    """

    REQUIRED_AES: set[str] = set()
    DEFAULT_AES = {"color": after_stat("normalized"), "weight": None}
    DEFAULT_PARAMS = {
        "geom": "copula_parallel",
        "position": "identity",
        "na_rm": False,
        "variables": None,
        "scaling": "range",
        "resolution": 200,
    }
    RULES = {
        **copula.RULES,
        "variables": names_rule(2),
        "scaling": one_of("range", "rank"),
    }
    CREATES = {"normalized"}
    FILLS = ()

    def unused_aes(self, facet: Any, own: set[str]) -> set[str]:
        if isinstance(facet, PairsFacet):
            raise PlotnineError(
                f"{self.who} has its own axis for each variable: leave "
                "out `facet_pairs`."
            )
        return super().unused_aes(facet, own) | {"x", "y"}

    def select(self, frame: pd.DataFrame, source: pd.DataFrame) -> pd.DataFrame:
        self.require_host("`variables`")
        self.dimensions = []
        return self.add_variables(frame, source, list(self.params["variables"]))

    def estimate(self, rows: Rows) -> pd.DataFrame:
        others, segments = rows.frame.drop(columns=rows.columns), []
        for position, pair in enumerate(self._pairs(rows), start=1):
            *ends, normalized = copula.colored_ranks(
                self.ranked(pair), self.params["resolution"]
            )
            if self.params["scaling"] == "range":
                ends = [rescale(values, "percent") / 100 for values in pair.points.T]
            frame = others.assign(
                x=position, xend=position + 1, y=ends[0], yend=ends[1]
            )
            segments.append(frame.assign(normalized=normalized))
        return pd.concat(segments, ignore_index=True)

    def _pairs(self, rows: Rows) -> Iterator[Rows]:
        require_rows(3, Sample(rows.points))
        require_spread(rows.points)  # here, where a column's number is still its own
        for columns in pairwise(rows.columns):
            yield Rows(rows.panel, rows.frame, list(columns))

    def place(
        self, results: dict[int, pd.DataFrame], layout: Any
    ) -> dict[int, pd.DataFrame]:
        names = [as_typed(self.names[column]) for column in self.dimensions]
        placed = super().place(results, layout)
        if isinstance(layout.panel_scales_x[0], scale_discrete):
            for scale in layout.panel_scales_x:
                scale.train(pd.Series(pd.Categorical(names, names)))
            # The user's limits may reorder the axes, or leave some out.
            found = pd.Index(layout.panel_scales_x[-1].final_limits).get_indexer(names)
            at = np.where(found < 0, np.nan, found + 1.0)
            for frame in placed.values():
                for end in ("x", "xend"):
                    frame[end] = at[frame[end].to_numpy(int) - 1]
        return placed

    def position_scales(self) -> dict[str, Axis]:
        axis: Axis = ("continuous", {"breaks": [0, 1], "labels": ["min", "max"]})
        ranks = self.params["scaling"] == "rank"
        return {
            "x": ("discrete", {"expand": (0, 0.3)}),
            "y": UNIT_AXIS if ranks else axis,
        }

    def default_scales(self) -> list[Any]:
        return [scale_color_copula()]

    def default_labels(self) -> dict[str, str]:
        y = "rank" if self.params["scaling"] == "rank" else ""
        return {"x": "", "y": y, "color": TITLES["normalized"]}
