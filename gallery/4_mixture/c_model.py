"""
Where does my model fail?
=========================

Any model that can simulate is a null. A straight line with normal errors gets Old
Faithful's slope right, but expects middling eruptions that hardly happen.
"""

import numpy as np
import plotnine as p9
from plotnine.data import faithful

import plotnine_dist as pdist


def linear_model(points, rng):
    waiting, eruptions = points.T
    fitted = np.polyval(np.polyfit(waiting, eruptions, 1), waiting)
    return np.column_stack([waiting, rng.normal(fitted, np.std(eruptions - fitted))])


(
    p9.ggplot(faithful, p9.aes("waiting", "eruptions"))
    + pdist.stat_mixdecomp(null=linear_model, bandwidth=0.2)
    + p9.geom_smooth(method="lm", se=False, size=0.5)
)
