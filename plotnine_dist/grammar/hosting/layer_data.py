from __future__ import annotations

import pandas as pd
from plotnine import ggplot

from ...tables.messages import PlotnineError
from .. import compat


def layer_data(plot: ggplot, i: int = 0) -> pd.DataFrame:
    """A layer's data after the plot is built, as in ggplot2.

    Parameters
    ----------
    plot : ggplot
        Any plot. It is not changed, and nothing is drawn.
    i : int
        The layer's number, from 0.

    Returns
    -------
    pandas.DataFrame
        The computed variables, and the aesthetics after the scales.

    Examples
    --------
    >>> plot = ggplot(faithful, aes("waiting")) + stat_pde_curve()
    >>> curve = layer_data(plot)[["x", "density"]]
    """
    if not isinstance(plot, ggplot):
        raise PlotnineError("`layer_data` takes one ggplot; index a composition first.")
    count = max(len(plot.layers), 1)
    if not -count <= i < count:
        raise PlotnineError(f"There is no layer {i}: they run from 0 to {count - 1}.")
    layers, _, _ = compat.built(plot)
    return layers[i].data
