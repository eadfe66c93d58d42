"""Giving a plot a stat's scales and titles, and finding what clashes with them."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import pandas as pd
from plotnine import aes, ggplot, scale_color_manual
from plotnine.scales.scale_discrete import scale_discrete

from ..tables.columns import is_discrete, levels_of
from ..tables.messages import PlotnineError, listing, warn
from . import compat
from .default_scales import UNIT_AXIS, put
from .orientation import transpose_keys
from .text import as_typed

if TYPE_CHECKING:
    from .dist_stat import DistStat


def add_position_scales(plot: ggplot, stat: DistStat) -> None:
    """Set up an axis, unless it has a scale or a stock layer puts data on it."""
    stock = [layer for layer in plot.layers if not _is_hosted(layer)]
    for axis, (kind, options) in _oriented(stat, stat.position_scales()).items():
        taken = any(axis in layer.mapping for layer in stock)
        if not taken and not plot.scales.get_scales(axis):
            plot.scales.append(compat.registered(f"scale_{axis}_{kind}")(**options))


def add_computed_scales(plot: ggplot, layer: Any, users_scales: set[Any]) -> None:
    for aesthetic, scale in _computed_scales(layer).items():
        for other in plot.layers:
            if other is not layer and _clashes(other, aesthetic, scale):
                raise _clash(_name(layer), _name(other), aesthetic)
        if aesthetic in users_scales:
            _lend_labels(scale, plot.scales.get_scales(aesthetic))
            _check_keys(_name(layer), scale, plot.scales.get_scales(aesthetic))
        else:
            put(plot.scales, scale)


def add_labels(plot: ggplot, stat: DistStat) -> None:
    """Replace the titles that plotnine made up, and keep those from `labs`."""
    labels = {}
    for name, column in compat.starting({**stat.mapping, **plot.mapping}).items():
        if isinstance(column, str) and name in stat.mapping:
            labels[name] = as_typed(column)
    ours = {"x", "y", *stat.DEFAULT_AES} - set(compat.calculated(stat.mapping))
    for name, label in _oriented(stat, stat.default_labels()).items():
        if name in ours:
            labels[name] = label
    mappings = (plot.mapping, stat.mapping, type(stat).DEFAULT_AES)
    made_up = [compat.make_labels(aes(**mapping)) for mapping in mappings]
    for name, label in labels.items():
        automatic = [None, *(getattr(titles, name, None) for titles in made_up)]
        if getattr(plot.labels, name, "no title") in automatic:
            setattr(plot.labels, name, label)


def check_rank_axes(plot: ggplot, stat: DistStat) -> None:
    """Warn if another layer puts the user's values on axes that show ranks."""
    axes = [
        a for a, s in _oriented(stat, stat.position_scales()).items() if s is UNIT_AXIS
    ]
    for layer in plot.layers:
        if any(_has_raw_values(layer, axis) for axis in axes):
            warn(
                f"{stat.who} draws ranks from 0 to 1, but {_name(layer)} puts other "
                "values on the same axes. For points at their ranks, use "
                "`stat_pseudo_obs()`."
            )


def _has_raw_values(layer: Any, axis: str) -> bool:
    if _is_hosted(layer):
        return not layer.stat.ORDINAL
    values = layer.data.get(axis, pd.Series(dtype=float))
    return values.dtype.kind in "if" and values.abs().max() > 1.5


def _check_keys(who: str, default: Any, users: Any) -> None:
    if isinstance(users, scale_color_manual) and isinstance(default, scale_discrete):
        values = users.palette(0)
        if isinstance(values, dict) and not set(default.final_limits) <= set(values):
            warn(
                f"{who}: The scale's `values` need the keys "
                f"{listing(default.final_limits)}; they have {listing(values)}."
            )


def _oriented(stat: DistStat, upright: dict[str, Any]) -> dict[str, Any]:
    return transpose_keys(upright) if stat.flipped else upright


def _is_hosted(layer: Any) -> bool:
    return getattr(layer.stat, "hosted", False)


def _name(layer: Any) -> str:
    return layer.stat.who if _is_hosted(layer) else type(layer.geom).__name__


def _computed_scales(layer: Any) -> dict[str, Any]:
    """The default scale of each aesthetic that a layer's stat computes."""
    if not _is_hosted(layer) or not len(layer.data):
        return {}
    scales = {scale.aesthetics[0]: scale for scale in layer.stat.default_scales()}
    return {name: s for name, s in scales.items() if name in layer.stat.DEFAULT_AES}


def _clashes(other: Any, aesthetic: str, scale: Any) -> bool:
    """Whether another layer puts values on an aesthetic that the scale cannot show."""
    if theirs := _computed_scales(other).get(aesthetic):
        return (type(theirs), theirs.limits) != (type(scale), scale.limits)
    if not len(other.data) or aesthetic in other.geom.aes_params:
        return False
    if aesthetic in compat.calculated({**other.stat.DEFAULT_AES, **other.mapping}):
        return True
    return aesthetic in other.data and not _can_share(scale, other.data[aesthetic])


def _lend_labels(default: Any, users: Any) -> None:
    """Let the user's scale speak of samples and ratios, unless it has its own words."""
    same_kind = isinstance(default, scale_discrete) == isinstance(users, scale_discrete)
    if same_kind and users.labels is True and default.labels is not True:
        users.labels = default.labels
        if users.breaks is True:
            users.breaks = default.breaks


def _can_share(scale: Any, column: pd.Series) -> bool:
    """Whether another layer's values are all among a computed scale's levels."""
    return (
        isinstance(scale, scale_discrete)
        and is_discrete(column)
        and set(levels_of(column)) <= set(scale.final_limits)
    )


def _clash(who: str, other: str, aesthetic: str) -> PlotnineError:
    instead = "color" if aesthetic == "fill" else "fill"
    constant = "0.5" if aesthetic == "alpha" else '"black"'
    return PlotnineError(
        f"{who} computes its own `{aesthetic}`, but {other} maps `{aesthetic}` too, "
        f"and a plot has one {aesthetic} scale. Give that layer a constant, as in "
        f"`{other}({aesthetic}={constant})`, or map its `{instead}`, `shape` or "
        "`linetype` instead."
    )
