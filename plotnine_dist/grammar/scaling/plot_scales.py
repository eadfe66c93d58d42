"""Giving a plot the scales that its stats want, and finding what clashes with them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd
from plotnine import aes, ggplot
from plotnine.scales.scale_discrete import scale_discrete

from ...tables.columns import is_discrete, time_kind
from ...tables.messages import PlotnineError, listing, warn
from .. import compat
from ..compat import ManualScale
from .default_scales import UNIT_AXIS, Axis, Legend, put, require_calendar


def add_axes(plot: ggplot, axes: Mapping[str, Axis]) -> None:
    """Set up each axis, unless it has a scale or a stock layer puts data on it."""
    stock = [layer for layer in plot.layers if not _is_hosted(layer)]
    for axis, (kind, options) in axes.items():
        taken = any(axis in layer.mapping for layer in stock)
        if not taken and not plot.scales.get_scales(axis):
            plot.scales.append(compat.registered(f"scale_{axis}_{kind}")(**options))


def add_defaults(plot: ggplot, rows: pd.DataFrame, who: str, names: Any) -> None:
    """Let plotnine choose the scales of the mapped columns."""
    plot.scales.add_defaults(rows, aes(**{name: name for name in rows}))
    for axis in rows.columns.intersection(["x", "y"]):
        require_calendar(who, names.get(axis), rows[axis])
        discrete = isinstance(plot.scales.get_scales(axis), scale_discrete)
        if discrete and time_kind(rows[axis]):
            raise PlotnineError(
                f"{who} needs the dates on `{axis}` as values, but the axis is "
                "discrete. Convert the column with `pandas.to_datetime`."
            )


def joined_legends(plot: ggplot, layer: Any) -> dict[str, Legend]:
    """The layer's legends, each made true of all layers that use its aesthetic."""
    joined = {}
    for aesthetic, legend in layer.legends.items():
        others = [other for other in plot.layers if _uses(other, aesthetic)]
        wanted = [o.legends[aesthetic] for o in others if _wants(o, aesthetic)]
        legend = wanted[0]  # the same start, so that every layer comes to one result
        for other in others:
            if _wants(other, aesthetic):
                legend = legend.joined(other.legends[aesthetic])
            elif (own := other.data.get(aesthetic)) is None or not legend.admits(own):
                legend = None
            if legend is None:
                break
        if legend is not None:
            joined[aesthetic] = legend
        elif aesthetic not in compat.calculated(layer.mapping):
            other = others[0] if other is layer else other
            computed = _wants(other, aesthetic)
            raise _clash(_name(layer), _name(other), aesthetic, computed)
    return joined


def add_legends(
    plot: ggplot, legends: Mapping[str, Legend], users_scales: set[Any], who: str
) -> None:
    for aesthetic, legend in legends.items():
        default, present = legend.scale(aesthetic), plot.scales.get_scales(aesthetic)
        if default and aesthetic not in users_scales:
            put(plot.scales, default)
        elif present:
            legend.label(present)
            _check_keys(who, default, present)


def join_guides(
    plot: ggplot, legends: Mapping[str, Legend], users_scales: set[Any]
) -> None:
    """Show alpha within the colour's guide, unless the user has touched either."""
    guided = plot.guides.color is not None or plot.guides.alpha is not None
    own_title = "alpha" in legends and plot.labels.alpha == legends["alpha"].title
    if own_title and not guided and "alpha" not in users_scales:
        legends["alpha"].absorb(plot.scales, legends)


def check_rank_axes(plot: ggplot, layer: Any) -> None:
    """Refuse a discrete scale on axes that show ranks, and warn of values there."""
    axes = [axis for axis, scale in layer.axes.items() if scale is UNIT_AXIS]
    for axis in layer.users_scales.intersection(axes):
        if isinstance(plot.scales.get_scales(axis), scale_discrete):
            raise PlotnineError(
                f"{layer.who} draws ranks from 0 to 1 on `{axis}`, so the names of a "
                "discrete scale would stand in the wrong places. Leave the scale out, "
                "and choose or order the categories in the data."
            )
    for other in plot.layers:
        if any(_has_raw_values(other, axis) for axis in axes):
            warn(
                f"{layer.who} draws ranks from 0 to 1, but {_name(other)} puts other "
                "values on the same axes. For points at their ranks, use "
                "`stat_pseudo_obs()`."
            )


def check_frame(ax: Any, layer: Any) -> None:
    """An animation draws every frame on the first one's axes, under its legends."""
    drawn = vars(ax).setdefault("plotnine_dist_legends", {})
    for aesthetic, legend in layer.shown.items():
        if drawn.setdefault(aesthetic, legend) != legend:
            fix = " Give every frame the same `max_ratio`." * (aesthetic == "alpha")
            raise PlotnineError(
                f"The {aesthetic} scale of a frame has different limits or labels from "
                f"those of the first frame.{fix}"
            )


def _is_hosted(layer: Any) -> bool:
    return hasattr(layer, "computed")


def _name(layer: Any) -> str:
    return layer.who if _is_hosted(layer) else type(layer.geom).__name__


def _wants(layer: Any, aesthetic: str) -> bool:
    return _is_hosted(layer) and aesthetic in layer.legends


def _uses(layer: Any, aesthetic: str) -> bool:
    """Whether a layer puts values on an aesthetic's scale."""
    if not len(layer.data) or aesthetic in layer.geom.aes_params:
        return False
    if aesthetic in compat.calculated({**layer.stat.DEFAULT_AES, **layer.mapping}):
        return True
    if _wants(layer, aesthetic):
        return True
    return aesthetic in layer.data and not compat.is_literal(layer.data[aesthetic])


def _has_raw_values(layer: Any, axis: str) -> bool:
    if _is_hosted(layer):
        return layer.stat.SPACE == "values"
    values = layer.data.get(axis, pd.Series(dtype=float))
    if is_discrete(values) or compat.is_literal(values):
        return False
    return values.dtype.kind in "if" and values.abs().max() > 1.5


def _check_keys(who: str, default: Any, users: Any) -> None:
    if isinstance(default, scale_discrete) and isinstance(users, ManualScale):
        values = users.palette(0)
        if isinstance(values, dict) and not set(default.final_limits) <= set(values):
            warn(
                f"{who}: The scale's `values` need the keys "
                f"{listing(default.final_limits)}; they have {listing(values)}."
            )


def _clash(who: str, other: str, aesthetic: str, computed: bool) -> PlotnineError:
    if computed:
        return PlotnineError(
            f"{who} and {other} need different {aesthetic} scales, and a plot has one. "
            "Let both compare the same levels in the same way, or draw two plots and "
            "join them with `|`."
        )
    instead = "color" if aesthetic == "fill" else "fill"
    constant = "0.5" if aesthetic == "alpha" else '"black"'
    return PlotnineError(
        f"{who} computes its own `{aesthetic}`, but {other} maps `{aesthetic}` too, "
        f"and a plot has one {aesthetic} scale. Give that layer a constant, as in "
        f"`{other}({aesthetic}={constant})`, or map its `{instead}`, `shape` or "
        "`linetype` instead."
    )
