"""Count a table's rows in cells in the engine, and give each cell a value here.

A cell is one group's rows at one distinct value, or in one bin. A table of cells has
the columns of its `Source`, the count `n`, and the number of the `group`. With weights
it has their sum `mass` and their sum of `squares`. A binned value `v0` has `v0_sum`,
`v0_low`, `v0_high`, and its bin's number `v0_number`.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from typing import Any

import narwhals as nw
import numpy as np
import pandas as pd

from ...estimators.samples.quantiles import QUARTILES
from ..messages import warn
from .binning import Binning
from .source import Source, fetch, grouped

#: The most cells that are fetched as distinct values.
_MOST_DISTINCT = 500_000
#: The most cells that are fetched as bins.
_MOST_CELLS = 3_000_000
#: Distinct values are worth counting if at most 60% of the first rows are distinct.
_MAX_DISTINCT_SHARE = 0.6
#: Bins are refined at most 6 times on the first rows, and 6 times on all rows.
_MOST_ROUNDS = 6
#: Weights within a cell count as equal if their coefficient of variation is up to 5%.
_MAX_EQUAL_WEIGHT_CV = 0.05

#: Called after each query, to advance the progress bar.
Step = Callable[[], object]


def distinct_cells(source: Source, few: int, step: Step) -> pd.DataFrame | None:
    """Return a cell for each distinct row, or None if there are too many.

    The full query runs only if the first rows suggest that there are few.
    """
    if source.values and not _has_few_distinct(source.pilot, few):
        return None
    cells = _count_cells(source, {}, _MOST_DISTINCT)
    step()
    return cells


def _has_few_distinct(pilot: Source, few: int) -> bool:
    """Return whether the first rows suggest that the table has few distinct rows.

    They do if they repeat often, have at most `few` distinct rows, or hold one column
    of whole numbers in a short range.
    """
    x = nw.col(pilot.values[0])
    facts = {"rows": nw.len(), "low": x.min(), "high": x.max()}
    found = fetch(pilot.rows.select(**facts, fraction=(x - x.floor()).max()))
    rows, low, high, fraction = found.astype(float).iloc[0]
    if len(pilot.values) == 1 and not fraction and high - low < _MOST_DISTINCT:
        return True
    repeats = pilot.rows.to_native().duplicated([*pilot.groups, *pilot.values]).sum()
    return rows - repeats <= max(_MAX_DISTINCT_SHARE * rows, few)


def binned_cells(source: Source, resolution: int, step: Step) -> pd.DataFrame | None:
    """Return binned cells of one or two values, or None if there would be too many."""
    if len(source.values) == 1:
        start = Binning(resolution / 16, 1 / resolution, 3 / resolution)
        _, cells = _fit_binning(source, "v0", start, step)
        if cells is None:
            return None
        merged = _merge_bins(cells, resolution)
        return _with_extremes(_place_at_bin_means(merged, ["v0"]))
    binnings = {}
    for name in source.values:
        start = Binning(resolution / 45, 1 / resolution, 1.7 / resolution)
        binning, cells = _fit_binning(source, name, start, step)
        if cells is None:
            return None
        ends = cells.groupby("group").agg({f"{name}_low": "min", f"{name}_high": "max"})
        binnings[name] = binning.with_exact(ends.dropna().to_numpy().ravel())
    cells = _count_cells(source.in_floats(), binnings, _MOST_CELLS)
    step()
    return None if cells is None else _place_at_bin_means(cells, source.values)


def _fit_binning(
    source: Source, name: str, binning: Binning, step: Step
) -> tuple[Binning, pd.DataFrame | None]:
    """Return a binning that crowds no group, and its cells, or None for too many.

    It is refined on the first rows, which is cheap, and then on all rows.
    """
    cells = None
    for rows in (source.pilot, source.in_floats()):
        for _ in range(_MOST_ROUNDS):
            cells = _count_cells(rows, {name: binning}, _MOST_CELLS)
            step()
            if cells is None:
                return binning, None
            known = _cells_for_binning(cells, name)
            binning = binning.with_spikes(known)
            if not (finer := binning.refined(known)):
                break
            binning = finer
        if rows is source.pilot:
            binning = binning.without_ramps(known)
    if finer:
        warn(
            f"{source.who}: Some groups of {source.names[name]!r} are too tight for "
            "bins that all share, and lose detail. Condense such a group alone."
        )
    return binning, cells


def _cells_for_binning(cells: pd.DataFrame, name: str) -> pd.DataFrame:
    """Return one value's cells in the form that `Binning` reads.

    A cell's `share` of its group is the larger of those by count and by weight.
    """
    known = cells.rename(columns={f"{name}_{end}": end for end in ("low", "high")})
    known = known[known["low"].notna()]
    amounts = known[["n", "mass"] if "mass" in known else ["n"]]
    shares = amounts / amounts.groupby(known["group"]).transform("sum")
    return known.assign(share=shares.max(axis=1))


def _count_cells(
    source: Source, binnings: Mapping[str, Binning], most: int
) -> pd.DataFrame | None:
    """Return each group's counts by bin, or by value if there are no `binnings`.

    Return None if there are over `most` cells.
    """
    f = nw.col("f") if "f" in source.names else 1
    rows, keys = source.rows, [] if binnings else list(source.values)
    columns, aggregates, bin_keys = {}, [source.count()], {}
    for name, binning in binnings.items():
        rows, bin_keys[name] = binning.applied(rows, name)
        keys += bin_keys[name]
        x = nw.col(name)
        columns[f"{name}_sum"] = x * f if "f" in source.names else x
        low, high = x.min().alias(f"{name}_low"), x.max().alias(f"{name}_high")
        aggregates += [nw.col(f"{name}_sum").sum(), low, high]
    split_by = list(keys)
    if "w" in source.names:
        w = nw.col("w")
        columns |= {"mass": w * f, "squares": w * w * f, "lacks_weight": w.is_null()}
        aggregates.append(nw.col("mass", "squares").sum())
        split_by.append("lacks_weight")
    rows = rows.with_columns(**columns) if columns else rows
    cells = fetch(grouped(rows, [*source.groups, *split_by], *aggregates), most)
    if cells is None:
        return None
    # An engine's sums may be decimals, or of a type with its own missing value.
    sums = cells.columns.difference([*source.groups, *split_by])
    cells = cells.astype(dict.fromkeys(sums, float)).query("n > 0")
    cells["group"] = _number_groups(cells, source.groups)
    for name in binnings:
        cells[f"{name}_number"] = _number_groups(cells, bin_keys[name])
    return cells.reset_index(drop=True)


def _number_groups(cells: pd.DataFrame, keys: list[str]) -> Any:
    """Return a number for each cell's combination of `keys`, or 0 without keys."""
    return cells.groupby(keys, dropna=False, observed=True).ngroup() if keys else 0


def _merge_bins(cells: pd.DataFrame, resolution: int) -> pd.DataFrame:
    """Return the cells with adjacent bins merged, in the same way in every group.

    A merged bin holds about 1 / `resolution` of the group that fills it most. Bins that
    are full already, and those far apart, are not merged.
    """
    rows = cells.groupby("group")["n"].transform("sum").clip(resolution)
    # A bin's load is 1 if it holds the share that a merged bin should.
    load = cells["n"] / rows * resolution
    by_cell = cells.assign(load=load).groupby("v0_number")
    ends = {"low": ("v0_low", "min"), "high": ("v0_high", "max")}
    bins = by_cell.agg(load=("load", "max"), **ends)
    bins = bins.dropna().sort_values("low")
    if not len(bins):
        return cells
    load, low = bins["load"].to_numpy(), bins["low"].to_numpy()
    marks = np.array(QUARTILES) * load.sum()
    q1, median, q3 = np.interp(marks, load.cumsum(), low)
    # In the tails, limit a bin's width on a scale that is logarithmic far out.
    stretched = np.arcsinh((low - median) / (q3 - q1 or 1)) * resolution / 16
    alone = (load > 1) | ((low == bins["high"]) & (load > 0.5))
    steps = np.maximum((load[1:] + load[:-1]) / 2, np.diff(stretched))
    starts = np.diff(np.floor(steps.cumsum()), prepend=0) > 0
    starts |= alone.to_numpy()[1:] | alone.to_numpy()[:-1]
    cell = cells["v0_number"].map(pd.Series(np.append(0, starts.cumsum()), bins.index))
    how = dict.fromkeys(cells.columns, "first") | {"v0_low": "min", "v0_high": "max"}
    how |= dict.fromkeys({"n", "v0_sum", "mass", "squares"} & set(cells), "sum")
    split_by = [
        cells["group"],
        cell.fillna(-1),
        cells.get("lacks_weight", cells["group"]),
    ]
    by_cell = cells.assign(v0_number=cell).groupby([key.to_numpy() for key in split_by])
    return by_cell.agg(how).reset_index(drop=True)


def _place_at_bin_means(cells: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """Return the cells with each value at its bin's mean over all groups and cells.

    If each group had its own mean, a test would find that the groups differ. If each
    cell of a grid had its own, rows would tie in x just where they tie in y, which
    looks like dependence.
    """
    places = {}
    for x in names:
        by_bin = cells.groupby(f"{x}_number", dropna=False)
        mean = by_bin[f"{x}_sum"].transform("sum") / by_bin["n"].transform("sum")
        # Clip to the group's own range in that bin, so that its extremes stay exact.
        own = cells.groupby(["group", f"{x}_number"], dropna=False)
        low, high = own[f"{x}_low"].transform("min"), own[f"{x}_high"].transform("max")
        places[x] = mean.clip(low, high).where(low.notna())
    return cells.assign(**places)


def _with_extremes(cells: pd.DataFrame) -> pd.DataFrame:
    """Return the cells with one row split off at each group's minimum and maximum."""
    for end, find in (("v0_low", "idxmin"), ("v0_high", "idxmax")):
        outer = cells.loc[cells.dropna(subset=end).groupby("group")[end].agg(find)]
        outer = outer[outer["v0"] != outer[end]]
        amounts = cells.columns.intersection(["n", "mass", "squares"])
        one = outer.assign(v0=outer[end], v0_low=outer[end], v0_high=outer[end])
        one[amounts] = outer[amounts].div(outer["n"], axis=0)
        rest = (outer["v0"] * outer["n"] - outer[end]) / (outer["n"] - 1)
        cells.loc[outer.index, "v0"] = rest.clip(outer["v0_low"], outer["v0_high"])
        cells.loc[outer.index, amounts] -= one[amounts]
        cells = pd.concat([cells[cells["n"] > 0], one], ignore_index=True)
    return cells


def with_weights(cells: pd.DataFrame) -> pd.DataFrame:
    """Return the cells with a weight `w` that preserves their effective size.

    A cell of unequal weights is split into a light and a heavy part, which together
    have the mean and the variance of its weights.
    """
    if "mass" not in cells:
        return cells
    n = cells["n"]
    mean = (cells["mass"] / n).where(~cells["lacks_weight"].astype(bool))
    variation = np.sqrt((cells["squares"] / n / mean**2 - 1).clip(0).fillna(0))
    # The heavy part is kept small enough that the light weight stays above 0.
    heavy = (n // (2 + 2 * variation**2)).clip(1)
    heavy = heavy.where((variation > _MAX_EQUAL_WEIGHT_CV) & (n > 1), 0)
    odds = np.sqrt(heavy / (n - heavy))
    light = cells.assign(n=n - heavy, w=mean * (1 - variation * odds).clip(1e-12))
    rest = cells.assign(n=heavy, w=mean * (1 + variation / odds))
    return pd.concat([light, rest[heavy > 0]], ignore_index=True)
