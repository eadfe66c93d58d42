"""What the default pictures make of noise: `python tests/benchmarks/painted_noise.py`.

It uses the real columns and the study designs of `false_alarms.py`. It prints the colour
that noise gets beside a planted change, and how often noise has a convincing place.
"""

import io
import re
import warnings
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import pandas as pd
from false_alarms import (
    DESIGNS,
    SHARES,
    as_markdown,
    crossed_clusters,
    nested_clusters,
    parsed_arguments,
    real_pairs,
    scores,
    unrelated,
)
from matplotlib.image import imread
from plotnine import aes, ggplot, theme, theme_void

import plotnine_dist as pdist

TWO_SAMPLES = {
    "cloud": pdist.stat_knn_reldens,
    "ratio map": pdist.geom_ratio_map,
    "mixture": pdist.stat_mixdecomp,
}
ONE_SAMPLE = {
    "copula map": pdist.stat_copula_heat,
    "copula points": pdist.stat_copula_points,
    "mixture against independence": partial(pdist.stat_mixdecomp, null="independence"),
}
BARE = theme_void() + theme(legend_position="none", figure_size=(4, 4))


def colour(plot):
    """The mean over the pixels of their largest channel less their smallest."""
    file = io.BytesIO()
    (plot + BARE).save(file, "png", dpi=60, facecolor="white", verbose=False)
    return np.ptp(imread(io.BytesIO(file.getvalue()))[..., :3], axis=-1).mean()


def colours(numbered):
    """For each layer, the colour of noise and of a change: by default, and in full."""
    warnings.simplefilter("ignore")
    seed, rows = numbered
    rng, rows = np.random.default_rng(seed), rows.head(300)
    plots = {}
    for name, slope in (("noise", 0), ("change", 0.75)):
        leaning = slope * scores(rows["x"]) + rng.normal(size=len(rows))
        y = np.sort(rows["y"])[leaning.argsort().argsort()]
        plots[name] = (
            ggplot(rows.assign(g=leaning > 0), aes("x", "y", compare="g")),
            ggplot(rows.assign(y=y), aes("x", "y")),
        )
    return [
        (
            method,
            name,
            chance,
            colour(both[method in ONE_SAMPLE] + layer(chance=chance)),
        )
        for method, layer in (TWO_SAMPLES | ONE_SAMPLE).items()
        for name, both in plots.items()
        for chance in (True, False)
    ]


def convincing(only, numbered):
    """(method, design, share, whether any evidence reaches 0.5) for runs on noise."""
    warnings.simplefilter("ignore")
    seed, rows = numbered
    found = []

    def run(design, share, table, mapped, layers):
        plot = ggplot(table, aes("x", "y", **mapped))
        for method, layer in layers.items():
            if re.search(only, f"{method} {design.__name__}"):
                evidence = pdist.layer_data(plot + layer()).get("evidence", [0])
                found.append((method, design.__name__, share, max(evidence) >= 0.5))

    for design in DESIGNS:
        rng = np.random.default_rng([seed, *design.__name__.encode()])
        for share in SHARES:
            table, mapped = design(rows, share, rng, 0.7)
            run(design, share, table, mapped | {"compare": "g"}, TWO_SAMPLES)
        if design not in (crossed_clusters, nested_clusters):
            run(design, 1, *unrelated(rows, design, rng, 0.7), ONE_SAMPLE)
    return found


def print_colours(runs):
    rows = pd.DataFrame(runs, columns=["method", "data", "chance", "colour"])
    print("| layer | noise, as a share of a change | in the paper's picture | a change keeps |")  # fmt: skip
    print("|---|---|---|---|")
    for method, own in rows.groupby("method", sort=False):
        mean = own.groupby(["data", "chance"])["colour"].mean()
        spent = mean["noise"] / mean["change"]
        kept = mean["change", True] / mean["change", False]
        print(f"| {method} | {spent[True]:.2f} | {spent[False]:.2f} | {kept:.2f} |")


def main():
    arguments = parsed_arguments(__doc__)
    tables = list(enumerate(real_pairs(arguments.tables, arguments.seed)))
    with ProcessPoolExecutor(2) as workers:
        if not arguments.only:
            print_colours([row for run in workers.map(colours, tables) for row in run])
        runs = workers.map(partial(convincing, arguments.only), tables)
        columns = ["method", "design", "share", "found"]
        rows = pd.DataFrame([row for run in runs for row in run], columns=columns)
    print("\nNoise with a convincing place", as_markdown(rows), sep="\n\n")
    smallest = rows[rows["share"] == min(SHARES)]
    print(f"\nWith {min(SHARES):.0%} in one sample", as_markdown(smallest), sep="\n\n")


if __name__ == "__main__":
    main()
