"""
Is it real?
===========

Every method finds patterns in pure noise. With ``level=0.95``, what chance explains is
drawn as no difference, and 19 of 20 panels of noise come out blank.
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


def with_and_without(stat):
    base = p9.ggplot(data, p9.aes("x", "y", compare="group")) + p9.facet_wrap("data")
    plain = base + stat() + p9.labs(title="As estimated")
    tested = base + stat(level=0.95) + p9.labs(title="With level=0.95")
    return (plain / tested) & p9.theme(figure_size=(7.5, 7))


with_and_without(pdist.stat_knn_reldens)

# %%

with_and_without(pdist.stat_mixdecomp)

# %%

with_and_without(pdist.stat_copula_heat)
