"""The least lossy way to make a table short: its distinct rows, bins, or a sample."""

from __future__ import annotations

import narwhals as nw
import pandas as pd

from ...estimators.support.progress import progress_bar
from ...estimators.support.rules import Choice
from ..messages import warn
from .cells import binned_cells, distinct_cells, with_weights
from .dialects import with_uniform
from .source import MOST_GROUPS, Source, count_rows, fetch, grouped

#: The bins of a group along each value, for one value and for two.
_RESOLUTIONS = {1: 4096, 2: 180}
#: Over so many rows one value gets fewer, which stay in the cache while it is counted.
_LONG, _RESOLUTION_IF_LONG = 2_000_000, 2700
#: The rows of all groups' samples together, and the fewest of one.
_SAMPLED, _FEWEST = 200_000, 200


def reduced(
    source: Source, strata: list[str], resolution: int | None, few: int
) -> tuple[pd.DataFrame, Choice | None]:
    """Cells with their count `n`, and what was lost, if anything.

    So `few` distinct rows are always kept. A sample is even over the `strata`.
    """
    few = max(few, resolution or _RESOLUTIONS.get(len(source.values), 0))
    with progress_bar(None, "queries") as bar:
        if (cells := distinct_cells(source, few, bar.update)) is not None:
            return with_weights(cells), None
        if len(source.values) in _RESOLUTIONS:
            resolution = resolution or _default_resolution(source)
            cells = binned_cells(source, resolution, bar.update)
    if cells is not None:
        why = f"the engine counted {cells['n'].sum():,.0f} rows in {len(cells):,} bins"
        return with_weights(cells), Choice("data", "bins", why)
    sample, total = _sample(source, strata)
    if (drawn := int(sample["n"].sum())) == total:
        return sample, None
    why = f"a sample of {drawn:,} of the {total:,} rows"
    why += ", about as many from each group" if strata else ""
    warn(f"{source.who}: Bins cannot serve so many columns, so this is {why}.")
    return sample, Choice("data", "sample", why)


def _default_resolution(source: Source) -> int:
    if len(source.values) == 1 and count_rows(source.rows, _LONG + 1) > _LONG:
        return _RESOLUTION_IF_LONG
    return _RESOLUTIONS[len(source.values)]


def _sample(source: Source, strata: list[str]) -> tuple[pd.DataFrame, int]:
    """Rows with their count `n` in the sample, and the size of the whole table.

    Equal rows are counted first, and their values decide the draw. So neither the order
    of the rows matters, nor whether they are written out.
    """
    # Nulls do not join, so the groups are joined by a text.
    texts = [nw.col(key).cast(nw.String).fill_null("\x02") for key in strata]
    stratum = nw.concat_str(texts, separator="\x01") if texts else nw.lit(0)
    rows = source.rows.with_columns(stratum=stratum)
    sizes = grouped(rows, ["stratum"], source.count())
    sizes = sizes.select("stratum", size=nw.col("n").cast(nw.Float64))
    totals = fetch(sizes.select("size"))["size"]
    source.refuse_groups(strata, len(totals), MOST_GROUPS)
    each = _SAMPLED
    if totals.sum() > _SAMPLED:
        each = max(_SAMPLED // len(totals), _FEWEST)
    keys = [key for key in source.names if key != "f"]
    rows = with_uniform(grouped(source.rows, keys, source.count()), keys)
    rows = rows.with_columns(stratum=stratum).join(sizes, on="stratum")
    expected = nw.col("n") * (each / nw.col("size")).clip(upper_bound=1)
    # Rounded up as often as its fraction says, a count is right on average.
    rows = rows.select(*keys, n=(expected + nw.col("uniform")).floor())
    return fetch(rows.filter(nw.col("n") > 0)), int(totals.sum())
