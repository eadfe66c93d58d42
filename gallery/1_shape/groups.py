"""
Is that bump a second mode?
===========================

A bootstrap band shows the sampling uncertainty of the outline. The valley between Old
Faithful's two modes is far deeper than the band is wide, so both modes are real.
"""

import plotnine as p9
from plotnine.data import faithful, penguins

import plotnine_dist as pdist

curve = p9.ggplot(faithful, p9.aes("eruptions")) + pdist.stat_pde_curve(band=0.9)
shape = p9.ggplot(faithful, p9.aes(y="eruptions")) + pdist.geom_mirrored(band=0.9)
(curve | shape) & p9.theme(figure_size=(8, 3.6))

# %%
# Halves and boxes
# ----------------
#
# Two fill groups can share one shape. Each half has its own box.

(
    p9.ggplot(penguins.dropna(), p9.aes("body_mass_g", "species", fill="sex"))
    + pdist.geom_mirrored(style="split", box=True)
)
