"""
What are the three components?
==============================

Two bumps against one normal with their mean and variance, as in Gous and Buja's (2004)
Fig 4. The fit has too much in the centre and the tails, and too little in between.
"""

import numpy as np
import pandas as pd
import plotnine as p9

import plotnine_dist as pdist

rng = np.random.default_rng(6)
bumps = pd.DataFrame({"value": rng.normal(rng.choice([-1.5, 1.5], 50_000), 1)})
base = p9.ggplot(bumps, p9.aes("value")) + p9.coord_cartesian(xlim=(-5.5, 5.5))


def view(title, **options):
    return base + pdist.stat_mixdensity(null="normal", **options) + p9.labs(title=title)


top = view("The samples", show="samples") | view("Their shares", show="share")
bottom = view("L1 components") | view("L2 components", norm="l2")
(top / bottom) & p9.theme(figure_size=(8.5, 5.5))
