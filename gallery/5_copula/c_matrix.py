"""
Which columns depend on which?
==============================

53,940 diamonds, with ties in every column and an ordered category. Cut and depth both
rise and fall together, so sigma is well above the size of rho: the best cuts lie at
middling depths.
"""

from plotnine.data import diamonds, penguins

import plotnine_dist as pdist

columns = ["carat", "price", "depth", "table", "cut"]
pdist.copula_plot(diamonds, columns)

# %%

pdist.dependence_table(diamonds, columns).round(2)

# %%
# One pair in all five views. Across three species of penguin, longer bills are
# shallower, but only up to a point.

pdist.copula_plot(penguins.dropna(), ["bill_length_mm", "bill_depth_mm"])
