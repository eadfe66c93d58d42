"""Plotnine's and mizani's private names, and what differs between their versions."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import nullcontext
from copy import deepcopy
from functools import partial
from types import SimpleNamespace
from typing import Any

import pandas as pd
from mizani._colors.hsluv import hsluv_to_rgb, rgb_to_hsluv
from plotnine import aes, composition, stage, theme_get
from plotnine._utils import SIZE_FACTOR, remove_missing
from plotnine._utils.ipython import is_inline_backend
from plotnine._utils.registry import Registry
from plotnine.facets.facet import eval_facet_vars
from plotnine.facets.facet_wrap import wrap_dims
from plotnine.geoms.geom import geom
from plotnine.layer import add_group, layer
from plotnine.mapping.aes import (
    ALL_AESTHETICS,
    NO_GROUP,
    POSITION_AESTHETICS,
    SCALED_AESTHETICS,
    rename_aesthetics,
)
from plotnine.mapping.evaluation import evaluate
from plotnine.scales.scale_manual import _scale_manual

__all__ = [
    "ALL_AESTHETICS",
    "NO_GROUP",
    "POSITION_AESTHETICS",
    "SCALED_AESTHETICS",
    "SIZE_FACTOR",
    "hsluv_to_rgb",
    "is_inline_backend",
    "remove_missing",
    "rename_aesthetics",
    "rgb_to_hsluv",
]

ManualScale = _scale_manual
#: The composition that `+` makes, from plotnine 0.16.
Wrap: Any = getattr(composition, "Wrap", composition.Compose)
_BEFORE_0_16 = hasattr(layer, "from_geom")
#: Whether `+` joins two plots.
ADDS_PLOTS = not _BEFORE_0_16
#: The attribute in which a stat or a geom keeps the arguments that it was made with.
_ARGUMENTS = "_kwargs" if _BEFORE_0_16 else "_raw_kwargs"


def registered(name: str) -> Any:
    """Return the stat, geom or scale class that plotnine has under this name."""
    return Registry[name]


def arguments_of(component: Any, but: str) -> dict[str, Any]:
    """Return the keyword arguments of a stat or a geom, except the one named `but`."""
    return {k: v for k, v in getattr(component, _ARGUMENTS).items() if k != but}


def set_arguments(stat: Any, options: Mapping[str, Any]) -> None:
    """Change the stored arguments of a stat, which plotnine may apply again.

    Only those that it was made with are changed; no argument is added.
    """
    given = getattr(stat, _ARGUMENTS)
    setattr(stat, _ARGUMENTS, {k: options.get(k, v) for k, v in given.items()})


def layer_of_geom(component: Any) -> layer:
    """Return the layer that plotnine itself makes of a geom."""
    return component.to_layer() if _BEFORE_0_16 else layer(geom=component)


def layer_of_stat(stat: Any) -> layer:
    """Return a layer for a copy of the stat.

    If its `geom` is an object, the layer gets the arguments of both, and the stat's
    win.
    """
    kind, arguments = stat.params["geom"], arguments_of(stat, but="geom")
    stat = deepcopy(stat)
    if isinstance(kind, geom):
        mapping = arguments["mapping"] or kind.mapping
        data = kind.data if arguments["data"] is None else arguments["data"]
        arguments = arguments_of(kind, but="stat") | arguments
        kind, arguments = type(kind), arguments | {"mapping": mapping, "data": data}
    return layer_of_geom(kind(stat=stat, **arguments))


def given_data(layer: Any, plot: Any) -> Any:
    """Return a layer's table as the user gave it, before plotnine converts it."""
    return plot.data if layer._data is None or callable(layer._data) else layer._data


def groups_of(rows: pd.DataFrame) -> Any:
    """Return the group number that plotnine gives each row."""
    return add_group(rows)["group"].to_numpy()


def is_literal(column: Any) -> bool:
    """Return whether the values were wrapped in `I`, so that no scale maps them."""
    return str(getattr(column, "dtype", "")).startswith("asis[")


def is_polar(coord: Any) -> bool:
    return getattr(coord, "_projection", None) is not None


def evaluate_start(
    mapping: Mapping[str, Any], data: pd.DataFrame, environment: Any
) -> pd.DataFrame:
    """Return a column for each aesthetic that is mapped before the stat."""
    expressions = starting(mapping)
    in_order = {name: expressions[name] for name in mapping if name in expressions}
    return evaluate(in_order, data, environment)


def evaluate_one(expression: Any, data: pd.DataFrame, environment: Any) -> pd.Series:
    return evaluate({"value": expression}, data, environment)["value"]


def facet_values(name: str, data: pd.DataFrame, environment: Any) -> pd.Series | None:
    """Return the values of a facet's column or expression; None if the data lack it."""
    return eval_facet_vars(data, [name], environment).get(name)


def starting(mapping: Mapping[str, Any]) -> dict[str, Any]:
    """Return the expression of each aesthetic that is mapped before the stat."""
    return aes(**mapping)._starting


def calculated(mapping: Mapping[str, Any]) -> dict[str, Any]:
    """Return the expression of each aesthetic that is mapped after the stat."""
    return aes(**mapping)._calculated


def staged(mapping: Mapping[str, Any]) -> dict[str, Any]:
    """Return the mappings that name a stage, as `after_stat` does."""
    return {name: value for name, value in mapping.items() if isinstance(value, stage)}


def built(plot: Any) -> tuple[Any, Any, Any]:
    """Build a copy of the plot, undrawn, and return its layers, scales and layout."""
    if _BEFORE_0_16:
        plot = deepcopy(plot)
        plot._build_objs = SimpleNamespace()  # a copy shares it with the original
    # Plotnine draws with pandas 3's copy-on-write, on pandas 2 too.
    old_pandas = pd.__version__.startswith("2.")
    with pd.option_context("mode.copy_on_write", True) if old_pandas else nullcontext():
        if _BEFORE_0_16:
            plot._build()
        else:
            plot = plot.build()
    return plot.layers, plot.scales, plot.layout


def keep_build_private(plot: Any) -> None:
    """Keep what is being built out of the plot that this one was copied from.

    In plotnine 0.15 the two share one record of the build. So saving would leave
    functions in the user's plot that cannot be pickled, and all the computed rows.
    """
    if _BEFORE_0_16:
        shared = plot._build_objs
        plot._build_objs = SimpleNamespace(**vars(shared))
        vars(shared).clear()


def add_theme_while_drawing(plot: Any, more: Any) -> None:
    """Add to the theme from a facet's `setup`, without changing the user's object."""
    plot.theme = plot.theme + more
    # Plotnine 0.16 has already set up the theme that was just replaced.
    if not _BEFORE_0_16:
        background = plot._gridspec.patch
        plot.theme._setup(plot)
        plot.theme.targets.plot_background = background


def keep_theme_off_panels(guide: Any) -> None:
    """Keep a guide from applying its theme to the panels.

    That is wasted work, as the plot's own theme styles them again afterwards.
    """
    if _BEFORE_0_16:
        guide.theme.axs = []


def share_of_figure(plot: Any) -> tuple[float, float] | None:
    """Return the shares of the figure's width and height that a plot takes.

    It is None until the plot has been given its place in a figure.
    """
    grid = getattr(plot, "_gridspec", None)
    return None if grid is None else tuple(grid.bbox_relative.size)


def is_layout(part: Any) -> bool:
    """Return whether it is a `plot_layout`, which plotnine has from 0.16."""
    return isinstance(part, getattr(composition, "plot_layout", ()))


def grid_of(composed: Any) -> tuple[int, int]:
    """Return the numbers of columns and of rows in which a composition is drawn."""
    layout = getattr(composed, "layout", None)  # the user's, from plotnine 0.16
    ncol, nrow = (layout.ncol, layout.nrow) if layout else (None, None)
    if isinstance(composed, composition.Beside):
        return ncol or len(composed), nrow or 1
    if isinstance(composed, composition.Stack):
        return ncol or 1, nrow or len(composed)
    if ncol and nrow:  # even if they are too few, which plotnine reports as it draws
        return ncol, nrow
    nrow, ncol = wrap_dims(len(composed), nrow, ncol)
    return ncol, nrow


def composition_around(plot: Any) -> Any:
    """Return the outermost composition that is drawing a plot.

    It is None for a plot that is drawn alone, and always before plotnine 0.16.
    """
    owner = getattr(getattr(plot, "figure", None), "_owner", None)
    return owner if isinstance(owner, composition.Compose) else None


def add_theme_to_drawn(part: Any, more: Any) -> None:
    """Add to the themes of a composition that is being drawn, and of all within it."""
    part.theme.add_theme(more)
    for item in part if isinstance(part, composition.Compose) else ():
        add_theme_to_drawn(item, more)


def theme_of(plot: Any) -> Any:
    """Return the theme that gives a plot or a composition its size."""
    if not hasattr(plot, "last_plot"):
        return plot.theme
    # In 0.16, a composition's `theme` stays what it was when first asked for.
    return plot.last_plot.theme if _BEFORE_0_16 else theme_get() + plot.annotation.theme


def transform_of(scale: Any) -> Any:
    """Return the mizani transform of a continuous scale."""
    return scale._trans


def set_transform(scale: Any, transform: Any) -> None:
    scale._trans = transform


def trained_range(scale: Any) -> tuple[float, float] | None:
    """Return the range that a continuous scale was trained on; None if untrained."""
    return None if scale._range.is_empty() else scale._range.range


def text_of(area: Any) -> Any:
    """Return the Text artist within a matplotlib TextArea, which a theme styles."""
    return area.get_children()[0]


def set_columns(facet: Any, ncol: int) -> None:
    facet._ncol = ncol


def show_figure(figure: Any) -> None:
    """Show a figure that pyplot has closed.

    From matplotlib 3.11, a closed figure has no manager, and pyplot can adopt it again.
    """
    from matplotlib import _pylab_helpers, pyplot

    if figure.canvas.manager is None:
        pyplot.figure(figure)
    else:
        _pylab_helpers.Gcf.set_active(figure.canvas.manager)
    pyplot.show()


def is_plain(scale: Any) -> bool:
    """Return whether a continuous scale has no transform."""
    return type(transform_of(scale)).__name__ == "identity_trans"


def labels_of(mapping: Mapping[str, Any]) -> Any:
    """Return the titles that plotnine makes up from a mapping."""
    return aes(**mapping).labels


def set_aspect_ratio(facet: Any, ratio: float) -> None:
    """Set the panels' aspect ratio while a plot is being drawn.

    Adding it to the theme at that point would copy the whole figure.
    """
    facet._aspect_ratio = partial(float, ratio)
