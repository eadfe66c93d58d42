"""Every column of a wide table as a mirrored density plot."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from mizani.transforms import symlog_trans
from plotnine import (
    aes,
    element_text,
    facet_wrap,
    ggplot,
    labs,
    scale_y_continuous,
    theme,
)
from plotnine.facets.strips import Strips

from ..estimators.common.rules import FLAG, NONE, one_of
from ..estimators.common.samples import Array
from ..estimators.shape import ordering as orderings
from ..estimators.shape.scaling import SCALINGS, inverse_signed_log, rescale, signed_log
from ..geoms.geom_mirrored import geom_mirrored
from ..grammar.default_scales import compact_labels
from ..grammar.sizing import suggest_size
from ..grammar.text import as_typed
from ..tables.columns import as_floats, is_missing, time_kind
from ..tables.messages import PlotnineError, check_arguments, listing, warn
from ..tables.wide import numeric_columns, split_off_weights
from .common import refuse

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
#: A column that takes less of a shared axis than this shows no shape.
_SMALLEST_SHARE = 0.02
_INCHES_PER_LETTER = 0.075


def md_plot(
    data: Any,
    variables: Sequence[Hashable] | None = None,
    *,
    ordering: str = "shape",
    scaling: str | None = None,
    shared_axis: bool | None = None,
    weight: Hashable | None = None,
    **options: Any,
) -> ggplot:
    """Draw the shape of every numeric column, side by side.

    Missing values are dropped column by column, and counted in one warning. A column
    that is left out is named in a warning.

    Parameters
    ----------
    data : dataframe, dict or 2-D array
        A wide table. The columns of a dict may differ in length.
    variables : list, optional
        The columns to draw; by default all numeric ones.
    ordering : str
        "shape" (convex or skewed right, concave or skewed left, unimodal,
        multimodal; the most pronounced first in each), "columns", "alphabetical", or in
        rising order of "average", "spread", "bimodality" (the dip) or "statistics" (the
        evidence of the dip and skewness tests together). It is judged on the values as
        scaled.
    scaling : str, optional
        "percent" (minimum 0, maximum 100), "robust" (1% quantile 0, 99% quantile 1),
        "complete_robust" (robust, centred on the median and capped at -1 and 1), or
        "log" (sign(x) log10(1 + abs(x)), on an axis in the data's units).
    shared_axis : bool, optional
        Whether all columns share one value axis. By default they do, unless an
        unscaled column would take under 2% of it; then each gets its own.
    weight : column name, optional
        Sampling weights.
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
    frame, weights = split_off_weights("md_plot", data, variables, weight)
    columns = numeric_columns("md_plot", frame, variables)
    # What pads a dict's columns to one length is not the user's missing data.
    lengths = (
        {k: len(pd.Series(v)) for k, v in data.items()}
        if isinstance(data, dict)
        else {}
    )
    columns = {
        name: column.iloc[: lengths.get(name)] for name, column in columns.items()
    }
    labels = [as_typed(name) for name in columns]
    if len(set(labels)) < len(labels):
        raise PlotnineError("md_plot: Two column names read the same. Rename one.")

    shown = [as_floats(column).to_numpy() for column in columns.values()]
    if scaling and len(frame):
        shown = [rescale(values, scaling) for values in shown]
    order = orderings.order_samples(list(columns), shown, ordering)
    sizes = [len(values) for values in shown]
    long = pd.DataFrame(
        {
            "variable": pd.Categorical.from_codes(
                np.repeat(np.argsort(order), sizes), [labels[i] for i in order]
            ),
            "value": _values(list(columns.values()), shown, scaling),
        }
    )
    mapping = aes("variable", "value")
    if weight is not None:
        long["weight"], mapping["weight"] = (
            np.concatenate([weights[:n] for n in sizes]),
            "weight",
        )
    long = _complete(long, columns, options.get("na_rm", False))
    if scaling == "log":
        options.setdefault("gaussian", False)
    plot = ggplot(long, mapping) + geom_mirrored(**options)
    plot += labs(x="", y=_AXIS_TITLES.get(scaling or "", "value"))
    if scaling == "log":
        plot += scale_y_continuous(trans=_signed_log_trans())
    elif long["value"].dtype == float and long["value"].abs().max() >= 1e7:
        plot += scale_y_continuous(labels=compact_labels)
    if shared_axis is None:
        shared_axis = bool(scaling) or _fit_one_axis(shown)
    return _arranged(plot, labels, shared_axis or not len(long))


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
    long: pd.DataFrame, columns: dict[Hashable, pd.Series], na_rm: bool
) -> pd.DataFrame:
    """Drop missing values here, where their columns still have their names."""
    missing = is_missing(long["value"])
    if missing.any() and not na_rm:
        names = [name for name, column in columns.items() if is_missing(column).any()]
        warn(
            f"md_plot: Removed {missing.sum()} missing or infinite values, "
            f"in {listing(names)}."
        )
    return long[~missing].reset_index(drop=True) if missing.any() else long


def _fit_one_axis(samples: list[Array]) -> bool:
    finite = [x[np.isfinite(x)] for x in samples]
    ends = np.array([(x.min(), x.max()) for x in finite if len(x)]).reshape(-1, 2)
    spans = np.diff(ends).ravel()
    return not spans.any() or spans[spans > 0].min() >= _SMALLEST_SHARE * np.ptp(ends)


def _arranged(plot: ggplot, labels: list[str], shared_axis: bool) -> ggplot:
    """The plot at a size at which each shape and each name has room."""
    n, longest = (
        max(len(labels), 1),
        _INCHES_PER_LETTER * max(map(len, labels), default=0),
    )
    if not shared_axis:
        nrow = -(-n // max(5, round(1.4 * n**0.5)))
        ncol = -(-n // nrow)
        plot += _facet_own_axes("variable", ncol=ncol, scales="free")
        plot += theme(
            panel_spacing_y=0.12 / max(2.2 * nrow, 4)
        )  # a share of the figure
        suggest_size(
            plot, max(ncol * (0.7 + max(longest, 0.9)), 6.4), max(2.2 * nrow, 4)
        )
        return plot
    width = float(np.clip(1 + 0.5 * n, 6.4, 24))
    if longest > (width - 1) / n:
        plot += theme(axis_text_x=element_text(rotation=40, ha="right"))
        suggest_size(plot, width, 4.4 + 0.6 * longest)
    else:
        suggest_size(plot, width, 4.8)
    return plot


class _facet_own_axes(facet_wrap):
    """Panels with no strips, because each one's axis names its column."""

    def make_strips(self, layout_info: Any, ax: Any) -> Strips:
        return Strips([])


@dataclass
class _signed_log_trans(symlog_trans):
    def transform(self, x: Any) -> Any:
        return signed_log(np.asarray(x, dtype=float))

    def inverse(self, x: Any) -> Any:
        return inverse_signed_log(np.asarray(x, dtype=float))
