"""A seeded sample of each group, drawn by the engine."""

from __future__ import annotations

import narwhals as nw
import pandas as pd

from .dialects import with_uniform
from .source import Source, fetch

#: The rows of all groups' samples together, and the fewest of one.
_ROWS, _FEWEST = 200_000, 200


def sampled_rows(source: Source) -> tuple[pd.DataFrame, int]:
    """The sample, with `n` for each row's count, and the rows of the whole table."""
    # Nulls do not join, so the groups are joined by a text.
    texts = [nw.col(g).cast(nw.String).fill_null("\x02") for g in source.groups]
    key = nw.concat_str(texts, separator="\x01") if texts else nw.lit(0)
    rows = with_uniform(source.rows).with_columns(key=key)
    sizes = source.rows.with_columns(key=key).group_by("key").agg(source.count())
    totals = fetch(sizes.select("n"))["n"].astype(float)
    each = max(_ROWS // max(len(totals), 1), _FEWEST)
    if totals.sum() <= _ROWS:
        each = _ROWS
    rate = (each / nw.col("n").cast(nw.Float64)).clip(upper_bound=1)
    expected = rate * nw.col("f") if "f" in source.names else rate
    rows = rows.join(sizes, on="key").with_columns(expected=expected)
    rows = rows.filter(nw.col("uniform") < nw.col("expected"))
    sample = fetch(rows.select(*source.names, "expected"))
    sample = sample.assign(n=sample["expected"].round().clip(1))
    return sample.drop(columns=["f", "expected"], errors="ignore"), int(totals.sum())
