"""Measure each test's false alarms and power: `python tests/benchmarks/error_rates.py`.

A picture raises an alarm when its layer, at `level=0.95`, marks anything significant.
"""

import argparse
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from plotnine import aes, ggplot

from plotnine_dist import layer_data, stat_copula_heat, stat_knn_reldens, stat_mixdecomp


@dataclass(frozen=True)
class Case:
    name: str
    is_null: bool
    make: Callable


def samples(m, n, shift=0.0, tied=False):
    def make(rng):
        points = rng.normal(size=(m + n, 2))
        points[:m, 0] += shift
        table = pd.DataFrame(np.round(points) if tied else points, columns=["x", "y"])
        return table.assign(g=np.repeat(["a", "b"], [m, n]))

    return make


def parabola(rng):
    x, noise = rng.normal(size=(2, 200))
    return pd.DataFrame({"x": x, "y": x**2 + noise, "g": "a"})


TWO_SAMPLES = [
    Case("200 and 200", True, samples(200, 200)),
    Case("170 and 200", True, samples(170, 200)),
    Case("50 and 400", True, samples(50, 400)),
    Case("whole numbers, 150 and 200", True, samples(150, 200, tied=True)),
    Case("shift of 0.5 sd, 200 and 200", False, samples(200, 200, 0.5)),
]
PAIRS = [
    Case("200 pairs", True, samples(200, 0)),
    Case("whole numbers, 200 pairs", True, samples(200, 0, tied=True)),
    Case("y = x² + noise, 200 pairs", False, parabola),
]
NORMAL = [PAIRS[0], PAIRS[2]]

#: Each method's layer, its options, those of the quick version, and its cases.
METHODS = {
    "cloud": (stat_knn_reldens, {}, {"n_probes": 500}, TWO_SAMPLES),
    "mixture": (stat_mixdecomp, {}, {}, TWO_SAMPLES),
    "copula": (stat_copula_heat, {}, {"resolution": 30}, PAIRS),
    "mixture against independence": (
        stat_mixdecomp,
        {"null": "independence"},
        {},
        PAIRS,
    ),
    "mixture against a normal": (stat_mixdecomp, {"null": "normal"}, {}, NORMAL),
}


def cases_for(method):
    return METHODS[method][3]


def alarms(method, case, runs, n_permutations=199, quick=False):
    """The share of runs in which the test rejects, and in which the picture shows."""
    stat, options, quicker, _ = METHODS[method]
    found = []
    for seed in range(runs):
        table = case.make(np.random.default_rng([seed, *case.name.encode()]))
        layer = stat(
            level=0.95,
            n_permutations=n_permutations,
            random_state=seed,
            **options,
            **(quicker if quick else {}),
        )
        rows = layer_data(ggplot(table, aes("x", "y", compare="g")) + layer)
        found.append([rows["p_value"].iloc[0] <= 0.05, rows["significant"].any()])
    return np.mean(found, axis=0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=200, help="data sets for each row")
    runs = parser.parse_args().runs
    print("| method | data | real? | test | picture |\n|---|---|---|---|---|")
    for method in METHODS:
        for case in cases_for(method):
            test, picture = alarms(method, case, runs)
            real = "no" if case.is_null else "yes"
            print(
                f"| {method} | {case.name} | {real} | {test:.1%} | {picture:.1%} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
