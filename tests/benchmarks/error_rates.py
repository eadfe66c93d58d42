"""Each test's false alarms and power: `python tests/benchmarks/error_rates.py`.

A picture raises an alarm when its layer, at `level=0.95`, marks anything significant.
"""

import argparse
import re
import warnings
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd
from plotnine import aes, ggplot
from plotnine.exceptions import PlotnineWarning
from scipy import stats
from scipy.signal import lfilter
from scipy.spatial.distance import cdist

from plotnine_dist import (
    compare_table,
    estimators,
    layer_data,
    stat_copula_heat,
    stat_copula_tail,
    stat_knn_reldens,
    stat_mixdecomp,
    stat_pde_curve,
    stat_reldist,
)


@dataclass(frozen=True)
class Case:
    name: str
    is_null: bool
    make: Callable

    def table(self, seed):
        return self.make(np.random.default_rng([seed, *self.name.encode()]))


def samples(m, n, shift=0.0, change=lambda table: table):
    def make(rng):
        table = pd.DataFrame(rng.normal(size=(m + n, 2)), columns=["x", "y"])
        table.loc[: m - 1, "x"] += shift
        return change(table.assign(g=np.repeat(["a", "b"], [m, n]), w=1.0))

    return make


def spiked(table):
    """Half of each variable is 0."""
    return table.assign(x=table["x"].clip(0), y=table["y"].clip(0))


def flagged(table):
    """Seven levels and a rare flag, with weights that depend on neither."""
    weights = np.exp(0.7 * table["y"].to_numpy()[::-1])
    x, y = table["x"].clip(-3, 3).round(), 1.0 * (table["y"] > 2)
    return table.assign(x=x, y=y, w=weights)


def skewed(table):
    return table.assign(x=np.exp(table["x"]), y=np.exp(table["y"]))


def in_three(make):
    return lambda rng: make(rng).assign(z=lambda table: rng.normal(size=len(table)))


def mistyped(table):
    return table.assign(x=table["x"].where(table.index != len(table) // 2 - 1, 999))


def weighted(table):
    """The samples lean opposite ways, and their weights undo that."""
    lean = np.where(table["g"] == "a", 0.5, -0.5)
    x = table["x"] + lean
    return table.assign(x=x, w=np.exp(-lean * x))


def entangled(table):
    """Rows are sampled with a correlation of 0.3, and their weights undo that."""
    x, y = 1.2 * table["x"], 1.2 * (0.3 * table["x"] + 0.91**0.5 * table["y"])
    sampled = (table["x"] ** 2 + table["y"] ** 2) / 2
    return table.assign(x=x, y=y, w=np.exp(sampled - (x**2 + y**2) / 2))


def correlated(table):
    first = table["g"] == "a"
    return table.assign(
        y=table["y"].mask(first, 0.4 * table["x"] + 0.84**0.5 * table["y"])
    )


def pocket(table):
    table.loc[:29, ["x", "y"]] = 0.8 + 0.1 * table.loc[:29, ["x", "y"]]
    return table


def parabola(table):
    return table.assign(y=table["x"] ** 2 + table["y"])


def rows_of(rng, cluster, group, share, r=0.0):
    """Standard normals with a correlation of r. That share of each is its cluster's."""
    own, common = rng.normal(size=(2, len(cluster), 2))
    x, noise = (share**0.5 * common[cluster] + (1 - share) ** 0.5 * own).T
    y = r * x + (1 - r**2) ** 0.5 * noise
    return pd.DataFrame({"x": x, "y": y, "g": group, "w": 1.0, "c": cluster})


def schools(rng, r=0.0):
    """24 clusters of about 3 to 50 rows, half in each sample."""
    cluster = np.repeat(np.arange(24), 1 + rng.lognormal(2.3, 0.7, 24).astype(int))
    return rows_of(rng, cluster, np.where(cluster % 2, "a", "b"), 0.4, r)


def pairs(rng, r=0.0, n=100, share=0.8):
    return rows_of(rng, np.arange(2 * n) // 2, ["a", "b"] * n, share, r)


def mixed(rng, r=0.0):
    """40 clusters of four rows a sample, of which half lack one sample."""
    i = np.arange(320)
    table = rows_of(rng, i // 8, np.where(i % 2, "a", "b"), 0.6, r)
    return table[(table["c"] < 20) | (table["c"] % 2 == i % 2)]


def series(rng, r=0.0):
    """2,000 steps of AR(1) at 0.9, in blocks of 100. The samples are its halves."""
    steps = rows_of(rng, np.arange(2200), "", 0, r)[["x", "y"]]
    x, y = lfilter([0.19**0.5], [1, -0.9], steps, axis=0)[200:].T
    rows = {"x": x, "y": y, "g": np.repeat(["a", "b"], 1000), "w": 1.0}
    return pd.DataFrame(rows | {"c": np.arange(2000) // 100})


def leaning(table, r=0.0):
    """Rows with a high x were sampled more often, and their weights undo that."""
    x, y = table["x"] + 0.7, table["y"] + 0.7 * r
    return table.assign(x=x, y=y, w=np.exp(-0.7 * x))


def studies(weigh, r=0.0):
    """Designs with no real difference, in which x and y are normal."""
    makers = {
        "24 unequal clusters": partial(schools, r=r),
        "100 pairs": partial(pairs, r=r),
        "40 clusters, half in both samples": partial(mixed, r=r),
        "24 unequal clusters, weights": lambda rng: weigh(schools(rng, r)),
        "a series in 20 blocks": partial(series, r=r),
    }
    return [Case(name, True, make) for name, make in makers.items()]


def by_x(r):
    def make(rng):
        return leaning(rows_of(rng, np.arange(500), "a", 0, r), r).drop(columns="c")

    return Case("weights that depend on x, 500 pairs", True, make)


def changed(make, change):
    return lambda rng: change(make(rng))


STUDIES, UNRELATED = studies(weighted), [by_x(0), *studies(leaning)]
RELATED = [by_x(0.5), *studies(partial(leaning, r=0.5), 0.5)]
SHIFTED = Case(
    "100 pairs, shift of 0.3 sd",
    False,
    changed(pairs, lambda t: t.assign(x=t["x"] + 0.3 * (t["g"] == "a"))),
)
BENT = Case("24 unequal clusters, y = x² + noise", False, changed(schools, parabola))
TWO_SAMPLES = [
    Case("200 and 200", True, samples(200, 200)),
    Case("170 and 200", True, samples(170, 200)),
    Case("40 and 2,000", True, samples(40, 2000)),
    Case("whole numbers, 150 and 200", True, samples(150, 200, change=round)),
    Case("half zeros, 200 and 200", True, samples(200, 200, change=spiked)),
    Case("one outlier, 200 and 200", True, samples(200, 200, change=mistyped)),
    Case("weights, 300 and 300", True, samples(300, 300, change=weighted)),
    Case("shift of 0.5 sd, 200 and 200", False, samples(200, 200, 0.5)),
    *STUDIES,
    SHIFTED,
]
PLAIN, WHOLE, HALF_ZEROS, OUTLIER, WEIGHTS, CURVED = PAIRS = [
    Case("200 pairs", True, samples(200, 0)),
    Case("whole numbers, 200 pairs", True, samples(200, 0, change=round)),
    Case("half zeros, 200 pairs", True, samples(200, 0, change=spiked)),
    Case("one outlier, 200 pairs", True, samples(200, 0, change=mistyped)),
    Case("weights, 300 pairs", True, samples(300, 0, change=entangled)),
    Case("y = x² + noise, 200 pairs", False, samples(200, 0, change=parabola)),
]
#: Enough rows that a mixture has many sparse places in its tails.
MANY = [
    Case("26,000 and 26,000", True, samples(26_000, 26_000)),
    Case("weights, 26,000 and 26,000", True, samples(26_000, 26_000, change=weighted)),
]
MANY_PAIRS = [
    Case("52,000 pairs", True, samples(52_000, 0)),
    Case("weights, 52,000 pairs", True, samples(52_000, 0, change=entangled)),
]
MANY_TIED = [
    Case("whole numbers, 52,000 pairs", True, samples(52_000, 0, change=round)),
    Case("half zeros, 52,000 pairs", True, samples(52_000, 0, change=spiked)),
]
MANY_SKEWED = Case("lognormal, 52,000 pairs", True, samples(52_000, 0, change=skewed))
HEAVY = Case(
    "weights, 10,000 and 10,000", True, samples(10_000, 10_000, change=weighted)
)
SOLID = Case("200 and 200", True, in_three(samples(200, 200)))
MANY_SOLID = Case("26,000 and 26,000", True, in_three(samples(26_000, 26_000)))
FLAGS = Case("weights, a rare flag, 600 pairs", True, samples(600, 0, change=flagged))
FEW = Case("50 pairs", True, samples(50, 0))
GAUSSIAN = Case("correlation 0.4, 200 pairs", True, samples(200, 0, change=correlated))
DIFFERENCES = [
    Case("shift of 0.3 sd, 200 and 200", False, samples(200, 200, 0.3)),
    Case("shift of 0.45 sd, 60 and 1,500", False, samples(60, 1500, 0.45)),
    Case(
        "shift of 0.15 sd, whole numbers, 1,000 and 1,000",
        False,
        samples(1000, 1000, 0.15, round),
    ),
    Case(
        "correlation 0.4 against 0, 200 and 200",
        False,
        samples(200, 200, change=correlated),
    ),
    Case(
        "6% in a pocket of sd 0.1, 500 and 500", False, samples(500, 500, change=pocket)
    ),
]

#: Each method's layer, its options, those of the quick version, and its cases.
METHODS = {
    "cloud": (stat_knn_reldens, {}, {"n_probes": 500}, TWO_SAMPLES),
    "mixture": (stat_mixdecomp, {}, {}, TWO_SAMPLES),
    "copula": (stat_copula_heat, {}, {"resolution": 30}, [*PAIRS, *UNRELATED, BENT]),
    "copula against a Gaussian": (stat_copula_heat, {"null": "normal"}, {"resolution": 30}, [PLAIN, *RELATED, BENT]),
    "copula density": (stat_copula_heat, {"measure": "density"}, {"resolution": 30}, [FEW, *PAIRS, *UNRELATED, BENT]),
    "copula density against a Gaussian": (stat_copula_heat, {"measure": "density", "null": "normal"}, {"resolution": 30}, [PLAIN, GAUSSIAN, *RELATED, CURVED, BENT]),
    "mixture against independence": (stat_mixdecomp, {"null": "independence"}, {}, [*PAIRS, FLAGS, *UNRELATED, BENT]),
    "mixture against a normal": (stat_mixdecomp, {"null": "normal"}, {}, [PLAIN, WHOLE, WEIGHTS, CURVED, *RELATED[1:], BENT]),
    "mixture in three variables": (stat_mixdecomp, {"variables": ["z"]}, {}, [SOLID]),
}  # fmt: skip


def cases_for(method):
    return METHODS[method][3]


def plot_of(table, **more):
    cluster = {"cluster": "c"} if "c" in table else {}
    return ggplot(table, aes("x", weight="w", **cluster, **more))


def alarms(method, case, runs, n_permutations=199, quick=False):
    """The share of runs in which the test rejects, and in which the picture shows."""
    stat, options, quicker, _ = METHODS[method]
    options = options | (quicker if quick else {})
    found = []
    for seed in range(runs):
        layer = stat(
            level=0.95, n_permutations=n_permutations, random_state=seed, **options
        )
        rows = layer_data(plot_of(case.table(seed), y="y", compare="g") + layer)
        found.append([rows["p_value"].iloc[0] <= 0.05, rows["significant"].any()])
    return np.mean(found, axis=0)


def energy_p_value(a, b, seed):
    """Székely and Rizzo's test, from the full matrix of distances."""
    pooled = np.concatenate([a, b])
    labels = np.repeat([1 / len(a), -1 / len(b)], [len(a), len(b)])
    shuffled = np.random.default_rng(seed).permuted(np.tile(labels, (199, 1)), axis=1)
    labels = np.vstack([labels, shuffled])
    energy = -((labels @ cdist(pooled, pooled)) * labels).sum(axis=1)
    return np.mean(energy >= energy[0] * (1 - 1e-9))


def rejections(case, runs, energy=True):
    """The share of runs in which `difference_test` rejects, and the energy test."""
    found = []
    for seed in range(runs):
        samples = [rows for _, rows in case.table(seed).groupby("g")]
        a, b = (rows[["x", "y"]] for rows in samples)
        options = {"random_state": seed}
        for role, rows in zip(("comparison", "reference"), samples, strict=True):
            options |= {f"{role}_weights": rows["w"], f"{role}_clusters": rows.get("c")}
        test = estimators.difference_test(a, b, **options)
        found.append([test.p_value, energy_p_value(a, b, seed) if energy else 1])
    return np.mean(np.array(found) <= 0.05, axis=0)


def compared(table, seed):
    """`compare_table` of x, y and four categories that cut y."""
    table = table.assign(kind=np.digitize(table["y"], [-0.7, 0, 0.7]).astype(str))
    cluster = "c" if "c" in table else None
    found = compare_table(table, "g", weight="w", cluster=cluster, random_state=seed)
    return found.set_index("variable")


def table_alarms(case, runs):
    """The share of runs in which any column passes chance."""
    tables = (compared(case.table(seed), seed) for seed in range(runs))
    return np.mean([table["p_adjusted"].min() <= 0.05 for table in tables])


def smd_covers(table, seed):
    """With x shifted by half an sd, and the categories unchanged."""
    found = compared(table.assign(x=table["x"] + 0.5 * (table["g"] == "b")), seed)
    x, kind = found.loc["x"], found.loc["kind"]
    return [x["smd_low"] <= 0.5 <= x["smd_high"], kind["smd_low"] == 0]


def density_covers(table, seed):
    """At five places from -1.5 to 1.5."""
    rows = layer_data(plot_of(table) + stat_pde_curve(band=0.9, random_state=seed))
    at = np.linspace(-1.5, 1.5, 5)
    low, high = (np.interp(at, rows["x"], rows[end]) for end in ("ymin", "ymax"))
    return [np.mean((low <= stats.norm.pdf(at)) & (stats.norm.pdf(at) <= high))]


def ratio_covers(table, seed):
    layer = stat_reldist(band=0.9, random_state=seed)
    rows = layer_data(plot_of(table, compare="g") + layer).query("0.1 <= x <= 0.9")
    return [((rows["ymin"] <= 1) & (rows["ymax"] >= 1)).mean()]


def tails_cover(table, seed):
    """The share of the data's own curve that lies in the Gaussian's band."""
    rows = layer_data(plot_of(table, y="y") + stat_copula_tail(random_state=seed))
    return [rows["y"].between(rows["ymin"] - 1e-9, rows["ymax"] + 1e-9).mean()]


#: What has a level, what tells whether it covers the truth, and its cases.
COVERAGE = {
    "`smd`, 95%: of a number; of categories": (smd_covers, [TWO_SAMPLES[0], TWO_SAMPLES[6], *STUDIES]),
    "`stat_pde_curve`, 90%": (density_covers, [PLAIN, *UNRELATED]),
    "`stat_reldist`, 90%": (ratio_covers, [TWO_SAMPLES[0], *STUDIES]),
    "`stat_copula_tail`, 90%": (tails_cover, [PLAIN, *RELATED]),
}  # fmt: skip


def coverage(what, case, runs):
    covers = COVERAGE[what][0]
    return np.mean([covers(case.table(seed), seed) for seed in range(runs)], axis=0)


def shifted_pairs(name, n, share, shift, change=lambda x: x):
    def make(rng):
        table = pairs(rng, n=n, share=share)
        return table.assign(x=change(table["x"]) + shift * (table["g"] == "a"))

    return Case(f"{n} {name} pairs, correlation {share}", False, make)


SHIFTED_PAIRS = [
    shifted_pairs("normal", 20, 0.5, 0.5),
    shifted_pairs("normal", 30, 0.9, 0.18),
    shifted_pairs("normal", 200, 0.8, 0.09),
    shifted_pairs("skewed", 50, 0.8, 0.2, np.exp),
]


def paired_power(case, runs):
    """The share of runs in which `compare_table` rejects, and the signed-rank test."""
    found = []
    for seed in range(runs):
        table = case.table(seed)
        ours = compare_table(table, "g", ["x"], cluster="c", random_state=seed)
        a, b = (rows["x"].to_numpy() for _, rows in table.groupby("g"))
        found.append([ours["p_value"].item(), stats.wilcoxon(a, b).pvalue])
    return np.mean(np.array(found) <= 0.05, axis=0)


def slightly_bent(table):
    return table.assign(y=table["y"] + 0.15 * table["x"] ** 2)


FAINT = Case(
    "y = 0.15 x² + noise, 52,000 pairs", False, samples(52_000, 0, change=slightly_bent)
)


#: The named nulls written as functions, which a test refits to each simulation.
AS_FUNCTION = {
    "normal": lambda x, rng: rng.multivariate_normal(x.mean(0), np.cov(x.T), len(x)),
    "independence": lambda x, rng: rng.permuted(x, axis=0),
}


def significant_shares(null, case, runs):
    """The mean share of a mixture's points that shuffles mark, and that refits do."""
    found = []
    for seed in range(runs):
        plot = plot_of(case.table(seed), y="y")
        options = {"level": 0.95, "n_permutations": 39, "random_state": seed}
        layers = [
            stat_mixdecomp(null=form, **options) for form in (null, AS_FUNCTION[null])
        ]
        found.append([layer_data(plot + one)["significant"].mean() for one in layers])
    return np.mean(found, axis=0)


def percents(shares):
    return [f"{share:.1%}" for share in shares]


def alarm_cells(method, case, runs, quick):
    if method == "`difference_test`":
        rates = [*percents(rejections(case, runs, energy=False)[:1]), ""]
    elif method == "`compare_table`":
        rates = [*percents([table_alarms(case, runs)]), ""]
    else:
        rates = percents(alarms(method, case, runs, quick=quick))
    return [method, case.name, "no" if case.is_null else "yes", *rates]


def coverage_cells(what, case, runs, quick):
    return [what, case.name, "; ".join(percents(coverage(what, case, runs)))]


def power_cells(method, case, runs, quick):
    power = paired_power if method == "paired power" else rejections
    return [case.name, *percents(power(case, runs))]


def marked_cells(null, case, runs, quick):
    """On a twentieth of the data sets, as refits are slow."""
    shares = significant_shares(null, case, max(runs // 20, 1))
    return [null, case.name, *percents(shares)]


#: By its header: what makes the cells of a table's row, and each method's cases.
TABLES = {
    "| method | data | real? | test | picture |": (
        alarm_cells,
        {"`difference_test`": TWO_SAMPLES, "`compare_table`": [TWO_SAMPLES[0], TWO_SAMPLES[6], *STUDIES, SHIFTED]}
        | {method: cases_for(method) for method in METHODS},
    ),
    "| method | many rows | real? | test | picture |": (
        alarm_cells,
        dict.fromkeys(["`difference_test`", "`compare_table`", "cloud"], MANY)
        | {"mixture": [*MANY, HEAVY], "mixture in three variables": [MANY_SOLID], "copula": MANY_PAIRS}
        | {"mixture against independence": [*MANY_PAIRS, *MANY_TIED, MANY_SKEWED]}
        | {"mixture against a normal": [*MANY_PAIRS, MANY_TIED[0]]},
    ),
    "| null | data | marked by shuffles | by refits |": (marked_cells, {"independence": [FAINT], "normal": [FAINT]}),
    "| band or interval | data | covers |": (coverage_cells, {what: cases for what, (_, cases) in COVERAGE.items()}),
    "| difference | `difference_test` | energy test |": (power_cells, {"power": DIFFERENCES}),
    "| a shift in | `compare_table` | signed-rank test |": (power_cells, {"paired power": SHIFTED_PAIRS}),
}  # fmt: skip


def line(job):
    header, method, i, runs, quick = job
    cells, cases = TABLES[header]
    return cells(method, cases[method][i], runs, quick)


def print_summary(lines):
    """Each method's mean and highest rate of false alarms, over its null cases."""
    print(f"\n| method | cases | test | picture |\n{'|---' * 4}|")
    nulls = pd.DataFrame([cells for cells in lines if cells[2] == "no"])
    for method, rows in nulls.groupby(0, sort=False) if len(nulls) else ():
        cells = [method, str(len(rows))]
        for rates in (pd.to_numeric(rows[i].str.rstrip("%")) for i in (3, 4)):
            cells.append(
                f"{rates.mean():.1f}% ({rates.max():.1f}%)" if rates.count() else ""
            )
        print(f"| {' | '.join(cells)} |")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200, help="data sets for each row")
    parser.add_argument(
        "--only", default="", help="a pattern for the rows, as 'method: data'"
    )
    parser.add_argument("--quick", action="store_true", help="fewer probes and cells")
    parser.add_argument("--processes", type=int, default=2)
    arguments = parser.parse_args()
    warnings.simplefilter("ignore", PlotnineWarning)
    lines = []
    with ProcessPoolExecutor(arguments.processes) as workers:
        for header, (_, methods) in TABLES.items():
            print(f"\n{header}\n{'|---' * (header.count('|') - 1)}|")
            jobs = [
                (header, method, i, arguments.runs, arguments.quick)
                for method, cases in methods.items()
                for i, case in enumerate(cases)
                if re.search(arguments.only, f"{method}: {case.name}")
            ]
            for cells in workers.map(line, jobs):
                print(f"| {' | '.join(cells)} |", flush=True)
                lines += [cells] if TABLES[header][0] is alarm_cells else []
    print_summary(lines)


if __name__ == "__main__":
    main()
