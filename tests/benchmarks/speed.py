"""Time each piece of work beside its peer: `python tests/benchmarks/speed.py`.

Prints Markdown tables. A time is the best of several runs, taken in turn with its
peer's. Memory is the peak that `tracemalloc` sees in one further run, beyond the input.
"""

import argparse
import atexit
import compileall
import io
import platform
import shutil
import subprocess
import sys
import tempfile
import time
import tracemalloc
import warnings
from functools import cache, partial
from importlib.metadata import version
from itertools import combinations

import matplotlib
import numpy as np
import pandas as pd
import plotnine as p9
from scipy import spatial, stats

import plotnine_dist as pdist
from plotnine_dist import estimators as e
from plotnine_dist.estimators.support.progress import cores

matplotlib.use("Agg")
MILLION = 1_000_000


def normal(*shape):
    return np.random.default_rng(shape).normal(size=shape)


def png(plot):
    return lambda: plot.save(io.BytesIO(), format="png", verbose=False, limitsize=False)


def grouped(geom, peer, rows, groups, panels=1):
    labels = np.array([f"g{i:03}" for i in range(groups)])
    table = pd.DataFrame({"g": labels[np.arange(rows) % groups], "y": normal(rows)})
    plot = p9.ggplot(table.assign(p=table.index // groups % panels), p9.aes("g", "y"))
    if panels > 1:
        plot += p9.facet_wrap("p")
    return png(plot + geom()), png(plot + peer())


def wide_table():
    import seaborn
    from matplotlib.figure import Figure

    table = pd.DataFrame(normal(100_000, 10), columns=list("abcdefghij"))

    def violins():
        figure = Figure()
        seaborn.violinplot(table, ax=figure.subplots())
        figure.savefig(io.BytesIO(), format="png")

    return lambda: png(pdist.md_plot(table))(), violins


def beside_spearman(work):
    x, y = normal(2, MILLION)
    return lambda: work(x, y), lambda: stats.spearmanr(x, y)


def neighbours(d):
    (a, b), probes = normal(2, 50_000, d), normal(round(6000 + 10_000 / d), d)

    def plain():
        s_a, s_b = (
            (spatial.cKDTree(x).query(probes, 224)[0] ** 2).sum(1) for x in (a, b)
        )
        return d / 2 * np.log(s_b / s_a)

    def ours():
        return e.knn_log_ratio(a, b, probes, 224)

    error = np.abs(ours() - plain()).max()
    assert error < 1e-4, error
    return ours, plain


def papers_cloud():
    names = list("abcde")
    table = pd.DataFrame(normal(100_000, 5), columns=names).assign(
        g=["m", "f"] * 50_000
    )
    matrix = pdist.facet_pairs(names)
    cloud = p9.ggplot(table, p9.aes(compare="g")) + pdist.stat_knn_reldens() + matrix
    return png(cloud), png(p9.ggplot(table.head(100)) + p9.geom_point() + matrix)


def mixture(d):
    a, b = normal(2, 10_000, d)
    pooled = np.concatenate([a, b]).T
    return (
        lambda: e.mixture_decomposition(a, b),
        lambda: [stats.gaussian_kde(x.T)(pooled) for x in (a, b)],
    )


@cache
def parquet():
    """100,000,000 skewed rows in 10 groups, in a file that is removed at the end."""
    import duckdb

    folder = tempfile.mkdtemp()
    atexit.register(shutil.rmtree, folder)
    duckdb.sql(
        "select 'g' || (range % 10) as g, exp((range % 10) / 10 + (random() + random() + random()) * 1.5) as y "
        f"from range({100 * MILLION})"
    ).write_parquet(path := f"{folder}/rows.parquet")
    return path


def from_parquet(path=None):
    import duckdb

    table = duckdb.connect().read_parquet(path or parquet())

    def figure():
        small = pdist.condense(table, ["y"], by=["g"])
        png(p9.ggplot(small, p9.aes("g", "y", freq="freq")) + pdist.geom_mirrored())()

    return figure, lambda: table.aggregate("g, avg(y)").fetchall()


def engine_peak():
    """The peak of a whole process, as `tracemalloc` does not see the engine's."""
    code = (
        f"import runpy; runpy.run_path({__file__!r})['from_parquet']({parquet()!r})[0]();"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    return 1024 * int(subprocess.check_output([sys.executable, "-c", code]).split()[-1])


def all_pairs():
    table = pd.DataFrame(normal(5000, 60) + normal(5000, 1))
    columns = list(table.to_numpy().T.copy())
    return (
        lambda: pdist.dependence_table(table),
        lambda: [stats.spearmanr(x, y) for x, y in combinations(columns, 2)],
    )


def all_columns():
    table = pd.DataFrame(normal(100_000, 50))
    a, b = (table[i::2].to_numpy().T.copy() for i in (0, 1))
    table["arm"] = table.index % 2
    return (
        lambda: pdist.compare_table(table, "arm"),
        lambda: list(map(stats.ks_2samp, a, b)),
    )


def energy():
    a, b = normal(2, 5000, 5)

    def plain():
        distances = spatial.distance.squareform(
            spatial.distance.pdist(np.vstack([a, b]))
        )
        signs = np.tile(np.repeat([1.0, -1.0], 5000), (200, 1))
        signs[1:] = np.random.default_rng(0).permuted(signs[1:], axis=1)
        found = -np.einsum("ij,ij->i", signs @ distances, signs)
        return np.mean(found >= found[0])

    return lambda: e.difference_test(a, b), plain


def by_counts(d):
    a, b = normal(2, 50_000, d)
    return [
        partial(e.relative_density, a, b, method=m) for m in ("counts", "distances")
    ]


def importing():
    compileall.compile_dir(pdist.__path__[0], quiet=1)  # as an installation does
    return [
        partial(subprocess.run, [sys.executable, "-c", f"import {name}"], check=True)
        for name in ("plotnine_dist", "plotnine")
    ]


def tested(test, estimate, pairs=False):
    data = normal(2, 2000) if pairs else normal(2, 2000, 2)
    return lambda: test(*data), lambda: estimate(*data)


def clustered(test, size):
    """A test with 100 clusters of pairs, and the same without."""
    a, b, labels = *normal(2, size, 2), np.arange(size) % 100
    if test is e.independence_test:
        return partial(test, *a.T, clusters=labels), partial(test, *a.T)
    if test is pdist.compare_table:
        table = pd.DataFrame(normal(2 * size, 10)).assign(g=np.arange(2 * size) // size)
        return partial(test, table.assign(c=np.tile(labels, 2)), "g", cluster="c"), partial(test, table, "g")  # fmt: skip
    clusters = {"comparison_clusters": labels, "reference_clusters": labels}
    return partial(test, a, b, **clusters), partial(test, a, b)


def study(rows, columns):
    """Two equal samples `s` of the variables a, b, ..., and the variables' names."""
    names = list("abcdefghij"[:columns])
    table = pd.DataFrame(normal(rows, columns), columns=names)
    return table.assign(s=pd.Categorical.from_codes(table.index % 2, ["m", "f"])), names


def in_five(layer, rows):
    table, names = study(rows, 5)
    return png(p9.ggplot(table, p9.aes("a", "b", compare="s")) + layer(variables=names))


def banded():
    plot = p9.ggplot(study(MILLION, 1)[0], p9.aes("a", compare="s"))
    return png(plot + pdist.stat_reldist(band=0.9)), png(plot + pdist.stat_reldist())


def whole_table():
    table, names = study(MILLION, 5)
    return (
        lambda: png(pdist.compare_plot(table, "s"))(),
        lambda: png(pdist.md_plot(table[names]))(),
    )


def copula_matrix():
    table, names = study(5000, 10)
    points = p9.ggplot(table.head(100)) + p9.geom_point() + pdist.facet_pairs(names)
    return lambda: png(pdist.copula_plot(table, names))(), png(points)


def beside_points(layer, **mapping):
    table = study(MILLION, 2)[0].assign(g=lambda t: t.index // 2 % 4)
    points = p9.ggplot(table, p9.aes("a", "b")) + p9.geom_point()
    return png(p9.ggplot(table, p9.aes(**mapping)) + layer()), png(points)


def fan():
    from statsmodels.formula.api import quantreg

    x, noise = normal(2, 100_000)
    table = pd.DataFrame({"x": x, "y": np.sin(2 * x) + noise * np.exp(x / 3)})
    plot = p9.ggplot(table, p9.aes("x", "y")) + pdist.geom_fan()

    def splines():
        model = quantreg("y ~ bs(x, df=8)", table)
        return [model.fit(q) for q in (0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975)]

    return lambda: pdist.layer_data(plot), splines


def effect(measure):
    table = study(10_000, 1)[0]
    samples = [rows.to_numpy() for _, rows in table.groupby("s", observed=True)["a"]]
    center = getattr(np, measure)

    def difference(a, b, axis):
        return center(a, axis=axis) - center(b, axis=axis)

    return (
        lambda: pdist.effect_table(table, "s", ["a"], measure=measure),
        lambda: stats.bootstrap(samples, difference),
    )


def forest():
    draws = pd.DataFrame(normal(40_000, 100)).add_prefix("b").melt()
    mapping = p9.aes("value", "variable")
    empty = png(p9.ggplot(draws[::40_000], mapping) + p9.geom_blank())

    def by_hand():
        draws.groupby("variable")["value"].quantile([0.025, 0.17, 0.5, 0.83, 0.975])
        empty()

    return lambda: png(p9.ggplot(draws, mapping) + pdist.geom_intervals())(), by_hand


def changed_pairs():
    table = pd.DataFrame(normal(10_000, 50) + normal(10_000, 1))
    return (
        lambda: pdist.compare_pairs(table.assign(arm=table.index % 2), "arm"),
        lambda: pdist.dependence_table(table),
    )


#: Work, peer, the most that their ratio of times may be, and what sets the two up.
RATIOS = [
    ("Parquet to mirrored figure, 100,000,000 rows in 10 groups", "DuckDB's grouped mean", 10, from_parquet),
    ("`geom_mirrored`, 1,000,000 rows in 10 groups", "`geom_blank`", 0.5, partial(grouped, pdist.geom_mirrored, p9.geom_blank, MILLION, 10)),
    ("`geom_sectioned`, the same", "`geom_blank`", 0.3, partial(grouped, pdist.geom_sectioned, p9.geom_blank, MILLION, 10)),
    ("`md_plot`, 10 columns of 100,000", "seaborn's `violinplot`", 0.5, wide_table),
    ("`pareto_density`, 1,000,000 values", "`spearmanr`", 1 / 1.5, partial(beside_spearman, lambda x, y: e.pareto_density(x))),
    ("`knn_log_ratio`, 50,000 a sample, d = 5", "two `cKDTree` queries", 1 / 2, partial(neighbours, 5)),
    ("`knn_log_ratio`, d = 10", "two `cKDTree` queries", 1 / 8, partial(neighbours, 10)),
    ("cloud matrix, 100,000 rows, 5 variables", "`geom_point` on 100 rows", 3, papers_cloud),
    ("`stat_mixdecomp`, 100,000 rows, 5 variables", "the same at 10,000", 10, lambda: [in_five(pdist.stat_mixdecomp, n) for n in (100_000, 10_000)]),
    ("`stat_mixdecomp`, 1,000,000 rows, 5 variables", "a cloud of the same", 5, lambda: [in_five(layer, MILLION) for layer in (pdist.stat_mixdecomp, pdist.stat_knn_reldens)]),
    ("`stat_reldist(band=0.9)`, 1,000,000 rows", "no band", 2, banded),
    ("`compare_plot`, 1,000,000 rows of 5 columns", "`md_plot`", 1.5, whole_table),
    ("`copula_plot`, 10 columns of 5,000", "`geom_point` on 100 rows", 3, copula_matrix),
    ("`mixture_decomposition`, 10,000 a sample, d = 2", "two `gaussian_kde`", 1 / 50, partial(mixture, 2)),
    ("`mixture_decomposition`, d = 4", "two `gaussian_kde`", 1 / 4, partial(mixture, 4)),
    ("`empirical_copula`, 1,000,000 pairs", "`spearmanr`", 1, partial(beside_spearman, e.empirical_copula)),
    ("`dependence_table`, 60 columns of 5,000", "`spearmanr` on each pair", 3, all_pairs),
    ("`compare_table`, 50 columns of 100,000", "`ks_2samp` on each column", 10, all_columns),
    ("`compare_pairs`, 50 columns of 10,000", "`dependence_table`", 5, changed_pairs),
    ("`geom_effect`, 1,000,000 rows", "`geom_point`", 0.1, partial(beside_points, pdist.geom_effect, x="a", y="factor(g)", compare="s")),
    ("`stat_shift`, 1,000,000 rows", "`geom_point`", 0.1, partial(beside_points, pdist.stat_shift, x="a", compare="s")),
    ("`geom_fan`, 1,000,000 rows", "`geom_point`", 0.1, partial(beside_points, pdist.geom_fan, x="a", y="b")),
    ("`geom_intervals`, 4,000,000 draws of 100 parameters", "pandas' grouped quantiles and an empty plot", 2, forest),
    *((f"`{geom.__name__}`, 1,000,000 rows", "`geom_point`", 0.1, partial(beside_points, geom, x="a", y="factor(g)")) for geom in (pdist.geom_intervals, pdist.geom_quantile_dots)),
    ("a fan's seven quantiles, 100,000 rows", "statsmodels' `QuantReg` on splines", 0.1, fan),
    *((f"`effect_table` of a {measure}, 10,000 rows", "SciPy's `bootstrap`", 0.1, partial(effect, measure)) for measure in ("mean", "median")),
    ("`difference_test`, 5,000 a sample, 5 variables", "an energy test from all distances", 0.5, energy),
    *((f"`relative_density` by counts, 50,000 a sample, d = {d}", "by distances", 2, partial(by_counts, d)) for d in (2, 5)),
    ("`import plotnine_dist`", "`import plotnine`", 1.3, importing),
    *(
        (f"`{geom.__name__}`, {what}", "`geom_boxplot`", 1, partial(grouped, geom, p9.geom_boxplot, *size))
        for what, size in [("200 groups of 500", (100_000, 200)), ("50 panels of 4 groups of 500", (100_000, 4, 50))]
        for geom in (pdist.geom_mirrored, pdist.geom_sectioned)
    ),
    ("`cloud_test`, 2,000 a sample", "`relative_density`", 40, partial(tested, e.cloud_test, e.relative_density)),
    ("`mixture_test`, 2,000 a sample", "`mixture_decomposition`", 40, partial(tested, e.mixture_test, e.mixture_decomposition)),
    ("`independence_test`, 2,000 pairs", "`dependence`", 40, partial(tested, e.independence_test, e.dependence, pairs=True)),
    *(
        (f"`{test.__name__}` with clusters, 5,000 a sample", "the same without", 2, partial(clustered, test, 5000))
        for test in (e.difference_test, e.cloud_test, e.mixture_test, e.independence_test, pdist.compare_table)
    ),
]  # fmt: skip

#: The most growth in time for ten times the rows.
MOST_GROWTH = 15
#: Each estimator, on a table of so many columns.
GROWTH = {
    "pareto_density": (1, lambda x: e.pareto_density(x[:, 0])),
    "sectioned_density": (1, lambda x: e.sectioned_density(np.split(x[:, 0], 10))),
    "empirical_copula": (2, lambda x: e.empirical_copula(*x.T)),
    "mixture_decomposition": (2, lambda x: e.mixture_decomposition(*np.split(x, 2))),
}
KINDS = {
    "normal": normal,
    "spiked": lambda *shape: normal(*shape).clip(0),
    "tied": lambda *shape: np.round(3 * normal(*shape)),
    "Cauchy": lambda *shape: np.random.default_rng(shape).standard_cauchy(shape),
}


def best_times(*works, seconds=3, least=3):
    """Each work's best time, from at `least` so many turns and about `seconds` of them."""
    turns, start = [], time.perf_counter()
    while len(turns) < least or time.perf_counter() - start < seconds:
        turns.append([])
        for work in works:
            before = time.perf_counter()
            work()
            turns[-1].append(time.perf_counter() - before)
    return np.min(turns, axis=0)


def is_in_doubt(figure, target, factor=1.2):
    """Whether it misses or nearly does. Noise may decide that, so it is timed anew."""
    return figure * factor > target


def peak_bytes(work):
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def row(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def header(*cells):
    print()
    row(*cells)
    print("|---" * len(cells) + "|")


def ratios(only):
    header(
        "work", "beside", "time (s)", "peer (s)", "ratio", "target", "met", "peak (MB)"
    )
    for name, peer_name, target, set_up in RATIOS:
        if only in name:
            work, peer = set_up()
            ours, theirs = best_times(work, peer)
            if is_in_doubt(ours / theirs, target, 1.5):
                ours, theirs = best_times(work, peer, least=10)
            met = "yes" if ours / theirs <= target else "**no**"
            peak = engine_peak if set_up is from_parquet else partial(peak_bytes, work)
            memory = "" if set_up is importing else f"{peak() / 1e6:.0f}"
            figures = (
                f"{value:.3g}" for value in (ours, theirs, ours / theirs, target)
            )
            row(name, peer_name, *figures, met, memory)


def growth(only):
    header(
        "estimator",
        "data",
        "100,000 rows (s)",
        "1,000,000",
        "10,000,000",
        "growth",
        "memory / input",
    )
    for name, (columns, estimator) in GROWTH.items():
        for kind, make in KINDS.items() if only in name else ():
            tables = [make(n, columns) for n in (MILLION // 10, MILLION, 10 * MILLION)]
            works = [partial(estimator, table) for table in tables]
            times = np.array([best_times(work, seconds=1)[0] for work in works])
            if is_in_doubt(np.max(times[1:] / times[:-1]), MOST_GROWTH):
                times = best_times(*works, least=5)
            memory = [
                peak_bytes(w) / t.nbytes for w, t in zip(works, tables, strict=True)
            ]
            steps = ", ".join(f"{step:.1f}" for step in times[1:] / times[:-1])
            shares = ", ".join(f"{share:.1f}" for share in memory)
            row(f"`{name}`", kind, *(f"{t:.3g}" for t in times), steps, shares)


def blocks(only):
    header("work in blocks", "peak (MB)")
    for name, work in {
        "`knn_log_ratio`, 500,000 a sample, k = 707, d = 5": lambda: partial(e.knn_log_ratio, *normal(2, 500_000, 5), normal(8000, 5), 707),
        "`knn_log_ratio`, 500,000 a sample, k = 707, d = 10": lambda: partial(e.knn_log_ratio, *normal(2, 500_000, 10), normal(7000, 10), 707),
        "exact `mixture_decomposition`, 20,000 a sample": lambda: partial(e.mixture_decomposition, *normal(2, 20_000, 2), method="exact"),
        "`cloud_test`, 2,000 a sample, 1,999 permutations": lambda: partial(e.cloud_test, *normal(2, 2000, 2), n_permutations=1999),
        "`mixture_test`, the same": lambda: partial(e.mixture_test, *normal(2, 2000, 2), n_permutations=1999),
        "`independence_test`, the same": lambda: partial(e.independence_test, *normal(2, 2000), n_permutations=1999),
    }.items():  # fmt: skip
        if only in name:
            row(name, f"{peak_bytes(work()) / 1e6:.0f}")


def main():
    tables = {"ratios": ratios, "growth": growth, "blocks": blocks}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--table", choices=tables, help="print this table alone")
    parser.add_argument(
        "--only", default="", help="run the rows whose name has this text"
    )
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", p9.exceptions.PlotnineWarning)
    packages = ("plotnine", "numpy", "scipy", "pandas", "matplotlib")
    print(
        f"{platform.machine()}, {cores()} cores, Python {platform.python_version()},",
        ", ".join(f"{name} {version(name)}" for name in packages),
    )
    for name, table in tables.items():
        if arguments.table in (None, name):
            table(arguments.only)


if __name__ == "__main__":
    main()
