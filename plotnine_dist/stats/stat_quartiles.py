from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes

from ..estimators.common.quantiles import QUARTILES, quantiles
from ..grammar.compat import calculated, starting
from ..grammar.group_stat import GroupStat
from ..grammar.orientation import OPPOSITE


class stat_quartiles(GroupStat):
    """The quartiles of each panel's pooled data.

    Parameters
    ----------
    {mapping}
    {orientation}
    geom : str or geom
        What draws the result.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x`` and ``y``, as for the layer that it goes with; ``weight``,
    ``color``, ``alpha``, ``size``, ``linetype``. Inherited colours and groups are
    ignored. If that layer sets `orientation`, set it here too.

    **Computed variables:** ``quantile``, which is 0.25, 0.5 or 0.75, and its value as
    ``yintercept``, or ``xintercept`` when the values are on x.

    References
    ----------
    Cohen and Cohen (2006), The sectioned density plot, The American Statistician
    60(2), 167-174, Fig 6.

    Examples
    --------
    >>> carats = ggplot(diamonds, aes("cut", "carat"))
    >>> plot = carats + geom_quartiles() + geom_sectioned()
    """

    DEFAULT_PARAMS = {
        "geom": "quartiles",
        "position": "identity",
        "na_rm": False,
        "orientation": None,
    }
    CREATES = {"quantile", "yintercept"}
    IGNORED_AES = {
        "compare",
        "color",
        "fill",
        "alpha",
        "size",
        "linetype",
        "shape",
        "group",
    }

    def enter(self, facet: Any, mapping: aes, constants: set[str]) -> None:
        # A histogram's computed height, inherited from the plot, is nothing to us.
        for axis in {"x", "y"} & set(calculated(mapping)) - set(starting(mapping)):
            del mapping[axis]
        super().enter(facet, mapping, constants)

    def select(self, frame: pd.DataFrame, source: pd.DataFrame) -> pd.DataFrame:
        frame = super().select(frame, source)
        return frame.drop(
            columns=OPPOSITE["x" if self.flipped else "y"], errors="ignore"
        )

    def compute(self, data: pd.DataFrame, layout: Any) -> dict[int, pd.DataFrame]:
        levels = np.array(QUARTILES)
        return self.assemble(
            [
                (
                    group,
                    {"quantile": levels, "yintercept": quantiles(group.sample, levels)},
                )
                for group in self.groups(data)
            ]
        )
