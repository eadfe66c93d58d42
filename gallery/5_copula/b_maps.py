"""
Where does the relation rise, and where does it fall?
=====================================================

Four simulated relations, as in Erdely and Rubio-Sánchez's Figs 3 and 4. Red rises,
blue falls, and white is independence. The five falling clusters are red because they
lie on a rising line. The four independent clusters show no significant dependence.
"""

import numpy as np
import pandas as pd
import plotnine as p9

import plotnine_dist as pdist

rng = np.random.default_rng(9)
n = 500
t, noise = rng.normal(size=(2, n))
center, x = 4 * rng.integers(0, 5, n), rng.uniform(-2, 2, n)
relations = {
    "falling": (x, -np.exp(x)),
    "falling clusters": (center + t, center - t + 0.4 * noise),
    "arch": (x, 0.7 * noise - x**2),
    "independent": rng.normal(6 * rng.integers(0, 2, (2, n))),
}
data = pd.concat(
    pd.DataFrame({"relation": k, "x": a, "y": b}) for k, (a, b) in relations.items()
)
data["relation"] = pd.Categorical(data["relation"], list(relations))

base = p9.ggplot(data, p9.aes("x", "y")) + p9.facet_wrap("relation", nrow=1)
free = p9.facet_wrap("relation", nrow=1, scales="free")
small_bars = p9.theme(legend_key_height=70)
points = base + pdist.stat_copula_points(show_legend=False) + free
rho, sigma, normalized = (
    base + pdist.stat_copula_heat(measure=m) for m in ("rho", "sigma", "normalized")
)
maps = points / (rho + pdist.stat_dependence()) / sigma / normalized
maps & small_bars & p9.theme(figure_size=(8.5, 8.5))

# %%
# The map's colours carry over to other views. In parallel coordinates, the clusters'
# crossing lines look like a falling relation, and the colour corrects that.

over_map = normalized + pdist.stat_pseudo_obs()
parallel = base + pdist.geom_copula_parallel(variables=["x", "y"])
(over_map / parallel) & small_bars & p9.theme(figure_size=(8.5, 4.6))
