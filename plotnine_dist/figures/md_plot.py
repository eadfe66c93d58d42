"""Every column of a wide table as a mirrored density plot."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from math import ceil
from typing import Any

import numpy as np
import pandas as pd
from plotnine import (
    aes,
    coord_cartesian,
    geom_blank,
    ggplot,
    labs,
    scale_x_discrete,
    scale_y_continuous,
    theme,
)

from ..estimators.samples.sample import Sample
from ..estimators.shape.description import ORDERING, order_samples
from ..estimators.shape.scaling import SCALINGS, body_of, rescale
from ..estimators.support.rules import FLAG, NONE, Choice, one_of
from ..estimators.values.profile import SMALL_SAMPLE
from ..facets.column_panels import Grid
from ..facets.facet_columns import facet_columns
from ..geoms.geom_mirrored import geom_mirrored
from ..grammar.drawing.colors import COLOR
from ..grammar.drawing.names import ColumnNames, Names
from ..grammar.drawing.sizes import suggest_size
from ..grammar.drawing.text import missing_text
from ..grammar.hosting.stat_steps import size_of
from ..scales.axes import log_axis
from ..tables.columns import FACTORS, as_floats, is_missing, time_kind
from ..tables.messages import PlotnineError, check_arguments, listing, warn
from ..tables.opening import open_table
from ..tables.variables import Variable, read_variables
from .column_axes import column_axes
from .named_marks import NamedAxis, NamedMarks
from .plot_classes import COMPARE_PLOT_HINT, Figure, refuse

RULES = {
    "ordering": ORDERING,
    "scaling": one_of(*SCALINGS) | NONE,
    "shared_axis": FLAG | NONE,
}
_AXIS_TITLES = {
    "percent": "percent of the range",
    "robust": "value (1% quantile 0, 99% quantile 1)",
    "complete_robust": "robustly scaled value (median 0)",
}
#: Columns share an axis only if the middle 80% of each takes at least this fraction of
#: it. A narrower column would show no shape.
_MIN_AXIS_FRACTION = 0.1
#: The widest range that a robustly scaled axis shows. The middle 98% run from 0 to 1.
_ROBUST_VIEW = (-0.75, 1.75)
_INCHES_PER_LETTER = 0.075
_WHO = "md_plot"


def md_plot(
    data: Any,
    variables: Sequence[Hashable] | None = None,
    *,
    ordering: str = "shape",
    scaling: str | None = None,
    shared_axis: bool | None = None,
    transform: Mapping[Hashable, Any] | None = None,
    names: Names = None,
    ncol: int | None = None,
    nrow: int | None = None,
    weight: Hashable | None = None,
    freq: Hashable | None = None,
    cluster: Hashable | None = None,
    **options: Any,
) -> ggplot:
    """Draw the shape of every numeric column, side by side.

    Missing values are dropped column by column; each column shows its share of them,
    and one warning counts them. A column that is left out is named in a warning.

    Parameters
    ----------
    data : dataframe, dict or 2-D array
        A wide table, of any engine. The columns of a dict may differ in length.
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
        own, which is a log or a signed log one where a linear one would flatten it. A
        count keeps a linear axis instead, and its top 1% share a bar, such as "8+".
    transform : dict, optional
        Such as ``{"price": "log10"}``: a column's own axis, in place of the one that
        suits it. Also "identity", "signed_log", or any transform of mizani's.
    names : dict, optional
        Such as ``{"bwt": "Birth weight (g)"}``: what the figure calls any of the
        table's columns. The texts show as they are typed.
    ncol, nrow : int, optional
        Give each column a panel, in a grid of this shape. By default columns that share
        an axis share a panel, and the grid of others suits the figure's width.
    weight, freq : column name, optional
        Sampling weights, and how many rows each row stands for.
    cluster : column name, optional
        Rows that share its value may depend on each other, as pupils of a school or
        the visits of a patient do. It changes only how much variation is put down to
        chance.
    **options
        For `geom_mirrored`.

    Returns
    -------
    ggplot
        Its data have the columns ``variable``, a column's name as text, and ``value``.

    Examples
    --------
    >>> plot = md_plot(diamonds, ["carat", "depth", "table", "price"])
    """
    given = {"ordering": ordering, "scaling": scaling, "shared_axis": shared_axis}
    check_arguments(_WHO, RULES, **given)
    _check_options(options)
    if transform and (scaling or shared_axis):
        raise PlotnineError(
            f"{_WHO}: A `transform` gives each column its own axis. Leave out "
            "`scaling` and `shared_axis`."
        )
    if scaling == "log":
        options.setdefault("gaussian", False)
    na_rm = options.get("na_rm", False)
    table = open_table(_WHO, data, weight, freq, cluster)
    shown_names = ColumnNames.checked(_WHO, names, table.names)
    columns = read_variables(table, variables, report=not na_rm)
    if len(set(map(str, columns))) < len(columns):
        raise PlotnineError(f"{_WHO}: Two column names read the same. Rename one.")
    shown = {name: _rescaled(column, scaling) for name, column in columns.items()}
    samples = {name: column.sample for name, column in shown.items()}
    order = order_samples(list(samples), list(samples.values()), ordering)
    long = _long_form(columns if scaling == "log" else shown, order, scaling)
    long = _drop_missing(long, columns, na_rm)

    factors = {name: name for name in FACTORS if name in long}
    plot: Any = Figure.of(_WHO, long, aes("variable", "value", **factors))
    # With `min_n` given, each column is a curve, bars or points by its own values.
    options.setdefault("min_n", SMALL_SAMPLE)
    plot += geom_mirrored(**options)
    plot += labs(x="", y=_AXIS_TITLES.get(scaling or "", "value"))
    notes = {}
    for name, column in columns.items():
        plot.choose(column.rows.reduction, panel=name)
        note = f"{missing_text(column.missing, samples[name])} missing"
        notes[str(name)] = [note] if column.missing else []
    present = {str(name): sample for name, sample in samples.items() if sample}
    if scaling == "log":
        plot += scale_y_continuous(trans=log_axis(1))
    if shared_axis is None and not transform:
        choice = _choose_shared_axis(list(present.values()), scaling)
        plot.choose(choice)
        shared_axis = choice.value
    if scaling == "robust" and shared_axis:
        plot += _robust_view(present, notes)
    titles = {key: shown_names.text(key) for key in long["variable"].cat.categories}
    if not len(long) or (shared_axis and ncol is None and nrow is None):
        return _with_one_panel(plot, titles, notes)
    axes = None
    if not shared_axis:
        numbers = samples if long["value"].dtype == float and not scaling else {}
        found = column_axes(plot, transform, list(numbers), numbers)
        axes = {str(name): axis for name, axis in found.items()}
    n = len(titles)
    default_rows = ceil(n / max(5, round(1.4 * n**0.5)))
    grid = Grid.of(_WHO, n, ncol, nrow, default=ceil(n / default_rows))
    height = max(2.4 * grid.nrow, 4)
    plot += facet_columns(_WHO, titles, grid, axes, notes)
    plot += theme(panel_spacing_y=0.12 / height)  # as a fraction of the figure
    panel_width = 0.6 + max(_longest_line(titles, notes), 1.1)
    suggest_size(plot, max(grid.ncol * panel_width, 6.4), height)
    return plot


def _check_options(options: Mapping[str, Any]) -> None:
    refuse(_WHO, options, "orientation", "add `coord_flip()` to turn it")
    refuse(_WHO, options, "compare", COMPARE_PLOT_HINT.removesuffix("."))
    for name in ("fill", "color", "colour", "group"):
        if isinstance(given := options.get(name), str) and not COLOR.accepts(given):
            why = f"draws each column whole, with one `{name}`"
            raise PlotnineError(f"{_WHO} {why}. {COMPARE_PLOT_HINT}")


def _rescaled(column: Variable, scaling: str | None) -> Variable:
    """Return a column with `scaling` applied to its values, if there is one."""
    if not scaling:
        return column
    numbers = as_floats(column.values).to_numpy()
    counts = column.rows.factors.get("freq")
    return column._replace(values=pd.Series(rescale(numbers, scaling, counts)))


def _long_form(
    columns: Mapping[Hashable, Variable], order: list[int], scaling: str | None
) -> pd.DataFrame:
    """Return the columns in long form, with a row for each value.

    `variable` is a categorical of the columns' names, and `order` has the columns'
    indices in the order of its categories.
    """
    values = columns.values()
    parts = [pd.DataFrame({"value": c.values, **c.rows.factors}) for c in values]
    kinds = {time_kind(part["value"]) for part in parts}
    if len(kinds) > 1 or (scaling and any(kinds)):
        raise PlotnineError(
            f"{_WHO}: Dates, durations and numbers cannot share a scale. Draw them "
            'apart, or set `scaling="percent"`.'
        )
    long = pd.concat(parts or [pd.DataFrame({"value": []})], ignore_index=True)
    labels = [str(name) for name in columns]
    codes = np.repeat(np.argsort(order), [len(part) for part in parts]).astype(int)
    names = pd.Categorical.from_codes(codes, [labels[i] for i in order])
    long.insert(0, "variable", names)
    return long


def _drop_missing(
    long: pd.DataFrame, columns: Mapping[Hashable, Variable], na_rm: bool
) -> pd.DataFrame:
    """Drop missing values, with one warning that names the columns which had them."""
    missing = is_missing(long["value"])
    if missing.any() and not na_rm:
        names = [name for name, column in columns.items() if column.missing]
        count = size_of(long[missing])
        where = listing(names)
        warn(f"{_WHO}: Removed {count} missing or infinite values, in {where}.")
    return (long[~missing] if missing.any() else long).reset_index(drop=True)


def _choose_shared_axis(samples: list[Sample], scaling: str | None) -> Choice:
    """Return the choice of whether all columns share one value axis."""
    varying = [sample for sample in samples if len(sample.distinct) > 1]
    if scaling or not varying:
        return Choice("shared_axis", True, "the columns are on one scale")
    axis = np.ptp([sample.distinct.ends for sample in samples])
    share = min(np.ptp(body_of(sample)) for sample in varying) / axis
    why = f"the narrowest column takes {share:.0%} of a shared axis"
    return Choice("shared_axis", bool(share >= _MIN_AXIS_FRACTION), why)


def _robust_view(samples: dict[str, Sample], notes: dict[str, list[str]]) -> Any:
    """Return coordinates that zoom to `_ROBUST_VIEW`, or None if all values fit.

    This keeps one column's outliers from flattening all the shapes. Each column's
    number of values outside the view is added to its `notes`.
    """
    low, high = _ROBUST_VIEW
    for label, sample in samples.items():
        data = sample.distinct
        if beyond := data.counts[(data.values < low) | (data.values > high)].sum():
            notes[label] = [*notes[label], f"{beyond:,} off the axis"]
    ends = np.array([s.distinct.ends for s in samples.values()])
    if ((low <= ends) & (ends <= high)).all():
        return None
    return coord_cartesian(ylim=(max(low, ends.min()), min(high, ends.max())))


def _longest_line(titles: dict[str, str], notes: dict[str, list[str]]) -> float:
    """Return the width in inches of the longest of the columns' names and notes."""
    lines = (line for key, more in notes.items() for line in (titles[key], *more))
    return _INCHES_PER_LETTER * max(map(len, lines), default=0)


def _with_one_panel(
    plot: Any, titles: dict[str, str], notes: dict[str, list[str]]
) -> ggplot:
    """Return the plot with one value axis, sized so that each shape and name fits."""
    n, longest = max(len(notes), 1), _longest_line(titles, notes)
    width, height = float(np.clip(1 + 0.6 * n, 6.4, 24)), 4.8
    if longest > (width - 1) / n:
        height = 4.4 + 0.6 * longest  # the names will slant
    ticks = {key: f"{titles[key]}\n{', '.join(notes[key])}".strip() for key in titles}
    plot.x_labels = tuple(ticks.values())
    # This layer draws nothing. It gives its ticks to any x scale that the user adds.
    one_each = plot.data.drop_duplicates("variable")
    axes = {"x": NamedAxis("variable", ticks)}
    plot += NamedMarks.on(geom_blank(data=one_each), axes, scale_x_discrete())
    suggest_size(plot, width, height)
    return plot
