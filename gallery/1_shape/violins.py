"""
What does a violin plot get wrong?
==================================

The experiments of Thrun, Gehlert and Ultsch (2020), simulated. A violin rounds off the
ends of a uniform sample, and moves the peak of a clipped one away from the cut. The
mirrored density keeps each edge, and shows skew and two modes as well.
"""

import numpy as np
import pandas as pd
import plotnine as p9
from scipy import stats

import plotnine_dist as pdist

rng = np.random.default_rng(1)
normal = rng.normal(size=20_000)
samples = {
    "uniform": rng.uniform(-2, 2, 5000),
    "clipped": normal[(normal > -2.5) & (normal < 0.6)],
    "skewed": stats.skewnorm.rvs(8, -1.5, 1.5, size=15_000, random_state=rng),
    "bimodal": rng.normal([-1.2, 1.2], 1, (15_500, 2)).ravel(),
}
data = pd.concat(pd.DataFrame({"sample": k, "value": v}) for k, v in samples.items())
data["sample"] = pd.Categorical(data["sample"], list(samples))

base = p9.ggplot(data, p9.aes("sample", "value"))
violins = base + p9.geom_violin(scale="width") + p9.labs(title="geom_violin")
mirrored = base + pdist.geom_mirrored() + p9.labs(title="geom_mirrored")
(violins | mirrored) & p9.theme(figure_size=(8.5, 4.2))
