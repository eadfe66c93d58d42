"""
How else can the sections be drawn?
===================================

The variations of Cohen and Cohen's (2006) Fig 11, on the prices of diamonds.
"""

import plotnine as p9
from plotnine import aes, after_stat, labs
from plotnine.data import diamonds

import plotnine_dist as pdist

data = diamonds[diamonds["cut"].isin(["Fair", "Good", "Ideal"])].astype({"cut": str})
upright = p9.ggplot(data, aes("cut", "price")) + p9.scale_y_log10()
sideways = p9.ggplot(data, aes("price", "cut")) + p9.scale_x_log10()
dark, light = pdist.theme_sectioned(), p9.theme_bw()

a = sideways + pdist.geom_sectioned(bins=40) + dark + labs(title="On its side")
b = (
    upright
    + pdist.geom_sectioned(aes(fill="cut"), method="kde", show_legend=False)
    + dark
    + labs(title="A hue each, on a kernel density")
)
c = upright + pdist.geom_sectioned(bins=40, ramp=False) + light + labs(title="Outlines")
d = (
    upright
    + pdist.geom_sectioned(aes(fill=after_stat("section")), method="pde", shift=-0.05)
    + p9.scale_fill_cmap("magma", breaks=[1, 5, 10])
    + light
    + labs(title="Any colour scale, shifted right")
)
((a | b) / (c | d)) & p9.theme(figure_size=(8.5, 7))
