"""Giving a plot the scales that its stats want, and finding what clashes with them."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import pandas as pd
from plotnine import aes, ggplot
from plotnine.scales.scale_continuous import scale_continuous
from plotnine.scales.scale_discrete import scale_discrete

from ...tables.columns import is_discrete, time_kind
from ...tables.messages import PlotnineError, listing, warn
from .. import compat
from ..compat import ManualScale
from .default_scales import UNIT_AXIS, Axis, Legend, replace_scale, require_calendar


def add_axes(plot: ggplot, axes: Mapping[str, Axis]) -> None:
    """Add each axis's scale, unless it has one or a plotnine layer maps data to it."""
    stock = [layer for layer in plot.layers if not _is_hosted(layer)]
    for axis, (kind, options) in axes.items():
        taken = any(axis in layer.mapping for layer in stock)
        if not taken and not plot.scales.get_scales(axis):
            plot.scales.append(compat.registered(f"scale_{axis}_{kind}")(**options))


def add_defaults(plot: ggplot, rows: pd.DataFrame, who: str, names: Any) -> None:
    """Let plotnine choose the scales of the mapped columns, and check any dates."""
    plot.scales.add_defaults(rows, aes(**{name: name for name in rows}))
    for axis in rows.columns.intersection(["x", "y"]):
        require_calendar(who, names.get(axis), rows[axis])
        discrete = isinstance(plot.scales.get_scales(axis), scale_discrete)
        if discrete and time_kind(rows[axis]):
            raise PlotnineError(
                f"{who} needs the dates on `{axis}` as values, but the axis is "
                "discrete. Convert the column with `pandas.to_datetime`."
            )


def users_colors(plot: ggplot) -> dict[str, Any]:
    """Return the user's own `color` and `fill` scales, before any layer adds one."""
    return {name: plot.scales.get_scales(name) for name in ("color", "fill")}


def joined_legends(plot: ggplot, layer: Any) -> dict[str, Legend]:
    """Return a layer's legends, each joined with those of the other layers.

    If the layers cannot share a scale for an aesthetic, raise an error. But if this
    layer's own mapping computes that aesthetic, only leave its legend out.
    """
    joined = {}
    for aesthetic, legend in layer.legends.items():
        others = [other for other in plot.layers if _uses(other, aesthetic)]
        wanted = [o.legends[aesthetic] for o in others if _has_legend(o, aesthetic)]
        # Start from the plot's first legend, so that every layer gets the same result.
        legend = wanted[0]
        for other in others:
            if _has_legend(other, aesthetic):
                legend = legend.joined(other.legends[aesthetic])
            elif (own := other.data.get(aesthetic)) is None or not legend.admits(own):
                legend = None
            if legend is None:
                break
        if legend is not None:
            is_color = aesthetic in layer.users_colors
            joined[aesthetic] = (
                _recolored(plot, layer, aesthetic, legend) if is_color else legend
            )
        elif aesthetic not in compat.calculated(layer.mapping):
            other = others[0] if other is layer else other
            computed = _has_legend(other, aesthetic)
            raise _clash_error(_name(layer), _name(other), aesthetic, computed)
    return joined


def _recolored(plot: ggplot, layer: Any, aesthetic: str, legend: Legend) -> Legend:
    """Return a legend in the user's colours for its samples, if there are any.

    One palette serves a whole paper, so it may be a scale of `color` or of `fill`.
    """
    own = layer.users_colors[aesthetic]
    (other,) = (
        scale for name, scale in layer.users_colors.items() if name != aesthetic
    )
    if other and not any(_uses(o, a) for o in plot.layers for a in other.aesthetics):
        other.guide = None  # or plotnine would warn that nothing is mapped to it
    return legend.recolored([own, other])


def add_legends(
    plot: ggplot, legends: Mapping[str, Legend], users_scales: set[Any], who: str
) -> None:
    """Add each legend's default scale, or label and check the scale that is there."""
    for aesthetic, legend in legends.items():
        default = legend.scale(aesthetic)
        present: Any = plot.scales.get_scales(aesthetic)
        if default and aesthetic not in users_scales:
            replace_scale(plot.scales, default)
        elif default and legend.replaces(present):
            default.name = present.name
            default.guide = present.guide and default.guide
            replace_scale(plot.scales, default)
        elif isinstance(present, scale_discrete) and isinstance(
            default, scale_continuous
        ):
            raise PlotnineError(
                f"{who} shows a number as `{aesthetic}`, so `{type(present).__name__}` "
                f"cannot apply. Leave it out, or use `{type(default).__name__}`. In a "
                "composition, add it with `+` to the other plots alone."
            )
        elif present:
            legend.label(present)
            _check_keys(who, legend, default, present)


def join_guides(
    plot: ggplot, legends: Mapping[str, Legend], users_scales: set[Any]
) -> None:
    """Merge the alpha guide into the colour guide, unless the user changed either."""
    guided = plot.guides.color is not None or plot.guides.alpha is not None
    own_title = "alpha" in legends and plot.labels.alpha == legends["alpha"].title
    if own_title and not guided and "alpha" not in users_scales:
        legends["alpha"].merge_guide(plot.scales, legends)


def check_rank_axes(plot: ggplot, layer: Any) -> None:
    """Refuse a discrete scale on an axis of ranks, and warn if raw values are on it."""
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
    """Refuse an animation's frame whose legends differ from the first frame's.

    Plotnine draws every frame on the first frame's axes, under its legends.
    """
    drawn = vars(ax).setdefault("plotnine_dist_legends", {})
    for aesthetic, legend in layer.shown.items():
        if drawn.setdefault(aesthetic, legend) != legend:
            fix = ""
            if aesthetic == "alpha":
                fix = " Give every frame the same `max_ratio`."
            raise PlotnineError(
                f"The {aesthetic} scale of a frame has different limits or labels from "
                f"those of the first frame.{fix}"
            )


def _is_hosted(layer: Any) -> bool:
    """Whether a layer runs one of this package's stats."""
    return hasattr(layer, "computed")


def _name(layer: Any) -> str:
    return layer.who if _is_hosted(layer) else type(layer.geom).__name__


def _has_legend(layer: Any, aesthetic: str) -> bool:
    """Whether a layer asks for a legend of its own for an aesthetic."""
    return _is_hosted(layer) and aesthetic in layer.legends


def _uses(layer: Any, aesthetic: str) -> bool:
    """Whether a layer puts values on an aesthetic's scale."""
    if not len(layer.data) or aesthetic in layer.geom.aes_params:
        return False
    if aesthetic in compat.calculated({**layer.stat.DEFAULT_AES, **layer.mapping}):
        return True
    if _has_legend(layer, aesthetic):
        return True
    return aesthetic in layer.data and not compat.is_literal(layer.data[aesthetic])


def _has_raw_values(layer: Any, axis: str) -> bool:
    """Whether a layer puts data values, and not ranks, on an axis.

    A plotnine layer is taken to do so if it has a number beyond ±1.5.
    """
    if _is_hosted(layer):
        return layer.stat.MATRIX_AXES == "values"
    values = layer.data.get(axis, pd.Series(dtype=float))
    if is_discrete(values) or compat.is_literal(values):
        return False
    return values.dtype.kind in "if" and values.abs().max() > 1.5


def _check_keys(who: str, legend: Legend, default: Any, users: Any) -> None:
    """Warn if the user's manual scale lacks a value for any of the legend's levels."""
    if isinstance(default, scale_discrete) and isinstance(users, ManualScale):
        values = users.palette(0)
        if isinstance(values, dict) and not set(default.final_limits) <= set(values):
            keys = getattr(legend, "samples", ()) or default.final_limits
            warn(
                f"{who}: The scale's `values` need the keys "
                f"{listing(keys)}; they have {listing(values)}."
            )


def _clash_error(who: str, other: str, aesthetic: str, computed: bool) -> PlotnineError:
    """Return the error for two layers that cannot share an aesthetic's scale.

    `computed` says whether the `other` layer also computes the aesthetic.
    """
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
