"""
What do the five methods show?
==============================

Each method from one line, on data that ship with plotnine. This script writes its
figure to ``tour.png`` in the current folder.
"""

from pathlib import Path

import plotnine as p9
from plotnine import aes, ggplot, labs
from plotnine.data import diamonds, penguins, txhousing

import plotnine_dist as pdist

penguins = penguins.dropna()
bills = ggplot(penguins, aes("bill_length_mm", "bill_depth_mm", compare="sex"))
houses = txhousing.dropna(subset="median").query("year % 2 == 1")

mirrored = (
    ggplot(diamonds, aes("cut", "price")) + pdist.geom_mirrored() + p9.scale_y_log10()
)
sectioned = (
    ggplot(houses, aes("factor(year)", "median / 1000"))
    + pdist.geom_sectioned(bins=40)
    + pdist.theme_sectioned()
)
cloud = bills + pdist.stat_knn_reldens()
mixture = bills + pdist.stat_mixdecomp()
copula = ggplot(diamonds, aes("depth", "cut")) + pdist.stat_copula_heat()

top = mirrored + labs(title="Mirrored density: diamond prices have two modes") | (
    sectioned
    + labs(
        title="Sectioned density: Texan house prices spread",
        x="year",
        y="median price ($1,000)",
    )
)
bottom = (
    cloud + labs(title="Relative density cloud")
    | mixture + labs(title="Mixture decomposition")
    | copula + labs(title="Copula heatmap")
)
tour = (top / bottom) & p9.theme(
    figure_size=(13, 7.5), plot_title=p9.element_text(size=12)
)

path = Path("tour.png").resolve()
tour.save(path, dpi=100)
print(f"Wrote {path}")
tour
