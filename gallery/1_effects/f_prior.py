"""
What did 25 applicants teach us?
================================

Of the 25 women who applied to Berkeley's department B in 1973, 17 were admitted:
``UCBAdmissions`` of R's datasets. The prior for their rate of admission is a beta
distribution, around the 30% of women in all departments. Both distributions are given
as their evenly spaced quantiles.
"""

import numpy as np
import pandas as pd
from plotnine import aes, after_stat, ggplot, labs, theme_bw
from scipy import stats

import plotnine_dist as pdist

laws = {"posterior": stats.beta(1.5 + 17, 3.5 + 8), "prior": stats.beta(1.5, 3.5)}
p = (np.arange(4000) + 0.5) / 4000
rates = pd.DataFrame({name: 100 * law.ppf(p) for name, law in laws.items()}).melt()
base = ggplot(rates, aes("value", "variable")) + labs(x="admitted (%)", y="")
base += theme_bw()
base + pdist.geom_halfeye(
    aes(fill=after_stat("coverage")),
    interval_type="hdi",
    point="mode",
    scale="area",
    estimates=True,
)

# %%
# As dots, the chance that most are admitted can be counted.

base + pdist.geom_quantile_dots(threshold=50)
