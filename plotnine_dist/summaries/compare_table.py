"""Which columns differ between samples, as a table."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Sequence
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.chance.permutation import Shuffles
from ..estimators.chance.two_samples.relabeling import Relabeling
from ..estimators.columns.balance import (
    Balance,
    balance_of_categories,
    balance_of_numbers,
)
from ..estimators.columns.cells import Column
from ..estimators.columns.evidence import ALPHA
from ..estimators.columns.overlap import compare_columns
from ..estimators.samples.sample import Sample, pool
from ..estimators.support.rules import Choice, RandomState
from ..estimators.values.profile import Profile
from ..grammar.drawing.text import escape_math, level_text, sample_name
from ..tables.columns import as_codes, is_discrete, label_text, levels_of
from ..tables.design.cautions import check_comparison
from ..tables.messages import checked_clusters, user_errors, warn
from ..tables.opening import TableOfSamples, open_samples
from ..tables.samples import Block, Samples, read_samples
from .details import Change

FIELDS = [
    *("variable", "comparison", "kind", "n_reference", "n_comparison"),
    *("missing_reference", "missing_comparison", "difference", "smd", "cause"),
    *("p_value", "p_adjusted", "mean_reference", "mean_comparison", "smd_low"),
    *("smd_high", "effective_reference", "effective_comparison", "detail"),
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
    cluster: Hashable | None = None,
    period: str | None = None,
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
        By default all columns but identifiers, constants, those that a table lacks,
        and those that only restate the time of the samples. One warning names them.
    reference, comparison : optional
        The level with which each other one is compared, by default the first; and the
        only one to compare with it.
    weight, freq : column name, optional
        Sampling weights, and how many rows each row stands for. In a table of a dict
        that lacks the column, it is 1.
    cluster : column name, optional
        Rows that share its value may depend on each other, as pupils of a school or
        the visits of a patient do. It changes tests and intervals, but no mean or smd.
        It may also be code, such as ``"date.dt.to_period('W')"`` for blocks of time.
    period : {"day", "week", "month", "quarter", "year"}, optional
        Cut a `compare` column of dates, or of ISO 8601 text, into these. The levels are
        pandas periods, and `reference` may name one as text, such as "2013-01".
    n_permutations : int
        The number of permutations in the test.
    random_state : int, Generator or None
        The seed for the permutations.

    Returns
    -------
    pandas.DataFrame
        A row for each ``variable`` and ``comparison`` level, with these columns.

        - ``kind``: "continuous", "discrete" or "categorical".
        - ``n_reference``, ``n_comparison``: the numbers of rows.
        - ``missing_reference``, ``missing_comparison``: the shares with no value.
        - ``difference``: the share that does not overlap (the total variation
          distance), from 0 to 1, corrected for sampling noise. It is comparable across
          kinds and units.
        - ``smd``: the difference of the means over the root of the mean variance. For
          two values, it is that of the second one's share, with the variance
          p (1 - p). For more categories, it is the Mahalanobis length of the
          difference of the shares, which has no sign.
        - ``cause``: "location", "scale", "shape", "categories" or "missing"; None
          where ``p_adjusted`` is above 0.05. Among numbers it is the largest of three
          parts that add up to the mean squared gap between the quantiles, from 2% to
          98%. A change in the share of one value, such as 0 or -999, is "shape".
        - ``p_value``, and ``p_adjusted``, which allows for all the table's tests. Where
          there is too little to test, such as two events or three clusters, they and
          the interval are missing, and ``detail`` says "cannot tell".
        - ``mean_reference``, ``mean_comparison``: weighted, and in the column's type;
          for two categories the second one's share, and for more, missing.
        - ``smd_low``, ``smd_high``: a 95% interval, under the weights and clusters.
        - ``effective_reference``, ``effective_comparison``: Kish's effective sizes.
        - ``detail``: the change in a few words, such as "median 25 → 27".

    Examples
    --------
    >>> table = compare_table(penguins, "species")
    """
    who = "compare_table"
    with user_errors(who):
        shuffles = Shuffles(n_permutations, random_state)
    opened = open_samples(who, data, compare, variables, weight, freq, cluster, period)
    samples = read_samples(opened, variables, comparison, reference)
    check_comparison(opened.table, samples)
    cluster_choices(samples)
    table = differences(samples, shuffles)
    table.attrs["counts"] = dict(_counted_levels(samples))
    return with_attrs(table, opened, samples)


def with_attrs(
    table: pd.DataFrame, opened: TableOfSamples, samples: Samples
) -> pd.DataFrame:
    """Record in a result's `attrs` what `compare_overview` says of the samples.

    They are text, since a file format may store them.
    """
    table.attrs["compare"] = str(samples.name)
    table.attrs["reference"] = sample_name(samples.name, samples.levels[-1])
    table.attrs["levels"] = [level_text(level) for level in samples.in_order]
    table.attrs["columns"] = [str(name) for name in opened.table.names]
    return table


def warn_of_few_permutations(shuffles: Shuffles) -> None:
    if ((size := shuffles.n_permutations) + 1) * ALPHA < 1:
        warn(f"With `n_permutations={size}`, no p-value can reach {ALPHA}.")


def _counted_levels(samples: Samples) -> Iterator[tuple[str, str]]:
    """Yield each two-category column's name, and the level that its `smd` is about."""
    for block in samples.blocks:
        for name, column in block.columns.items():
            levels = levels_of(column) if is_discrete(column) else []
            if len(levels) == 2 and levels != [False, True]:
                yield str(name), f"{escape_math(name)} = {level_text(levels[1])}"


def cluster_choices(samples: Samples) -> dict[Any, Choice]:
    """Return each comparison's permutation scheme, and warn of few clusters."""
    block, found = samples.blocks[0], {}
    if block.rows.cluster is not None:
        reference = row_numbers(block, len(samples.levels) - 1)
        for i, level in enumerate(samples.levels[:-1]):
            where = f"for {label_text(level)}" if len(samples.levels) > 2 else ""
            pair = row_numbers(block, i), reference
            if clustering := checked_clusters(block.rows.who, where, *pair):
                found[level] = clustering.choice()
    return found


def differences(samples: Samples, shuffles: Shuffles) -> pd.DataFrame:
    """Return the result of `compare_table` for samples that have been read."""
    warn_of_few_permutations(shuffles)
    rows, changes, blocks = [], [], []
    for block in samples.blocks:
        # Sorted, so that the permutations do not depend on the order of the columns.
        codes = {n: as_codes(block.columns[n]) for n in sorted(block.columns, key=str)}
        reference = row_numbers(block, len(samples.levels) - 1)
        for i, level in enumerate(samples.levels[:-1]):
            labels, columns = Relabeling(row_numbers(block, i), reference), []
            for name, values in codes.items():
                categorical = is_discrete(block.columns[name])
                a, b = (s.having(values[s.values]) for s in (labels.a, labels.b))
                columns.append(Column(np.append(a.values, b.values), categorical))
                changes.append(change := _change_between(block.columns[name], a, b))
                described = _summary_fields(a, b, change)
                rows.append({"variable": name, "comparison": level} | described)
            blocks.append((labels, columns))
    with user_errors(samples.blocks[0].rows.who):
        found = compare_columns(blocks, shuffles)
    for row, change, overlap in zip(rows, changes, found, strict=True):
        row |= vars(overlap)
        row["detail"] = change.detail(overlap.cause, overlap.difference)
        if overlap.cannot_tell:
            row["detail"] += f"; cannot tell: {overlap.cannot_tell}"
            row["smd_low"] = row["smd_high"] = np.nan
    table = pd.DataFrame(rows, columns=FIELDS)
    table["cause"] = pd.Series([overlap.cause for overlap in found], dtype=object)
    order = ["difference", "p_value"]
    return table.sort_values(order, ascending=[False, True], ignore_index=True)


def findings_first(table: pd.DataFrame) -> pd.DataFrame:
    """Return the table with its significant rows first, and otherwise in order."""
    return table.iloc[np.argsort(table["cause"].isna().to_numpy(), kind="stable")]


def row_numbers(block: Block, level: int) -> Sample:
    """Return one level's sample, whose values are its row numbers in the block."""
    numbers = np.arange(len(block.sample))
    sample = block.rows.sample(np.where(block.sample == level, numbers, np.nan))
    assert sample  # the levels are those that have rows
    return sample.having(sample.values.astype(int))


def _change_between(column: pd.Series, a: Sample, b: Sample) -> Change:
    """Return the `Change` from the reference `b` to the comparison `a`."""
    known: list[Sample | None] = []
    missing = []
    for sample in (b, a):
        present = np.isfinite(sample.values)
        missing.append(float(np.average(~present, weights=sample.weights)))
        if present.all():
            known.append(sample)
        else:
            known.append(sample.where(present) if present.any() else None)
    return Change(column, (known[0], known[1]), (missing[0], missing[1]))


def _summary_fields(a: Sample, b: Sample, change: Change) -> dict[str, Any]:
    """Return the fields of a row of the table that need no permutations."""
    row: dict[str, Any] = {"kind": "categorical", **Balance()._asdict()}
    roles = zip(
        ("reference", "comparison"), (b, a), change.missing, change.means(), strict=True
    )
    for role, sample, missing, mean in roles:
        row[f"n_{role}"], row[f"effective_{role}"] = sample.size, float(sample.n)
        row[f"missing_{role}"], row[f"mean_{role}"] = missing, mean
    known = [sample for sample in change.samples[::-1] if sample]
    categorical = is_discrete(change.column)
    if not categorical:
        row["kind"] = "continuous"
        if known and Profile(reduce(pool, known)).bars().all():
            row["kind"] = "discrete"
    if len(known) == 2:
        has_many = categorical and len(pool(*known).distinct) > 2
        balance = balance_of_categories if has_many else balance_of_numbers
        row |= balance(*known)._asdict()
    return row
