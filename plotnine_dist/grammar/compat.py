"""Plotnine's and mizani's private names, and what differs between their versions."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import nullcontext
from copy import deepcopy
from types import SimpleNamespace
from typing import Any

import pandas as pd
from mizani._colors.hsluv import hsluv_to_rgb, rgb_to_hsluv
from plotnine import aes
from plotnine._utils import SIZE_FACTOR
from plotnine._utils.registry import Registry
from plotnine.layer import layer
from plotnine.mapping.aes import NO_GROUP, SCALED_AESTHETICS, make_labels
from plotnine.mapping.evaluation import evaluate
from plotnine.stats.stat import stat

__all__ = [
    "NO_GROUP",
    "SCALED_AESTHETICS",
    "SIZE_FACTOR",
    "hsluv_to_rgb",
    "make_labels",
    "rgb_to_hsluv",
]

_BEFORE_0_16 = hasattr(layer, "from_geom")


def registered(name: str) -> Any:
    """The stat, geom or scale class of this name."""
    return Registry[name]


def stock_layer(component: Any) -> layer:
    """The layer that plotnine itself makes of a stat or a geom."""
    if _BEFORE_0_16:
        return component.to_layer()
    keyword = "stat" if isinstance(component, stat) else "geom"
    return layer(**{keyword: component})


def evaluate_start(mapping: aes, data: pd.DataFrame, environment: Any) -> pd.DataFrame:
    """The aesthetics that are mapped before the stat."""
    return evaluate(mapping._starting, data, environment)


def evaluate_one(expression: Any, data: pd.DataFrame, environment: Any) -> pd.Series:
    return evaluate({"value": expression}, data, environment)["value"]


def starting(mapping: Mapping[str, Any]) -> dict[str, Any]:
    return aes(**mapping)._starting


def calculated(mapping: Mapping[str, Any]) -> dict[str, Any]:
    """The aesthetics that are mapped after the stat."""
    return aes(**mapping)._calculated


def built_layers(plot: Any) -> list[layer]:
    """The layers of a copy of the plot, built but not drawn."""
    plot = deepcopy(plot)
    plot._build_objs = SimpleNamespace()  # a copy shares it with the original
    # Plotnine draws with pandas 3's copy-on-write, on pandas 2 too.
    old_pandas = pd.__version__.startswith("2.")
    with pd.option_context("mode.copy_on_write", True) if old_pandas else nullcontext():
        plot._build()
    return plot._build_objs.layers


def transform_of(scale: Any) -> Any:
    """A continuous scale's mizani transform."""
    return scale._trans


def trained_range(scale: Any) -> tuple[float, float] | None:
    """What a continuous scale has seen of the data."""
    return None if scale._range.is_empty() else scale._range.range
