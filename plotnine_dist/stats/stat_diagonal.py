from __future__ import annotations

from typing import Any

import pandas as pd

from ..estimators.shape import pareto
from ..grammar.default_scales import Axis
from ..grammar.group_stat import Group, GroupStat
from ..grammar.limits import visible_range
from ..grammar.panels import PairsFacet
from ..tables.columns import column_of, is_missing, numbers_of, time_kind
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
    VALUES = "x"
    _time: str | None = None

    def unused_aes(self, facet: Any, own: set[str]) -> set[str]:
        if not isinstance(facet, PairsFacet):
            raise PlotnineError(
                f"{self.who} draws in a matrix: add `facet_pairs([...])`."
            )
        return super().unused_aes(facet, own) | {"x", "y"}

    def select(self, frame: pd.DataFrame, source: pd.DataFrame) -> pd.DataFrame:
        variables = self.facet.variables
        self._time = time_kind(column_of(source, variables[0]))
        self._columns = [f"variable_{i}" for i in range(len(variables))]
        values = (numbers_of(source, name) for name in variables)
        return frame.assign(**dict(zip(self._columns, values, strict=True)))

    def needed(self, frame: pd.DataFrame) -> list[str]:
        return [name for name in super().needed(frame) if name not in self._columns]

    def position_scales(self) -> dict[str, Axis]:
        return dict.fromkeys("xy", (self._time, {})) if self._time else {}

    def compute(self, data: pd.DataFrame, layout: Any) -> dict[int, pd.DataFrame]:
        groups = []
        for panel, i, _ in self.facet.pairs(layout.layout, diagonal=True):
            rows = data.drop(columns=self._columns).assign(
                x=data[self._columns[i]], PANEL=panel
            )
            scales = layout.get_scales(panel)
            rows = rows[~is_missing(rows["x"])]
            for scale in (scales.x, scales.y):
                rows = rows[rows["x"].between(*visible_range(scale))]
            groups += self.groups(rows) if len(rows) else []
        return {
            panel: frame.assign(scaled=frame["density"] / frame["density"].max())
            for panel, frame in self.estimate_each(groups, layout, self._curve).items()
        }

    def _curve(self, group: Group) -> dict[str, Any]:
        estimate = pareto.pareto_density(
            group.sample.values,
            weights=group.sample.weights,
            **self.options("spread_ties"),
        )
        # y is not drawn: it gives the row's scale the variable's range.
        return {"x": estimate.grid, "y": estimate.grid, "density": estimate.density}
