"""
Does the decomposition find the true cause?
===========================================

Two normal samples that differ only in their correlation. The covariation component
carries the difference, and the others are pale.
"""

import numpy as np
import pandas as pd
import plotnine as p9

import plotnine_dist as pdist

rng = np.random.default_rng(5)
n = 10_000
group = np.repeat(["control", "treated"], n)
control = rng.normal(size=(n, 2))
treated = rng.multivariate_normal([0, 0], [[1, 0.6], [0.6, 1]], n)
data = pd.DataFrame(np.vstack([control, treated]), columns=["a", "b"]).assign(
    group=group
)

(
    p9.ggplot(data, p9.aes("a", "b", compare="group"))
    + pdist.stat_knn_reldens()
    + pdist.facet_components("LSCS")
)

# %%
# Which of ten variables differ?
# ------------------------------
#
# The treated group is higher in A, more spread in E, and has H and I correlated.

names = list("ABCDEFGHIJ")
ten = pd.DataFrame(rng.normal(size=(2 * n, 10)), columns=names).assign(group=group)
ten.loc[n:, "A"] += 0.7
ten.loc[n:, "E"] *= 1.8
ten.loc[n:, "I"] = 0.8 * ten["H"] + 0.6 * ten["I"]
pdist.reldens_plot(ten, names, "group")
