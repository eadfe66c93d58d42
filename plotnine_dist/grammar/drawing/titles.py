"""Telling the titles that plotnine made up from those that the user gave."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from plotnine import ggplot
from plotnine.iapi import labels_view

from ..compat import labels_of
from .fitting import OurText, fit_titles


class _MadeUp(str):
    """A title that was taken from a mapping."""


class _Titles(labels_view):
    def get(self, name: str, default: str) -> str:
        """A title that was `carried` here counts once, for the drawing at hand."""
        carried = vars(self).get("carried", {}).pop(name, None)
        return carried or super().get(name, default)

    def add_defaults(self, other: labels_view) -> None:
        made_up: Any = {k: _MadeUp(text) for k, text in other.iter_set_fields()}
        super().add_defaults(labels_view(**made_up))


def track_titles(plot: ggplot) -> None:
    """From now on, mark each title that the plot gets other than from `labs`."""
    titles: dict[str, Any] = dict(plot.labels.iterfields())
    plot.labels = _Titles(**titles)


class Titled(NamedTuple):
    """The titles of a built plot. Only once it is drawn is their room known."""

    labels: labels_view
    has_legend: bool

    @classmethod
    def of(cls, built: ggplot) -> Titled:
        scales = built.scales.non_position_scales()
        return cls(built.labels, any(scale.guide for scale in scales))

    def show_on(self, drawn: ggplot) -> None:
        fit_titles(drawn, *self)
        # Plotnine 0.16 builds a copy of a plot, but draws the original's own titles.
        if drawn.labels is not self.labels:
            names = ("title", "subtitle", "caption")
            vars(drawn.labels)["carried"] = {n: getattr(self.labels, n) for n in names}


def suggest_titles(
    plot: ggplot, titles: Mapping[str, str], mappings: Iterable[Mapping[str, Any]]
) -> None:
    """Set each title that is missing, or was made up from one of the mappings."""
    made_up = [labels_of(mapping) for mapping in mappings]
    for name, title in titles.items():
        current = getattr(plot.labels, name, "a title of no aesthetic")
        labelled = filter(None, (labels.get(name, "") for labels in made_up))
        if current is None or (isinstance(current, _MadeUp) and current in labelled):
            setattr(plot.labels, name, OurText(title))


def add_to_caption(plot: ggplot, text: str) -> None:
    """Put a line under the figure, after any of the user's."""
    caption = plot.labels.caption or ""
    if "".join(text.split()) not in "".join(caption.split()):  # however it is broken
        plot.labels.caption = OurText(f"{caption}\n{text}".strip())
