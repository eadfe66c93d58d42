from __future__ import annotations

from math import ceil
from typing import Any

import pandas as pd
from plotnine import facet_wrap, ggplot
from plotnine.facets.facet_wrap import wrap_dims

from ..estimators.relative.moments import SEQUENCES
from ..estimators.support.rules import NONE, one_of, whole
from ..grammar.compat import set_columns
from ..grammar.drawing.names import StripTexts
from ..grammar.drawing.sizes import suggest_size
from ..grammar.panels.filled_facets import ComponentsFacet
from ..tables.messages import check_arguments

RULES = {"sequence": one_of(*SEQUENCES), "ncol": whole(1) | NONE}
TITLES = {
    "overall": "Overall",
    "spikes": "Share of the spikes",
    "location": "Location",
    "shape": "Shape, beyond location",
    "scale": "Scale",
    "shape_ls": "Shape, beyond\nlocation and scale",
    "covariation": "Covariation",
    "shape_lsc": "Shape, beyond location,\nscale and covariation",
}


class facet_components(ComponentsFacet, facet_wrap):
    """A panel for each component of a relative density, from one estimate.

    For `stat_knn_reldens` and `stat_reldist`. Where `stat_reldist` finds spikes, their
    change of share gets a panel of its own. Other layers repeat in every panel, unless
    a column ``component`` names each row's panel.

    Parameters
    ----------
    sequence : {"LS", "LSS", "LSCS", "LSS+", "LSCS+"}
        The panels beside the overall ratio. "LS" is location and shape; "LSS" is
        location, scale and shape; "LSCS" is location, scale, covariation and shape. A
        "+" adds the shape that remains after each earlier step.
    ncol : int, optional
        The number of columns.
    labeller : dict or callable, optional
        Change the strips' texts, as for ``facet_wrap``. It gets the components'
        names, such as "location" and "shape_ls".

    Examples
    --------
    >>> bills = ggplot(penguins, aes("bill_length_mm", "bill_depth_mm", compare="sex"))
    >>> plot = bills + stat_knn_reldens() + facet_components("LSS")
    """

    def __init__(
        self, sequence: str, ncol: int | None = None, *, labeller: Any = None
    ) -> None:
        check_arguments("facet_components", RULES, sequence=sequence, ncol=ncol)
        self.components = self._sequence = SEQUENCES[sequence]
        self._given_ncol = ncol
        self._grid = wrap_dims(len(self.components), None, ncol)
        super().__init__("component", ncol=self._grid[1])
        self.labeller = StripTexts(TITLES, labeller)  # type: ignore[assignment]

    def __radd__(self, other: ggplot) -> ggplot:
        other = super().__radd__(other)
        nrow, ncol = self._grid
        suggest_size(other, 2 + 2.3 * ncol, 0.7 + 2.4 * nrow)
        return other

    def prepare(self, plot: ggplot, layers: Any) -> None:
        super().prepare(plot, layers)
        self.components = overall, *others = self._sequence
        nrow, ncol = self._grid
        stats = [layer for layer in layers if hasattr(layer.stat, "finds_spikes")]
        if any(layer.stat.finds_spikes(layer, plot.environment) for layer in stats):
            self.components = (overall, "spikes", *others)
            ncol = self._given_ncol or ceil(len(self.components) / nrow)
        set_columns(self, ncol)

    def compute_layout(self, data: list[pd.DataFrame], *scales: Any) -> pd.DataFrame:
        keys = list(self.components)
        panels = pd.DataFrame({"component": pd.Categorical(keys, keys)})
        return super().compute_layout([panels], *scales)

    def repeat(
        self, data: pd.DataFrame, layout: pd.DataFrame
    ) -> tuple[pd.DataFrame, pd.Series]:
        if "component" not in data or not data["component"].isin(TITLES).all():
            return super().repeat(data, layout)
        panels = pd.Index(self.components).get_indexer(data["component"]) + 1
        return data[panels > 0].reset_index(drop=True), pd.Series(panels[panels > 0])
