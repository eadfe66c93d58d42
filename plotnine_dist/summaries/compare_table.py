"""Which columns differ between samples, as a table."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.chance.permutation import Shuffles
from ..estimators.chance.relabeling import Relabeling
from ..estimators.mixture.cells import Column
from ..estimators.mixture.overlap import ALPHA, compare_columns
from ..estimators.relative.moments import standardized_difference
from ..estimators.samples.sample import Sample, pool
from ..estimators.support.rules import RandomState
from ..estimators.values.profile import Profile
from ..tables.columns import as_codes, is_discrete
from ..tables.messages import user_errors, warn
from ..tables.opening import open_samples
from ..tables.samples import Block, Samples, read_samples

_FIELDS = [
    *("variable", "comparison", "kind", "n_reference", "n_comparison"),
    *("missing_reference", "missing_comparison", "difference", "smd", "cause"),
    *("p_value", "p_adjusted"),
]


def compare_table(
    data: Any,
    compare: Hashable | None = None,
    variables: Sequence[Hashable] | None = None,
    *,
    reference: Any = None,
    comparison: Any = None,
    weight: Hashable | None = None,
    freq: Hashable | None = None,
    n_permutations: int = 199,
    random_state: RandomState = 0,
) -> pd.DataFrame:
    """Measure how much each column differs between samples, the largest first.

    Numbers, dates, text, categories and booleans all count, and so does being missing.

    Parameters
    ----------
    data : dataframe or dict of dataframes
        A table of pandas, Polars, DuckDB or Spark; or one for each sample, as in
        ``{"train": a, "test": b}``.
    compare : column name, optional
        In a single table, the column that tells the samples apart.
    variables : list, optional
        By default all columns but identifiers, constants and those that a table lacks,
        which one warning names.
    reference, comparison : optional
        The level with which each other one is compared, by default the first; and the
        only one to compare with it.
    weight, freq : column name, optional
        Sampling weights, and how many rows each row stands for. In a table of a dict
        that lacks the column, it is 1.
    n_permutations : int
        The size of the test.
    random_state : int, Generator or None
        Its seed.

    Returns
    -------
    pandas.DataFrame
        A row for each ``variable`` and ``comparison`` level, with these columns.

        - ``kind``: "continuous", "discrete" or "categorical".
        - ``n_reference``, ``n_comparison``: the rows.
        - ``missing_reference``, ``missing_comparison``: the shares with no value.
        - ``difference``: the share that does not overlap, from 0 to 1, less what
          chance gives. It compares across kinds and units.
        - ``smd``: the difference of the means over the root of the mean variance; for
          two categories that of the second one's share, and for more, missing.
        - ``cause``: "location", "scale", "shape", "categories" or "missing"; None
          where ``p_adjusted`` is above 0.05. Among numbers it is the largest of three
          parts that add up to the mean squared gap between the quantiles, from 2% to
          98%. The share of one value, such as 0 or -999, is "shape".
        - ``p_value``, and ``p_adjusted``, which holds for the whole table.

    Examples
    --------
    >>> table = compare_table(penguins, "species")
    """
    who = "compare_table"
    with user_errors(who):
        shuffles = Shuffles(n_permutations, random_state)
    opened = open_samples(who, data, compare, variables, weight, freq)
    samples = read_samples(opened, variables, comparison, reference)
    return differences(samples, shuffles)


def differences(samples: Samples, shuffles: Shuffles) -> pd.DataFrame:
    """The result of `compare_table`."""
    if ((size := shuffles.n_permutations) + 1) * ALPHA < 1:
        warn(f"With `n_permutations={size}`, no p-value can reach {ALPHA}.")
    rows, blocks = [], []
    for block in samples.blocks:
        codes = {name: as_codes(column) for name, column in block.columns.items()}
        reference = _rows_of(block, len(samples.levels) - 1)
        for i, level in enumerate(samples.levels[:-1]):
            labels, columns = Relabeling(_rows_of(block, i), reference), []
            for name, values in codes.items():
                categorical = is_discrete(block.columns[name])
                a, b = (s.having(values[s.values]) for s in (labels.a, labels.b))
                columns.append(Column(np.append(a.values, b.values), categorical))
                described = _described(a, b, categorical)
                rows.append({"variable": name, "comparison": level} | described)
            blocks.append((labels, columns))
    found = compare_columns(blocks, shuffles)
    rows = [row | vars(overlap) for row, overlap in zip(rows, found, strict=True)]
    table = pd.DataFrame(rows, columns=_FIELDS)
    table["cause"] = pd.Series([overlap.cause for overlap in found], dtype=object)
    order = ["difference", "p_value"]
    return table.sort_values(order, ascending=[False, True], ignore_index=True)


def findings_first(table: pd.DataFrame) -> pd.DataFrame:
    """Its rows in their order, but with those that pass chance before the others."""
    return table.iloc[np.argsort(table["cause"].isna().to_numpy(), kind="stable")]


def _rows_of(block: Block, level: int) -> Sample:
    """A sample whose values are its row numbers."""
    numbers = np.arange(len(block.sample))
    sample = block.rows.sample(np.where(block.sample == level, numbers, np.nan))
    assert sample  # the levels are those that have rows
    return sample.having(sample.values.astype(int))


def _described(a: Sample, b: Sample, categorical: bool) -> dict[str, Any]:
    row: dict[str, Any] = {"kind": "categorical", "smd": np.nan}
    known = []
    for role, sample in (("comparison", a), ("reference", b)):
        present = np.isfinite(sample.values)
        row[f"n_{role}"] = sample.size
        row[f"missing_{role}"] = float(np.average(~present, weights=sample.mass))
        known += [sample.where(present)] if present.any() else []
    if not categorical:
        row["kind"] = "continuous"
        if known and Profile(reduce(pool, known)).bars().all():
            row["kind"] = "discrete"
    if len(known) == 2 and not (categorical and len(pool(*known).distinct) > 2):
        row["smd"] = standardized_difference(*known)
    return row
