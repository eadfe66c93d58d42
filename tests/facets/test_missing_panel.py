"""A free grid has a panel for a missing category, but gives that panel no scale."""

import warnings

import numpy as np
import pandas as pd
from plotnine import aes, facet_grid, ggplot

from plotnine_dist import geom_mirrored, layer_data


def test_rows_with_no_scale_are_removed_and_not_drawn_at_arbitrary_values(rng):
    panels = pd.Categorical(["x", "y", None] * 300)
    table = pd.DataFrame({"g": "all", "a": rng.normal(100, 1, 900), "p": panels})
    plot = ggplot(table, aes("g", "a")) + geom_mirrored()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        drawn = layer_data(plot + facet_grid("p", scales="free_y"))
    assert any("300" in str(warning.message) for warning in caught)
    assert np.abs(drawn["y"] - 100).max() < 10
