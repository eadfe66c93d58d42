"""Which relations between columns differ between samples, as a table."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.chance.permutation import Shuffles
from ..estimators.chance.resampling import MOST_POINTS, at_most_entries, fixed_seed
from ..estimators.chance.two_samples.relabeling import Relabeling
from ..estimators.columns.cells import Column
from ..estimators.columns.evidence import ALPHA
from ..estimators.columns.relation_summary import Part, RelationSummary
from ..estimators.columns.relations import RankedColumns, Relation, compare_relations
from ..estimators.support.rules import RandomState
from ..grammar.drawing.text import share_text
from ..tables.columns import as_codes, is_discrete, is_ordered, label_text, levels_of
from ..tables.design.cautions import check_comparison
from ..tables.messages import PlotnineError, listing, user_errors
from ..tables.opening import TableOfSamples, open_samples
from ..tables.samples import Block, Samples, read_samples, with_joint_rows
from ..tables.variables import other_columns
from .compare_table import (
    cluster_choices,
    row_numbers,
    warn_of_few_permutations,
    with_attrs,
)

_WHO = "compare_pairs"
PAIR_FIELDS = [
    *("x", "y", "reference", "comparison", "difference", "p_value", "p_adjusted"),
    *("rho_reference", "rho_comparison", "detail"),
]
#: 300 columns make 44,850 pairs, which take minutes at 10,000 rows.
_MOST_COLUMNS = 300
#: Rho describes a change if it has moved by at least 50% of the largest change.
_LEAST_RHO_SHARE = 0.5
_THIRDS = ("low", "middle", "high")


def compare_pairs(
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
    """Measure how much the dependence of each pair of columns differs between samples.

    Each column is ranked within its own sample, so a change in a column alone is no
    finding: `compare_table` shows those. Curves count as well as trends. Numbers,
    dates, flags and categories all count, and each pair uses the rows that have both
    values. A sample that takes up over 50,000 rows of the table is thinned at random to
    50,000.

    Parameters
    ----------
    data, compare, reference, comparison, weight, freq, cluster, period
        As in `compare_table`.
    variables : list, optional
        From 2 to 300 columns. By default, all that `compare_table` would take.
    n_permutations : int
        The number of permutations in the test.
    random_state : int, Generator or None
        The seed for the permutations, and for any thinning.

    Returns
    -------
    pandas.DataFrame
        A row for each pair and level. The significant ones come first, and each part is
        sorted by ``difference``, the largest first.

        - ``x``, ``y``: the two columns.
        - ``reference``, ``comparison``: the two levels.
        - ``difference``: from 0 to 1, corrected for sampling noise. It is half the
          largest change in a correlation: that of the ranks, of their squares and
          cubes, or of a category's six commonest levels.
        - ``p_value``, and ``p_adjusted``, which allows for all the table's tests. Where
          there is too little to test, as when a column is constant in one sample, they
          and ``difference`` are missing, and ``detail`` says "cannot tell".
        - ``rho_reference``, ``rho_comparison``: Spearman's rank correlations, with
          ranks taken before incomplete rows are dropped. They are missing if a column
          has over two categories with no order.
        - ``detail``: the change in rho. Where that is under half of the largest change,
          the region whose share of the rows has changed most, such as "low age with
          high pay: 11% → 3%". Low, middle and high are thirds of a sample's own ranks.

    Examples
    --------
    >>> table = compare_pairs(penguins.dropna(), "sex")
    """
    with user_errors(_WHO):
        shuffles = Shuffles(n_permutations, random_state)
    opened = open_samples(_WHO, data, compare, variables, weight, freq, cluster, period)
    names = (
        other_columns(opened.table, opened.compare) if variables is None else variables
    )
    if len(names) > _MOST_COLUMNS:
        raise PlotnineError(
            f"{_WHO}: There are {len(names):,} columns, and the limit is "
            f"{_MOST_COLUMNS}. Choose some with `variables=[...]`."
        )
    samples = read_samples(opened, variables, comparison, reference)
    usable = [name for block in samples.blocks for name in block.columns]
    if len(usable) < 2:
        raise PlotnineError(
            f"{_WHO} needs two columns to pair, and has only {listing(usable)}. Name "
            "more in `variables`, or compare the one with `compare_table`."
        )
    check_comparison(opened.table, samples)
    cluster_choices(samples)
    warn_of_few_permutations(shuffles)
    table = pair_differences(opened, samples, usable, shuffles)
    table.attrs["variables"] = [str(name) for name in usable]
    return with_attrs(table, opened, samples)


def pair_differences(
    opened: TableOfSamples,
    samples: Samples,
    names: list[Hashable],
    shuffles: Shuffles,
    most_entries: int = MOST_POINTS,
) -> pd.DataFrame:
    """Return the result of `compare_pairs`, for some columns of samples that were read.

    Each sample is first thinned to `most_entries`.
    """
    block, (*levels, reference) = (
        with_joint_rows(opened, samples, names),
        samples.levels,
    )
    shuffles = replace(shuffles, random_state=fixed_seed(shuffles.random_state))
    rng = np.random.default_rng(shuffles.random_state)
    # Sorted, so that the permutations do not depend on the order of the columns.
    in_order = sorted(names, key=str)
    codes = [(as_codes(block.columns[name]), block.columns[name]) for name in in_order]
    *others, of_reference = (
        at_most_entries(row_numbers(block, i), most_entries, rng)
        for i in range(len(samples.levels))
    )
    ranked = []
    for own in others:
        rows = np.append(own.values, of_reference.values)
        columns = [
            Column(x[rows], is_discrete(c) and not is_ordered(c)) for x, c in codes
        ]
        ranked.append(RankedColumns(Relabeling(own, of_reference), columns))
    with user_errors(block.rows.who):
        found = compare_relations(ranked, shuffles)
    position, results = {name: i for i, name in enumerate(names)}, []
    for level, summary, relations in zip(
        levels, map(RelationSummary, ranked), found, strict=True
    ):
        for relation in relations:
            i, j = sorted(relation[:2], key=lambda k: position[in_order[k]])
            relation = relation._replace(x=i, y=j)
            detail = _detail(relation, summary, block, in_order)
            tests = relation.difference, relation.p_value, relation.p_adjusted
            pair = in_order[i], in_order[j], reference, level
            results.append([*pair, *tests, *summary.rho[::-1, i, j], detail])
    table = pd.DataFrame(results, columns=PAIR_FIELDS)
    keys = [table["p_value"], -table["difference"], ~(table["p_adjusted"] <= ALPHA)]
    return table.iloc[np.lexsort(keys)].reset_index(drop=True)


def _detail(
    relation: Relation, summary: RelationSummary, block: Block, names: list[Hashable]
) -> str:
    """Return the change in rho, or in a region's share if rho explains too little."""
    if relation.cannot_tell:
        return f"cannot tell: {relation.cannot_tell}"
    after, before = summary.rho[:, relation.x, relation.y]
    is_explained = rho_explains(after - before, relation.difference)
    needs_region = np.isnan(after - before) or (
        relation.p_adjusted <= ALPHA and not is_explained
    )
    if needs_region and (region := summary.region(relation.x, relation.y)):
        x, y = (
            _part_text(part, names[i], block.columns[names[i]])
            for part, i in zip(region[:2], relation[:2], strict=True)
        )
        shares = map(share_text, (region.of_reference, region.of_comparison))
        return f"{x} with {y}: {' → '.join(shares)}"
    return f"\N{GREEK SMALL LETTER RHO} {rho_text(before)} → {rho_text(after)}"


def rho_explains(change: Any, difference: Any) -> Any:
    """Return whether a `change` in rho describes a pair with this `difference`."""
    return abs(change) >= _LEAST_RHO_SHARE * 2 * difference


def rho_text(rho: float) -> str:
    """Return a correlation to two decimals, with no sign on a zero."""
    return f"{round(rho, 2) + 0:.2f}"


def _part_text(part: Part, name: Hashable, column: pd.Series) -> str:
    """Return a text such as "low age" or "sex = male"."""
    if part.third is not None:
        return f"{_THIRDS[part.third]} {name}"
    assert part.level is not None
    if is_discrete(column):
        return f"{name} = {label_text(levels_of(column)[int(part.level)])}"
    return (
        f"{name} = {label_text(column.iloc[np.argmax(as_codes(column) == part.level)])}"
    )
