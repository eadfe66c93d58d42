"""
Is that pattern dependence, or just the margins?
================================================

Three pairs of independent variables, as in Erdely and Rubio-Sánchez's Fig 2. The
scatterplots suggest structure; the ranks are the same even scatter in all three.
"""

import numpy as np
import pandas as pd
import plotnine as p9
from scipy import stats

import plotnine_dist as pdist

u, v = np.random.default_rng(8).random((2, 800))
margins = {
    "uniform": lambda p: p,
    "two bumps": lambda p: stats.norm.ppf(2 * p % 1) + 8 * (p > 0.5),
    "skewed": stats.expon.ppf,
}
data = pd.concat(
    pd.DataFrame({"margins": k, "x": f(u), "y": f(v)}) for k, f in margins.items()
)
data["margins"] = pd.Categorical(data["margins"], list(margins))

base = p9.ggplot(data, p9.aes("x", "y"))
scatter = base + p9.geom_point(size=0.5) + p9.facet_wrap("margins", scales="free")
ranks = (
    base
    + pdist.stat_pseudo_obs(geom="point", color="black", size=0.5)
    + pdist.stat_dependence()
    + p9.facet_wrap("margins")
)
(scatter / ranks) & p9.theme(figure_size=(8, 5.8))
