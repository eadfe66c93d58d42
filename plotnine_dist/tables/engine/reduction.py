"""Shorten a table with the least loss: to its distinct rows, bins, or a sample."""

from __future__ import annotations

import narwhals as nw
import numpy as np
import pandas as pd

from ...estimators.support.progress import progress_bar
from ...estimators.support.rules import Choice
from ..messages import warn
from .cells import binned_cells, distinct_cells, with_weights
from .dialects import with_uniform
from .source import MOST_GROUPS, Source, fetch, grouped

#: The default number of a group's bins along each value, for one value and for two.
_RESOLUTIONS = {1: 4096, 2: 180}
#: A sample has about 200,000 rows, and takes the same share of each group.
_SAMPLE_SIZE = 200_000
#: But a small group keeps 4,000 / (number of groups) rows, and at least 200, so that it
#: can still be drawn. With up to 20 groups, that adds at most 2% to the sample.
_RESERVED_ROWS = 4000
_MIN_GROUP_ROWS = 200


def reduced(
    source: Source, strata: list[str], resolution: int | None, few: int
) -> tuple[pd.DataFrame, Choice | None]:
    """Return cells with their count `n`, and a `Choice` that says what was lost.

    The choice is None if nothing was. Up to `few` distinct rows are always kept
    exactly. A sample keeps the share of each group of the columns `strata`.
    """
    few = max(few, resolution or _RESOLUTIONS.get(len(source.values), 0))
    with progress_bar(None, "queries") as bar:
        if (cells := distinct_cells(source, few, bar.update)) is not None:
            return with_weights(cells), None
        if len(source.values) in _RESOLUTIONS:
            resolution = resolution or _RESOLUTIONS[len(source.values)]
            cells = binned_cells(source, resolution, bar.update)
    if cells is not None:
        why = f"the engine counted {cells['n'].sum():,.0f} rows in {len(cells):,} bins"
        return with_weights(cells), Choice("data", "bins", why)
    return sampled(source, strata)


def sampled(source: Source, strata: list[str]) -> tuple[pd.DataFrame, Choice | None]:
    """Return a stratified sample with counts `n`, and a `Choice` if rows were dropped.

    Equal rows are counted first, and a hash of their values decides the draw. So the
    result is the same in any order of the rows, and whether or not they come counted.
    If a small group keeps more than its share, its weight `w` is lower by that factor.
    """
    # Nulls do not match in a join, so each group's keys are joined into one text.
    texts = [nw.col(key).cast(nw.String).fill_null("\x02") for key in strata]
    stratum = nw.concat_str(texts, separator="\x01") if texts else nw.lit(0)
    rows = source.rows.with_columns(stratum=stratum)
    sizes = grouped(rows, ["stratum"], source.count())
    sizes = sizes.select("stratum", size=nw.col("n").cast(nw.Float64))
    totals = fetch(sizes.select("size"))["size"]
    source.refuse_groups(strata, len(totals), MOST_GROUPS)
    keys = [key for key in source.names if key != "f"]
    rows = grouped(source.rows, keys, source.count())
    total = int(totals.sum())
    fewest = max(_RESERVED_ROWS // max(len(totals), 1), _MIN_GROUP_ROWS)
    if total <= _SAMPLE_SIZE or totals.max() <= fewest:
        return fetch(rows), None
    # Each group keeps the largest group's share of its rows, or more if it is small.
    usual_rate = max(_SAMPLE_SIZE / total, fewest / float(totals.max()))
    rate = (fewest / nw.col("size")).clip(usual_rate, 1)
    rows = with_uniform(rows, keys).with_columns(stratum=stratum)
    rows = rows.join(sizes.with_columns(rate=rate), on="stratum")
    # Round up with the probability of the fraction, so that the count is unbiased.
    count = (nw.col("n") * nw.col("rate") + nw.col("uniform")).floor()
    sample = fetch(rows.select(*keys, "rate", n=count).filter(nw.col("n") > 0))
    weights = usual_rate / sample.pop("rate").astype(float)
    if not np.allclose(weights, 1):
        sample["w"] = weights * sample.get("w", 1)
    why = f"a sample of {sample['n'].sum():,.0f} of the {total:,} rows"
    warn(
        f"{source.who}: There would be too many bins for these columns, "
        f"so this is {why}."
    )
    return sample, Choice("data", "sample", why)
