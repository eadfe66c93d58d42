"""
Which columns depend on which?
==============================

53,940 diamonds, with ties in every column and an ordered category. The relation of
cut to depth both rises and falls, so sigma is well above the absolute value of rho: the
best cuts lie at middling depths.
"""

from plotnine.data import diamonds, penguins

import plotnine_dist as pdist

columns = ["carat", "price", "depth", "table", "cut"]
pdist.copula_plot(diamonds, columns)

# %%

pdist.dependence_table(diamonds, columns).round(2)

# %%
# One pair in all six views. Across three species of penguin, longer bills are
# shallower, but only up to a point.

pdist.copula_plot(penguins.dropna(), ["bill_length_mm", "bill_depth_mm"])
