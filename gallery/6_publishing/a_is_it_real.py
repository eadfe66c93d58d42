"""
Is it real?
===========

By default, colours fade where a permutation test finds little evidence, so noise is
pale. ``chance=False`` draws each paper's own picture, and ``level=0.95`` colours only
what is significant.
"""

import numpy as np
import pandas as pd
import plotnine as p9

import plotnine_dist as pdist

rng = np.random.default_rng(11)
n = 1000
noise = pd.DataFrame(rng.normal(size=(n, 2)), columns=["x", "y"])
noise["group"] = np.tile(["a", "b"], n // 2)
real = noise.assign(x=noise["x"] + 0.7 * (noise["group"] == "b"))
real["y"] += 0.3 * real["x"] ** 2
data = pd.concat([noise.assign(data="noise"), real.assign(data="real structure")])


def three_ways(stat):
    base = p9.ggplot(data, p9.aes("x", "y", compare="group")) + p9.facet_wrap("data")
    paper = base + stat(chance=False) + p9.labs(title="With chance=False")
    default = base + stat() + p9.labs(title="By default")
    tested = base + stat(level=0.95) + p9.labs(title="With level=0.95")
    return (paper / default / tested) & p9.theme(figure_size=(7.5, 10))


three_ways(pdist.stat_knn_reldens)

# %%

three_ways(pdist.stat_mixdecomp)

# %%

three_ways(pdist.stat_copula_heat)
