"""
Can four different samples have one box plot?
=============================================

Normal, square-wave, uniform and bimodal samples with the same quartiles, as in Cohen
and Cohen's (2006) Fig 8.
"""

import numpy as np
import pandas as pd
import plotnine as p9

import plotnine_dist as pdist

rng = np.random.default_rng(3)
n = 20_000
samples = {
    "normal": rng.normal(size=n),
    "square wave": rng.choice([0, 2, 4], n) + rng.random(n),
    "uniform": rng.random(n),
    "bimodal": rng.normal(rng.choice([-1, 1], n), 0.35),
}
data = pd.concat(
    pd.DataFrame(
        {"sample": name, "value": (x - x.mean()) / np.ptp(np.quantile(x, [0.25, 0.75]))}
    )
    for name, x in samples.items()
)
data["sample"] = pd.Categorical(data["sample"], list(samples))

base = p9.ggplot(data, p9.aes("sample", "value"))
boxes = base + p9.geom_boxplot(outlier_size=0.3)
sections = base + pdist.geom_sectioned() + pdist.theme_sectioned()
(boxes | sections) & p9.theme(figure_size=(8.5, 4.2))
