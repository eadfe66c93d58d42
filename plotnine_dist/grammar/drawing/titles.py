"""Telling the titles that plotnine derives from mappings from those the user gave."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from plotnine import ggplot
from plotnine.iapi import labels_view

from ..compat import labels_of
from .fitting import GeneratedText, fit_titles


class _DerivedTitle(str):
    """A title that plotnine derived from a mapping, which a layer may replace."""


class _Titles(labels_view):
    """A plot's titles, which marks the derived ones as `_DerivedTitle`."""

    def get(self, name: str, default: str) -> str:
        """Return a title. One that `BuiltTitles.show_on` carried here counts once."""
        carried = vars(self).get("carried", {}).pop(name, None)
        return carried or super().get(name, default)

    def add_defaults(self, other: labels_view) -> None:
        derived: Any = {k: _DerivedTitle(text) for k, text in other.iter_set_fields()}
        super().add_defaults(labels_view(**derived))


def track_titles(plot: ggplot) -> None:
    """Make the plot mark every title that comes from a mapping and not from `labs`."""
    titles: dict[str, Any] = dict(plot.labels.iterfields())
    plot.labels = _Titles(**titles)


class BuiltTitles(NamedTuple):
    """The titles of a built plot, kept until it is drawn and their room is known."""

    labels: labels_view
    has_legend: bool

    @classmethod
    def of(cls, built: ggplot) -> BuiltTitles:
        scales = built.scales.non_position_scales()
        return cls(built.labels, any(scale.guide for scale in scales))

    def show_on(self, drawn: ggplot) -> None:
        """Wrap the titles to fit the plot being drawn, and make it show them."""
        fit_titles(drawn, *self)
        # Plotnine 0.16 builds a copy of a plot, but draws the original's own titles.
        if drawn.labels is not self.labels:
            names = ("title", "subtitle", "caption")
            vars(drawn.labels)["carried"] = {n: getattr(self.labels, n) for n in names}


def suggest_titles(
    plot: ggplot, titles: Mapping[str, str], mappings: Iterable[Mapping[str, Any]]
) -> None:
    """Set each of `titles` that the plot lacks, or only derived from `mappings`."""
    derived = [labels_of(mapping) for mapping in mappings]
    for name, title in titles.items():
        # A name that plotnine has no title for gets a dummy, and so is skipped.
        current = getattr(plot.labels, name, "a title of no aesthetic")
        labelled = filter(None, (labels.get(name, "") for labels in derived))
        is_derived = isinstance(current, _DerivedTitle) and current in labelled
        if current is None or is_derived:
            setattr(plot.labels, name, GeneratedText(title))


def add_to_caption(plot: ggplot, text: str) -> None:
    """Add each line of a text to the end of the caption, unless that already has it."""
    for line in text.split("\n"):
        caption = plot.labels.caption or ""
        # Compare without whitespace, as the caption may have been wrapped.
        if "".join(line.split()) not in "".join(caption.split()):
            plot.labels.caption = GeneratedText(f"{caption}\n{line}".strip())
