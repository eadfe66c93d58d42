"""
One palette and one set of names
================================

A figure for a paper, from a one-call figure, a layer of this package and stock layers.
One dict names the columns, and one colours the sexes in all three plots. A table with
the column ``variable`` annotates a single panel.

The data are the Palmer penguins, which ship with plotnine.
"""

import pandas as pd
import plotnine as p9
from plotnine import aes, ggplot, labs
from plotnine.data import penguins

import plotnine_dist as pdist

gentoos = penguins.dropna().query("species == 'Gentoo'")
names = {
    "bill_length_mm": "Bill length (mm)",
    "bill_depth_mm": "Bill depth (mm)",
    "body_mass_g": "Body mass (g)",
}
palette = {"female": "#7B3294", "male": "#008837"}
no_legend = p9.theme(legend_position="none")

mark = pd.DataFrame({"variable": ["body_mass_g"], "grams": [5000], "text": ["5 kg"]})
columns = (
    pdist.compare_plot(gentoos, "sex", list(names), names=names, nrow=1)
    + p9.geom_vline(aes(xintercept="grams"), mark, linetype="dashed")
    + p9.geom_text(
        aes("grams", 0.92, label="text"), mark, ha="left", nudge_x=40, size=8
    )
    + p9.scale_fill_manual(palette)
)
bills = (
    ggplot(gentoos, aes("bill_length_mm", "bill_depth_mm"))
    + p9.scale_color_manual(palette)
    + labs(x=names["bill_length_mm"], y=names["bill_depth_mm"])
    + p9.theme_bw()
    + no_legend
)
points = bills + p9.geom_point(aes(color="sex")) + labs(title="The birds")
ratios = bills + pdist.geom_ratio_map(aes(compare="sex")) + labs(title="Their ratio")
(columns / (points | ratios)) & p9.theme(figure_size=(180 / 25.4, 6.4))
