"""Facets whose panels a stat fills from one estimate, and names for panels."""

from __future__ import annotations

import re
from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.api.types import is_list_like
from plotnine import aes, ggplot, stage

from .. import compat
from .layout import PlotAwareFacet

#: A layer adds this column to get its rows once, and not repeated for each panel.
ONCE = "_plotnine_dist_once"


class FilledFacet(PlotAwareFacet):
    """A facet that can leave it to the stat to fill the panels."""

    #: The aesthetics that the facet maps itself, for a stat that fills its panels.
    MAPS: set[str] = set()

    def prepare(self, plot: ggplot, layers: Any) -> None:
        for layer in layers:
            if ONCE not in layer.data:
                evaluate_early(layer, plot.environment)

    def map(self, data: pd.DataFrame, layout: pd.DataFrame) -> pd.DataFrame:
        if ONCE in data:
            panels = pd.Series(1, range(len(data)))
            data = data.drop(columns=ONCE).reset_index(drop=True)
        else:
            data, panels = self.repeat(data, layout)
        kind = pd.CategoricalDtype(layout["PANEL"].cat.categories, ordered=True)
        return data.assign(PANEL=panels.astype(kind))

    def repeat(
        self, data: pd.DataFrame, layout: pd.DataFrame
    ) -> tuple[pd.DataFrame, pd.Series]:
        """Return an ordinary layer's rows repeated for its panels, and their panels."""
        rows = np.tile(np.arange(len(data)), len(layout))
        panels = np.repeat(layout["PANEL"].to_numpy(int), len(data))
        return data.iloc[rows].reset_index(drop=True), pd.Series(panels)


class PairsFacet(FilledFacet):
    """A panel for each pair of `variables`."""

    MAPS = {"x", "y"}
    variables: list[Hashable]


class CompareFacet(FilledFacet):
    """A panel for each of some `levels` of a `column`."""

    MAPS = {"compare"}
    column: Hashable
    levels: list[Any]
    #: The level that each panel's level is compared with; None for all other rows.
    against: Any

    def samples_in(self, data: pd.DataFrame) -> pd.Series:
        """Return each row's level."""
        raise NotImplementedError


class ComponentsFacet(FilledFacet):
    """A panel for each of `components`, in order."""

    components: tuple[str, ...]


def triangle_of(layer: Any) -> str:
    """Return the triangle of a matrix that `in_panels` set for a layer, or "both"."""
    return getattr(layer, "triangle", "both")


def stack_panels(by_panel: Mapping[int, pd.DataFrame], layout: Any) -> pd.DataFrame:
    """Concatenate the panels' frames, with the PANEL column that plotnine expects."""
    frames = [frame.assign(PANEL=p) for p, frame in by_panel.items() if len(frame)]
    data = pd.concat(frames or [pd.DataFrame({"PANEL": []})], ignore_index=True)
    panels = layout.layout["PANEL"].cat.categories
    return data.assign(PANEL=pd.Categorical(data["PANEL"], panels, ordered=True))


def panel_name(layout: Any, panel: int) -> str:
    """Return a panel's name for a message, such as "panel species = Adelie"."""
    details = next(d for d in layout.get_details() if d.panel == panel)
    parts = [f"{name} = {value}" for name, value in details.variables.items()]
    if len(layout.layout) == 1 and not parts:
        return "the only panel"
    return f"panel {', '.join(parts)}"


def words_in(expression: Any) -> set[str]:
    """Return the names that a mapping's expression may refer to."""
    return set(re.findall(r"\w+", expression)) if isinstance(expression, str) else set()


def uses_matrix(expression: Any, data: pd.DataFrame) -> bool:
    """Whether a mapping refers to the columns that a matrix makes for its x and y."""
    has_word = bool(words_in(expression) & {"panel_x", "panel_y"})
    return has_word and expression not in data


class _Column(str):
    """The name of a column of evaluated values, which remembers their `expression`."""

    expression: Any


def evaluate_early(layer: Any, environment: Any) -> None:
    """Evaluate a layer's mapped vectors and expressions into columns of its data.

    They are then repeated for each panel along with the rows. An expression that uses
    `panel_x` or `panel_y` is left alone, as those columns do not exist yet.
    """
    mapping, columns = aes(), {}
    mapping.update(layer.mapping)
    for name, value in compat.starting(mapping).items():
        expression = getattr(value, "expression", value)  # from an earlier build
        if isinstance(expression, str):
            is_column = expression in layer.data
            early = not is_column and not uses_matrix(expression, layer.data)
        else:
            early = is_list_like(expression) and len(expression) == len(layer.data)
        if early and len(layer.data):
            column = _Column(f"_plotnine_dist_{name}")
            column.expression = expression
            values = compat.evaluate_one(expression, layer.data, environment)
            columns[str(column)] = values.array
            staged = mapping[name] if isinstance(mapping[name], stage) else stage()
            mapping[name] = stage(column, staged.after_stat, staged.after_scale)
    layer.mapping, layer.data = mapping, layer.data.assign(**columns)
