"""Every column of a wide table as a mirrored density plot."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from plotnine import (
    aes,
    coord_cartesian,
    ggplot,
    labs,
    scale_x_discrete,
    scale_y_continuous,
    theme,
)

from ..estimators.samples.sample import Array, Sample
from ..estimators.shape import ordering as orderings
from ..estimators.shape.scaling import SCALINGS, body_of, log_unit, rescale
from ..estimators.support.rules import FLAG, NONE, one_of
from ..facets.facet_columns import facet_columns
from ..geoms.geom_mirrored import geom_mirrored
from ..grammar.drawing.canvas import COLOR
from ..grammar.drawing.sizing import suggest_size
from ..grammar.drawing.text import as_typed, share_text
from ..grammar.hosting.stat_steps import size_of
from ..scales.axes import log_axis
from ..summaries.reading import Column, columns_of
from ..tables.columns import as_floats, is_missing, time_kind
from ..tables.messages import PlotnineError, check_arguments, listing, warn
from .joint_figure import POINTER, refuse
from .plot_classes import Figure

RULES = {
    **orderings.RULES,
    "scaling": one_of(*SCALINGS) | NONE,
    "shared_axis": FLAG | NONE,
}
_AXIS_TITLES = {
    "percent": "percent of the range",
    "robust": "value (1% quantile 0, 99% quantile 1)",
    "complete_robust": "robustly scaled value (median 0)",
}
#: A column whose body takes less of a shared axis than this shows no shape.
_SMALLEST_SHARE = 0.1
#: The most that a robust axis shows, where the middle 98% run from 0 to 1.
_ROBUST_VIEW = (-0.75, 1.75)
_INCHES_PER_LETTER = 0.075


def md_plot(
    data: Any,
    variables: Sequence[Hashable] | None = None,
    *,
    ordering: str = "shape",
    scaling: str | None = None,
    shared_axis: bool | None = None,
    weight: Hashable | None = None,
    freq: Hashable | None = None,
    **options: Any,
) -> ggplot:
    """Draw the shape of every numeric column, side by side.

    Missing values are dropped column by column; each column shows its share of them,
    and one warning counts them. A column that is left out is named in a warning.

    Parameters
    ----------
    data : dataframe, dict or 2-D array
        A wide table, of any engine that `condense` takes.
        The columns of a dict may differ in length.
    variables : list, optional
        The columns to draw; by default all numeric ones.
    ordering : str
        "shape" (convex or skewed right, concave or skewed left, unimodal,
        multimodal, discrete, constant; the most pronounced first in each), "columns",
        "alphabetical", or in rising order of "average", "spread", "bimodality" (the
        dip) or "statistics" (the evidence of the dip and skewness tests together). It
        is judged on the values after any `scaling`.
    scaling : str, optional
        "percent" (minimum 0, maximum 100), "robust" (1% quantile 0, 99% quantile 1),
        "complete_robust" (robust, centred on the median and capped at -1 and 1), or
        "log" (sign(x) log10(1 + abs(x)), on an axis in the data's units). A robust
        axis ends at -0.75 and 1.75, and a column says how many rows lie beyond.
    shared_axis : bool, optional
        Whether all columns share one value axis. By default they do, unless the middle
        80% of an unscaled column would take under a tenth of it. Then each gets its
        own, which is a log or a signed log one where a linear one would flatten it.
    weight, freq : column name, optional
        Sampling weights, and how many rows each row stands for.
    **options
        For `geom_mirrored`.

    Returns
    -------
    ggplot
        Its data have the columns ``variable`` and ``value``.

    Examples
    --------
    >>> plot = md_plot(diamonds, ["carat", "depth", "table", "price"])
    """
    check_arguments(
        "md_plot", RULES, ordering=ordering, scaling=scaling, shared_axis=shared_axis
    )
    refuse("md_plot", options, "orientation", "add `coord_flip()` to turn it")
    refuse("md_plot", options, "compare", POINTER[:-1])
    for name in ("fill", "color", "colour", "group"):
        if isinstance(given := options.get(name), str) and not COLOR.accepts(given):
            raise PlotnineError(
                f"md_plot draws each column whole, with one `{name}`. {POINTER}"
            )
    columns = columns_of("md_plot", data, variables, weight, freq)
    labels = [as_typed(name) for name in columns]
    if len(set(labels)) < len(labels):
        raise PlotnineError("md_plot: Two column names read the same. Rename one.")
    values, tables = (
        [c.values for c in columns.values()],
        [c.table for c in columns.values()],
    )
    shown = [as_floats(column).to_numpy() for column in values]
    if scaling:
        shown = [
            rescale(x, scaling, t.counts) for x, t in zip(shown, tables, strict=True)
        ]
    samples = [t.sample(x) for x, t in zip(shown, tables, strict=True)]
    order = orderings.order_samples(list(columns), samples, ordering)
    factors = list(tables[0].factors) if tables else []
    long = pd.DataFrame(
        {
            "variable": pd.Categorical.from_codes(
                np.repeat(np.argsort(order), [len(x) for x in shown]),
                [labels[i] for i in order],
            ),
            "value": _values(values, shown, scaling),
            **{
                name: np.concatenate([t.factors[name] for t in tables])
                for name in factors
            },
        }
    )
    long = _complete(long, columns, options.get("na_rm", False))
    notes = {
        label: [f"{share_text(column.missing)} missing"] * (column.missing > 0)
        for label, column in zip(labels, columns.values(), strict=True)
    }

    if scaling == "log":
        options.setdefault("gaussian", False)
    mapping = aes("variable", "value", **{name: name for name in factors})
    plot: Any = Figure(long, mapping) + geom_mirrored(**options)
    plot += labs(x="", y=_AXIS_TITLES.get(scaling or "", "value"))
    present = {label: s for label, s in zip(labels, samples, strict=True) if s}
    are_numbers = long["value"].dtype == float
    if scaling == "log":
        plot += scale_y_continuous(trans=log_axis(1))
    if shared_axis is None:
        shared_axis = bool(scaling) or _fit_one_axis(list(present.values()))
    if not shared_axis and len(long):
        bendable = present if are_numbers and not scaling else {}
        units = {label: log_unit(sample) for label, sample in bendable.items()}
        return _apart(
            plot, notes, {k: log_axis(u) for k, u in units.items() if u is not None}
        )
    if scaling == "robust":
        plot += _robust_view(present, notes)
    return _together(plot, notes)


def _values(columns: list[pd.Series], shown: list[Array], scaling: str | None) -> Any:
    if scaling and scaling != "log":
        return np.concatenate([[], *shown])
    kinds = {time_kind(column) for column in columns}
    if len(kinds) > 1 or (scaling and kinds - {None}):
        raise PlotnineError(
            "md_plot: Dates, durations and numbers cannot share a scale. Draw them "
            'apart, or set `scaling="percent"`.'
        )
    return pd.concat(columns or [pd.Series(dtype=float)], ignore_index=True)


def _complete(
    long: pd.DataFrame, columns: dict[Hashable, Column], na_rm: bool
) -> pd.DataFrame:
    """Drop missing values here, where their columns still have their names."""
    missing = is_missing(long["value"])
    if missing.any() and not na_rm:
        names = [name for name, column in columns.items() if column.missing]
        warn(
            f"md_plot: Removed {size_of(long[missing])} missing or infinite values, "
            f"in {listing(names)}."
        )
    return (long[~missing] if missing.any() else long).reset_index(drop=True)


def _fit_one_axis(samples: list[Sample]) -> bool:
    varying = [sample for sample in samples if len(sample.distinct) > 1]
    if not varying:
        return True
    axis = np.ptp([sample.distinct.values[[0, -1]] for sample in samples])
    return min(np.ptp(body_of(sample)) for sample in varying) >= _SMALLEST_SHARE * axis


def _robust_view(samples: dict[str, Sample], notes: dict[str, list[str]]) -> Any:
    """Keep one column's outliers from flattening all, and note them under it."""
    low, high = _ROBUST_VIEW
    for label, sample in samples.items():
        data = sample.distinct
        if beyond := data.counts[(data.values < low) | (data.values > high)].sum():
            notes[label] = [*notes[label], f"{beyond:,} off the axis"]
    ends = np.array([s.distinct.values[[0, -1]] for s in samples.values()])
    if ((low <= ends) & (ends <= high)).all():
        return None
    return coord_cartesian(ylim=(max(low, ends.min()), min(high, ends.max())))


def _longest_line(notes: dict[str, list[str]]) -> float:
    """In inches."""
    lines = (line for label, more in notes.items() for line in (label, *more))
    return _INCHES_PER_LETTER * max(map(len, lines), default=0)


def _apart(
    plot: ggplot, notes: dict[str, list[str]], axes: dict[str, log_axis]
) -> ggplot:
    """With a panel for each column, at a size at which each name has room."""
    n = len(notes)
    nrow = -(-n // max(5, round(1.4 * n**0.5)))
    ncol, height = -(-n // nrow), max(2.4 * nrow, 4)
    plot += facet_columns(ncol, axes, notes)
    plot += theme(panel_spacing_y=0.12 / height)  # a share of the figure
    suggest_size(plot, max(ncol * (0.6 + max(_longest_line(notes), 1.1)), 6.4), height)
    return plot


def _together(plot: Figure, notes: dict[str, list[str]]) -> ggplot:
    """On one axis, at a size at which each shape and each name has room."""
    n, longest = max(len(notes), 1), _longest_line(notes)
    width, height = float(np.clip(1 + 0.6 * n, 6.4, 24)), 4.8
    if longest > (width - 1) / n:
        height = 4.4 + 0.6 * longest  # the names will slant
    labels = {
        name: "\n".join([name, ", ".join(more)]).strip() for name, more in notes.items()
    }
    plot.names = tuple(labels.values())
    if any(notes.values()):
        plot += scale_x_discrete(labels=labels)
    suggest_size(plot, width, height)
    return plot
