"""
A layer of your own
===================

How much heavier are male penguins, among the light birds and among the heavy ones? A
stat of a few lines, derived from ``plotnine_dist.extend``, draws the gap between the
sexes at each quartile. It lies on its side, and would take weights and facets, with no
more code. Each gap is an estimate from 34 to 73 birds of each sex, with no interval.

The data are the Palmer penguins, which ship with plotnine.
"""

import plotnine as p9
from plotnine import aes, after_stat, ggplot, labs
from plotnine.data import penguins

from plotnine_dist.extend import ContrastStat, quantiles

QUARTILES = {"lower quartile": 0.25, "median": 0.5, "upper quartile": 0.75}


class stat_quartile_gaps(ContrastStat):
    """The difference between two samples at each quartile."""

    DEFAULT_AES = {"shape": after_stat("quartile")}
    CREATES = {"quartile"}

    def contrast(self, comparison, reference):
        levels = list(QUARTILES.values())
        gaps = quantiles(comparison, levels) - quantiles(reference, levels)
        return {"y": gaps, "quartile": list(QUARTILES)}


(
    ggplot(penguins.dropna(), aes("body_mass_g", "species", compare="sex"))
    + p9.geom_vline(xintercept=0, color="#777777")
    + stat_quartile_gaps(size=4, fill="none")
    + labs(x="extra mass of males (g)", y="", shape="gap at the")
    + p9.theme_minimal()
    + p9.theme(figure_size=(6.4, 2.6))
)
