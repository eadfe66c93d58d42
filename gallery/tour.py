"""
What does the usual plot hide?
==============================

Four figures, each one layer on data that ship with plotnine: diamonds and Texan house
sales from ggplot2, and the Palmer penguins. This script writes them to ``tour.png``
in the current folder.
"""

from pathlib import Path

import plotnine as p9
from plotnine import aes, after_stat, ggplot, labs
from plotnine.data import diamonds, penguins, txhousing

import plotnine_dist as pdist

houses = txhousing.dropna(subset="median").query("year % 2 == 1")

prices = (
    ggplot(diamonds, aes("cut", "price"))
    + pdist.geom_mirrored(box=True)
    + p9.scale_y_log10(breaks=[500, 2000, 10_000], labels=["500", "2,000", "10,000"])
    + labs(
        title="Two price groups that the boxes hide",
        subtitle="geom_mirrored",
        x="a diamond's cut",
        y="price ($)",
    )
)
ridges = (
    ggplot(houses, aes("median / 1000", "factor(year)"))
    + pdist.geom_ridges(aes(fill=after_stat("x")), overlap=2, show_legend=False)
    + p9.scale_fill_gradient("#DCEBF5", "#0072B2")
    + labs(
        title="Texan cities drift apart as prices rise",
        subtitle="geom_ridges",
        x="median house price ($1,000)",
        y="",
    )
)
bills = (
    ggplot(penguins.dropna(), aes("bill_length_mm", "bill_depth_mm", compare="sex"))
    + pdist.geom_ratio_map()
    + labs(
        title="Males lie beyond females in each of three species",
        subtitle="geom_ratio_map",
        x="a penguin's bill length (mm)",
        y="bill depth (mm)",
        fill="more often",
    )
)
cuts = (
    ggplot(diamonds, aes("depth", "cut"))
    + pdist.stat_copula_heat(ticks="values")
    + labs(
        title="Too deep is a worse cut, and so is too shallow",
        subtitle="stat_copula_heat",
        x="a diamond's depth (% of its width)",
        y="",
        fill="relation:\nrising (+)\nor falling",
    )
)
style = p9.theme_minimal(base_size=12) + p9.theme(
    figure_size=(12, 8.4),
    aspect_ratio=0.72,
    plot_background=p9.element_rect(fill="white", color="white"),
    plot_title=p9.element_text(size=13, weight="bold", ha="left"),
    plot_subtitle=p9.element_text(family="monospace", color="#666666", ha="left"),
    plot_margin=0.015,
    panel_grid_minor=p9.element_blank(),
)
tour = ((prices | ridges) / (bills | cuts)) & style

path = Path("tour.png").resolve()
tour.save(path, dpi=100)
print(f"Wrote {path}")
tour
