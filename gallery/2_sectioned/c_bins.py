"""
How many bins and sections?
===========================

One bimodal and one normal sample at nine settings, as in Cohen and Cohen's (2006)
Fig 7. Too few hide the modes, and too many show noise.
"""

import itertools

import numpy as np
import pandas as pd
import plotnine as p9

import plotnine_dist as pdist

rng = np.random.default_rng(4)
bimodal = rng.normal(rng.choice([-1.3, 1.3], 2000), 0.6)
data = pd.DataFrame(
    {
        "sample": np.repeat(["bimodal", "normal"], 2000),
        "value": np.append(bimodal, rng.normal(0, 1.2, 2000)),
    }
)

plot = p9.ggplot(mapping=p9.aes("sample", "value"))
for bins, sections in itertools.product([10, 40, 160], [3, 10, 30]):
    rows = data.assign(bins=bins, sections=sections)
    plot += pdist.geom_sectioned(data=rows, bins=bins, sections=sections)
(
    plot
    + p9.facet_grid("bins", "sections", labeller="label_both")
    + pdist.theme_sectioned()
    + p9.theme(figure_size=(8, 7))
)
