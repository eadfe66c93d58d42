"""Simulate the dip's null distribution and rewrite the package's table.

Run `python tests/tools/make_dip_table.py`. It takes several minutes.
"""

from pathlib import Path

import numpy as np

from plotnine_dist.estimators.shape import dip

SIZES = [4, 5, 6, 7, 8, 10, 15, 20, 30, 50, 100, 200, 500, 1000, 2000, 5000, 20000]
PROBABILITIES = [
    *[0, 0.001, 0.01, 0.02],
    *np.linspace(0.05, 0.9, 18),
    *[0.93, 0.95, 0.97, 0.98, 0.99, 0.995, 0.999, 1],
]
DRAWS = 20_000
HEADER = f"""Quantiles of sqrt(n) * dip in {DRAWS:,} uniform samples of each size.
The first row holds the probabilities, and the first column n.
Written by tests/tools/make_dip_table.py."""


def quantiles(n):
    rng = np.random.default_rng(n)
    dips = [dip.dip_statistic(rng.random(n)) for _ in range(DRAWS)]
    return np.sqrt(n) * np.quantile(dips, PROBABILITIES)


if __name__ == "__main__":
    rows = [[0, *PROBABILITIES], *([n, *quantiles(n)] for n in SIZES)]
    path = Path(dip.__file__).with_name("dip_table.txt")
    np.savetxt(path, rows, fmt="%.5g", header=HEADER)
