"""
When did one group become two?
==============================

Simulated responses over twelve weeks, in the manner of Cohen and Cohen's (2006)
Fig 10. The level falls, and a second mode splits off. Box plots would show only the
fall.
"""

import numpy as np
import pandas as pd
import plotnine as p9

import plotnine_dist as pdist

rng = np.random.default_rng(2)
week = np.repeat(np.arange(1, 13), 3000)
responder = rng.random(len(week)) < 0.45
response = rng.normal(10 - 0.1 * week - 0.03 * week**2 * responder, 0.7)

plot = (
    p9.ggplot(pd.DataFrame({"week": week, "response": response}))
    + p9.aes("factor(week)", "response")
    + pdist.geom_quartiles()
    + pdist.geom_sectioned()
    + p9.labs(x="week")
)
size = p9.theme(figure_size=(8, 4.2))
plot + pdist.theme_sectioned() + size

# %%
# The same on a light theme:

plot + p9.theme_classic() + size
