"""
Where do two variables depart from independence?
================================================

Schooling and poverty in 437 Midwestern counties, against a copy with its
columns shuffled, as in Gous and Buja's (2004) Figs 3 and 5. Counties gather along the
falling diagonal, and are missing from the other two corners.

The colouring is random, so there are two draws. In the last panel the samples do not
differ (their Figs 6 and 7): hardly a point is coloured there.
"""

import plotnine as p9
from plotnine.data import midwest

import plotnine_dist as pdist

names = {"perchsd": "finished high school (%)", "percbelowpoverty": "in poverty (%)"}
counties = midwest.rename(columns=names)


def against_independence(norm):
    return pdist.mixdecomp_plot(
        counties,
        list(names.values()),
        null="permutation",
        norm=norm,
        draws=2,
        null_panel=True,
    ) + p9.labs(title=f"{norm.upper()} decomposition")


against_independence("l1")

# %%
# L2 colours fewer points. This is the paper's palette.

against_independence("l2") + pdist.scale_color_mixdecomp("paper")
