"""
What does the usual plot hide?
==============================

Three figures, each one call on data that ship with plotnine: diamonds from ggplot2, and
the Palmer penguins. This script writes them to ``tour.png`` in the current folder.
"""

from pathlib import Path

import plotnine as p9
from plotnine import aes, ggplot, labs
from plotnine.data import diamonds, penguins

import plotnine_dist as pdist

stones = diamonds[diamonds["cut"].isin(["Good", "Ideal"])]
columns = pdist.compare_plot(stones, "cut", ["table", "depth", "carat", "clarity"]) + labs(
    title="How a good diamond differs from an ideal one", subtitle="compare_plot"
)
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
