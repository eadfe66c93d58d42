"""Each test's false alarms and power: `python tests/benchmarks/error_rates.py`.

A picture raises an alarm when its layer, at `level=0.95`, marks anything significant.
"""

import argparse
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass

import numpy as np
import pandas as pd
from plotnine import aes, ggplot
from scipy.spatial.distance import cdist

from plotnine_dist import (
    estimators,
    layer_data,
    stat_copula_heat,
    stat_knn_reldens,
    stat_mixdecomp,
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


TWO_SAMPLES = [
    Case("200 and 200", True, samples(200, 200)),
    Case("170 and 200", True, samples(170, 200)),
    Case("40 and 2,000", True, samples(40, 2000)),
    Case("whole numbers, 150 and 200", True, samples(150, 200, change=round)),
    Case("half zeros, 200 and 200", True, samples(200, 200, change=spiked)),
    Case("one outlier, 200 and 200", True, samples(200, 200, change=mistyped)),
    Case("weights, 300 and 300", True, samples(300, 300, change=weighted)),
    Case("shift of 0.5 sd, 200 and 200", False, samples(200, 200, 0.5)),
]
PLAIN, WHOLE, HALF_ZEROS, OUTLIER, WEIGHTS, CURVED = PAIRS = [
    Case("200 pairs", True, samples(200, 0)),
    Case("whole numbers, 200 pairs", True, samples(200, 0, change=round)),
    Case("half zeros, 200 pairs", True, samples(200, 0, change=spiked)),
    Case("one outlier, 200 pairs", True, samples(200, 0, change=mistyped)),
    Case("weights, 300 pairs", True, samples(300, 0, change=entangled)),
    Case("y = x² + noise, 200 pairs", False, samples(200, 0, change=parabola)),
]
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
    "cloud": (stat_knn_reldens, {"test": "single"}, {"n_probes": 500}, TWO_SAMPLES),
    "mixture": (stat_mixdecomp, {"test": "single"}, {}, TWO_SAMPLES),
    "copula": (stat_copula_heat, {}, {"resolution": 30}, PAIRS),
    "mixture against independence": (stat_mixdecomp, {"null": "independence"}, {}, PAIRS),
    "mixture against a normal": (stat_mixdecomp, {"null": "normal"}, {}, [PLAIN, WHOLE, WEIGHTS, CURVED]),
}  # fmt: skip


def cases_for(method):
    return METHODS[method][3]


def alarms(method, case, runs, n_permutations=199, quick=False):
    """The share of runs in which the test rejects, and in which the picture shows."""
    stat, options, quicker, _ = METHODS[method]
    options = options | (quicker if quick else {})
    found = []
    for seed in range(runs):
        layer = stat(
            level=0.95, n_permutations=n_permutations, random_state=seed, **options
        )
        mapping = aes("x", "y", compare="g", weight="w")
        rows = layer_data(ggplot(case.table(seed), mapping) + layer)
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
        (a, wa), (b, wb) = (
            (t[["x", "y"]], t["w"]) for _, t in case.table(seed).groupby("g")
        )
        test = estimators.difference_test(
            a, b, random_state=seed, comparison_weights=wa, reference_weights=wb
        )
        found.append([test.p_value, energy_p_value(a, b, seed) if energy else 1])
    return np.mean(np.array(found) <= 0.05, axis=0)


def line(job):
    method, i, runs = job
    if method == "power":
        cells = [
            DIFFERENCES[i].name,
            *(f"{r:.1%}" for r in rejections(DIFFERENCES[i], runs)),
        ]
    elif method == "`difference_test`":
        case = TWO_SAMPLES[i]
        rate = rejections(case, runs, energy=False)[0]
        cells = [method, case.name, "no" if case.is_null else "yes", f"{rate:.1%}", ""]
    else:
        case = cases_for(method)[i]
        rates = (f"{rate:.1%}" for rate in alarms(method, case, runs))
        cells = [method, case.name, "no" if case.is_null else "yes", *rates]
    return f"| {' | '.join(cells)} |"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200, help="data sets for each row")
    parser.add_argument(
        "--only", default="", help="the methods whose name has this text"
    )
    parser.add_argument("--processes", type=int, default=2)
    arguments = parser.parse_args()
    tables = {
        "| method | data | real? | test | picture |": {"`difference_test`": TWO_SAMPLES}
        | {m: cases_for(m) for m in METHODS},
        "| difference | `difference_test` | energy test |": {"power": DIFFERENCES},
    }
    with ProcessPoolExecutor(arguments.processes) as workers:
        for header, methods in tables.items():
            print(f"\n{header}\n{'|---' * (header.count('|') - 1)}|")
            jobs = [
                (m, i, arguments.runs)
                for m, cases in methods.items()
                for i in range(len(cases))
                if arguments.only in m
            ]
            for text in workers.map(line, jobs):
                print(text, flush=True)


if __name__ == "__main__":
    main()
