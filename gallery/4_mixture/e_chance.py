"""
How many points does chance colour?
===================================

Two uniform samples that do not differ, as in Gous and Buja's (2004) Fig 8. Under L1,
the points coloured in one kernel's volume grow as the density's square root. Under L2
they level off near the dotted limits of the paper's Corollary 1, so chance colours
dense and sparse regions alike.

The corollary is about a fixed place. At the points themselves, as here, each point's
own kernel adds to the count where the data are sparse.
"""

import numpy as np
import pandas as pd
import plotnine as p9

from plotnine_dist.estimators import mixture_decomposition

rng = np.random.default_rng(7)
rows = []
for d, side in {1: 4000, 2: 90, 3: 24}.items():
    for density in 4.0 ** np.arange(-3, 3):
        a, b = rng.uniform(0, side, (2, round(density * side**d), d))
        for norm in ("l1", "l2"):
            # The uniform's sd is side / sqrt(12), so this kernel has an sd of 1.
            found = mixture_decomposition(a, b, norm=norm, bandwidth=12**0.5 / side)
            inner = (np.abs(found.points - side / 2) < side / 2 - 3).all(axis=1)
            rows.append(
                [
                    str(d),
                    density,
                    norm.upper(),
                    density * found.probability[inner].mean(),
                ]
            )

data = pd.DataFrame(rows, columns=["dimensions", "density", "norm", "coloured"])
limits = (2 * np.sqrt(np.pi)) ** -np.arange(1, 4) / 4
(
    p9.ggplot(data, p9.aes("density", "coloured", color="norm", linetype="dimensions"))
    + p9.geom_hline(yintercept=limits, color="grey", linetype="dotted")
    + p9.geom_line(size=0.8)
    + p9.scale_x_log10()
    + p9.scale_y_log10()
    + p9.scale_color_manual(["#0072B2", "#D55E00"])
    + p9.labs(x="points of a sample per kernel volume", y="of those, coloured")
)
