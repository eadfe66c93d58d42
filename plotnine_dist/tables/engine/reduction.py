"""The least lossy way to make a table short."""

from __future__ import annotations

from typing import NamedTuple

import pandas as pd

from ...estimators.support.progress import progress_bar
from ..messages import warn
from .cells import binned_cells, distinct_cells, with_weights
from .sampling import sampled_rows
from .source import MOST_GROUPS, Source

#: The bins of a group along each value, for one value and for two.
_RESOLUTIONS = {1: 4096, 2: 180}


class Reduced(NamedTuple):
    table: pd.DataFrame
    binned: bool


def reduced(
    source: Source, resolution: int | None = None, most_groups: int = MOST_GROUPS
) -> Reduced:
    """Its distinct rows if they are few, or else bins, or else a sample."""
    source.check_groups(most_groups)
    count = len(source.values)
    resolution = resolution or _RESOLUTIONS.get(count, 0)
    with progress_bar(None, "queries") as bar:
        cells, binned = distinct_cells(source, resolution, bar.update), False
        if cells is None and count in _RESOLUTIONS:
            cells = binned_cells(source, resolution, bar.update)
            binned = True
    if cells is not None:
        return Reduced(source.restored(with_weights(cells)), binned)
    sample, total = sampled_rows(source)
    if (drawn := int(sample["n"].sum())) < total:
        warn(
            f"{source.who}: Bins cannot serve so many values and groups, so this is a "
            f"sample of {drawn:,} of the {total:,} rows, about as many from each group."
        )
    return Reduced(source.restored(sample), False)
