"""
Can one matrix show the values and their dependence?
====================================================

Below the diagonal, 3,000 diamonds in their own units: two variables on log axes, and an
ordered category. Above it, copula maps of the same pairs.
"""

import plotnine as p9
from plotnine.data import diamonds

import plotnine_dist as pdist

(
    p9.ggplot(diamonds.sample(3000, random_state=0))
    + pdist.in_panels(p9.geom_point(size=0.3, alpha=0.2), "lower")
    + pdist.in_panels([pdist.stat_copula_heat(), pdist.stat_dependence()], "upper")
    + pdist.geom_diagonal(fill="#A6C8E0")
    + pdist.facet_pairs(
        ["color", "carat", "price", "depth"],
        transform={"carat": "log10", "price": "log10"},
    )
)

# %%
# A rectangle sets some columns against others. Shapes draw where x is a category.

(
    p9.ggplot(diamonds.sample(3000, random_state=0))
    + pdist.geom_mirrored()
    + pdist.facet_pairs(
        ["color", "clarity"], against=["carat", "price"], transform={"price": "log10"}
    )
    + p9.theme(figure_size=(8, 4.5))
)
