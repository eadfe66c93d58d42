from __future__ import annotations

from typing import Any

import pandas as pd

from ..estimators.common.samples import Sample
from ..estimators.shape import pareto
from ..grammar.build import Build, Computed
from ..grammar.group_stat import Groups, GroupStat
from ..grammar.joint_stat import in_matrix, read_matrix
from ..grammar.limits import visible_range
from ..grammar.panels import PairsFacet
from ..tables.columns import is_missing
from ..tables.messages import PlotnineError


class stat_diagonal(GroupStat):
    """Each variable's Pareto density, for the diagonal of a matrix.

    Parameters
    ----------
    {mapping}
    spread_ties : bool
        Spread tied values over their rounding step, so that rounded data have no teeth.
    geom : str or geom
        What draws the result.
    {layer}

    Notes
    -----
    **Aesthetics:** ``weight``, ``group``, ``color``, ``fill``, ``alpha``, ``size``,
    ``linetype``.

    **Computed variables:** ``density``, and ``scaled``, with a peak of 1 in each panel.

    The curves fill their panel's height; the axis beside them is that of the row's
    other panels. Each variable uses all rows in which it is present, and within any
    limits of the scales.

    References
    ----------
    Thrun, Gehlert and Ultsch (2020), Analyzing the fine structure of distributions,
    PLoS ONE 15(10).

    Examples
    --------
    >>> plot = (
    ...     ggplot(faithful)
    ...     + geom_point()
    ...     + geom_diagonal()
    ...     + facet_pairs(["eruptions", "waiting"])
    ... )
    """

    DEFAULT_PARAMS = {
        "geom": "diagonal",
        "position": "identity",
        "na_rm": False,
        "spread_ties": True,
    }
    RULES = pareto.RULES
    CREATES = {"density", "scaled"}
    FILLS = (PairsFacet,)
    IGNORED_AES = {"compare", "shape", "size", "alpha"}

    def read(self, build: Build) -> Build:
        if not in_matrix(build):
            raise PlotnineError(
                f"{build.who} draws in a matrix: add `facet_pairs([...])`."
            )
        return read_matrix(build)

    def compute(self, build: Build) -> Computed:
        panels: dict[int, pd.DataFrame] = {}
        others = build.rows.drop(columns=list(build.variables))
        for panel, i, _ in build.facet.pairs(build.layout.layout, diagonal=True):
            rows = others.assign(x=build.rows[build.variables[i]], PANEL=panel)
            rows, scales = rows[~is_missing(rows["x"])], build.scales_of(panel)
            for scale in (scales.x, scales.y):
                rows = rows[rows["x"].between(*visible_range(scale))]
            if len(rows):
                panels |= Groups.of(build.but(rows=rows), "x").estimate(self._curve)
        return Computed({panel: _scaled(frame) for panel, frame in panels.items()})

    def _curve(self, i: int, sample: Sample) -> dict[str, Any]:
        estimate = pareto.pareto_density(
            sample.values, weights=sample.weights, **self.options("spread_ties")
        )
        # y is not drawn: it gives the row's scale the variable's range.
        return {"x": estimate.grid, "y": estimate.grid, "density": estimate.density}


def _scaled(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.assign(scaled=frame["density"] / frame["density"].max())
