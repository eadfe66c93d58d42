"""
What is in each column of this table?
=====================================

437 counties of the American Midwest. The columns are ordered by shape: skewed right,
skewed left, unimodal, multimodal. Each gets its own axis, linear or log, on which the
bulk of its rows can be seen.
"""

from plotnine.data import midwest

import plotnine_dist as pdist

columns = [
    *("area", "popdensity", "percwhite", "perchsd", "percollege"),
    *("percprof", "percbelowpoverty", "percelderlypoverty"),
]
pdist.md_plot(midwest, columns)

# %%
# A scaling puts them on one axis.

pdist.md_plot(midwest, columns, scaling="complete_robust")

# %%
# The tests behind the order. Areas are rounded, which alone makes their dip test
# significant, so ``shape`` is judged after the rounding is undone.

pdist.shape_table(midwest, columns)[["n", "dip_p", "skewness", "shape"]].round(2)
