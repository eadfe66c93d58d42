"""A light theme, for figures in which grey has a meaning and cannot be background."""

from __future__ import annotations

from typing import Any

from plotnine import (
    element_blank,
    element_line,
    element_rect,
    element_text,
    theme,
    theme_gray,
)


def lighten(plot: Any, **elements: Any) -> None:
    """Give a plot with plotnine's default theme a white panel. Other themes stay."""
    if type(plot.theme) is theme_gray:
        light = {
            "panel_background": element_blank(),
            "strip_background": element_rect(fill="#F2F2F2", color="none"),
            "legend_box_spacing": 0.005,
            "plot_caption_position": "plot",
            "legend_key": element_blank(),
            "axis_ticks": element_line(color="#999999", size=0.6),
            "axis_ticks_minor": element_blank(),
            "plot_caption": element_text(ha="left", color="#555555", ma="left"),
        }
        plot += theme(**light | elements)
