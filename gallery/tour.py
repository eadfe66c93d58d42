"""
What does the usual plot hide?
==============================

Three figures, each one call on data that ship with plotnine: Midwestern counties and
diamonds from ggplot2, and the Palmer penguins. This script writes them to ``tour.png``
in the current folder.
"""

from pathlib import Path

import pandas as pd
import plotnine as p9
from plotnine import aes, ggplot, labs
from plotnine.data import diamonds, midwest, penguins

import plotnine_dist as pdist

names = {"percollege": "college degrees (%)", "percelderlypoverty": "elderly poor (%)"}
counties = midwest[[*names, "state"]].rename(columns=names)
counties["county"] = midwest["inmetro"].map({0: "rural", 1: "urban"})
columns = pdist.compare_plot(counties, "county") + labs(
    title="Which columns differ, where, and by how much", subtitle="compare_plot"
)
prices = (
    ggplot(diamonds.assign(strip=f"{len(diamonds):,} diamonds"), aes("cut", "price"))
    + pdist.geom_mirrored(box=True)
    + p9.facet_wrap("strip")
    + p9.scale_y_log10(breaks=[500, 2000, 10_000], labels=["500", "2,000", "10,000"])
    + labs(
        title="Two price groups that the boxes hide",
        subtitle="geom_mirrored",
        x="a diamond's cut",
        y="price ($)",
    )
)
birds = penguins.dropna()
shuffled = birds.assign(sex=birds["sex"].sample(frac=1, random_state=0).array)
birds = pd.concat(
    [birds.assign(labels="real sexes"), shuffled.assign(labels="shuffled")]
)
bills = (
    ggplot(birds, aes("bill_length_mm", "bill_depth_mm", compare="sex"))
    + pdist.geom_ratio_map()
    + p9.facet_wrap("labels")
    + labs(
        title="A real difference is vivid, and noise is not",
        subtitle="geom_ratio_map",
        x="a penguin's bill length (mm)",
        y="bill depth (mm)",
        fill="more often",
    )
)
plain = p9.theme_minimal(base_size=11) + p9.theme(panel_grid_minor=p9.element_blank())
style = p9.theme(
    figure_size=(11.5, 8.4),
    plot_background=p9.element_rect(fill="white", color="white"),
    plot_title=p9.element_text(size=13, weight="bold", ha="left"),
    plot_subtitle=p9.element_text(family="monospace", color="#666666", ha="left"),
    plot_margin=0.012,
)
tour = (columns / ((prices + plain) | (bills + plain))) & style

path = Path("tour.png").resolve()
tour.save(path, dpi=100)
print(f"Wrote {path}")
tour
