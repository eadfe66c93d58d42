"""Colours as RGBA arrays, and the rules of options that take a colour or a line type.

Matplotlib is imported where it is used, as plotnine does, to keep imports quick.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd

from ...estimators.samples.sample import Array
from ...estimators.support.rules import Rule

CLEAR = (0.0, 0.0, 0.0, 0.0)


def _is_color(value: Any) -> bool:
    from matplotlib.colors import is_color_like

    return is_color_like(value)


def _is_linetype(value: Any) -> bool:
    if isinstance(value, str) and value == "solid":  # without loading matplotlib
        return True
    from matplotlib.lines import Line2D

    try:
        Line2D([], [], linestyle=value)
    except (TypeError, ValueError):
        return False
    return True


COLOR = Rule(_is_color, "a colour")
LINETYPE = Rule(_is_linetype, 'a line type, such as "dashed"')


def rgba(color: Any, alpha: Any = 1, *, fade: Any = 1) -> Array:
    """Return a colour as RGBA.

    As in plotnine, `alpha` is the opacity of a colour that states none of its own, as
    "#ff000033" does. `fade` multiplies the opacity of any colour. A missing colour is
    fully transparent, and a missing `alpha` or `fade` counts as 1.
    """
    return _with_opacity(np.array(_channels(color)), alpha, fade)


def rgba_rows(colors: pd.Series, alpha: Any = 1, *, fade: Any = 1) -> Array:
    """Return `rgba` of each colour, indexed [row, channel].

    Each distinct colour is converted only once.
    """
    codes, distinct = pd.factorize(colors)  # a missing one has the code -1
    rows = np.array([*map(_channels, distinct), CLEAR])[codes]
    return _with_opacity(rows, alpha, fade)


def _channels(color: Any) -> tuple[float, float, float, float]:
    """Return a colour's RGBA, in which the opacity is NaN if the colour states none."""
    from matplotlib.colors import to_rgba

    if color is None or (isinstance(color, float) and np.isnan(color)):
        return CLEAR
    red, green, blue, opacity = to_rgba(color)
    if isinstance(color, str):
        is_stated = color.startswith("#") and len(color) == len("#rrggbbaa")
    else:
        is_stated = len(color) == len("rgba")
    return red, green, blue, opacity if is_stated or opacity < 1 else np.nan


def _with_opacity(channels: Array, alpha: Any, fade: Any) -> Array:
    """Apply `alpha` and `fade` to the results of `_channels`, in place."""
    alpha, fade = (np.nan_to_num(np.asarray(a, float), nan=1) for a in (alpha, fade))
    own = channels[..., 3]
    channels[..., 3] = np.where(np.isnan(own), alpha, own) * fade
    return channels
