"""
Can a stat take another geom?
=============================

Each method is a stat and a geom, and either works with plotnine's own. These are the
diamonds that ship with plotnine, from ggplot2.
"""

import plotnine as p9
from plotnine import aes, after_stat, ggplot, labs
from plotnine.data import diamonds

import plotnine_dist as pdist

prices = ggplot(diamonds, aes("color", "price")) + p9.scale_y_log10()
sizes = ggplot(diamonds, aes("depth", "table"))
views = {
    "Pareto density, as violins": prices + pdist.stat_pde(geom="violin", spikes=False),
    "Sections, on any fill scale": prices
    + pdist.stat_sectioned(aes(fill=after_stat("section"))),
    "Fast points, with no stat": ggplot(diamonds, aes("carat", "price"))
    + pdist.geom_cloud(alpha=0.1),
    "A copula map, by its geom": sizes + pdist.geom_copula_heat(ticks="values"),
}
a, b, c, d = (view + labs(title=title) for title, view in views.items())
((a | b) / (c | d)) & p9.theme(figure_size=(9, 6.5))
