"""Columns of text beside the shapes, as a forest plot has for its estimates.

Import this module where it is used: it loads matplotlib.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.patches import Rectangle
from matplotlib.text import Text
from matplotlib.transforms import blended_transform_factory

from ..estimators.samples.sample import Array

#: The columns take at most 55% of a panel, and their text shrinks to fit that.
_MOST_SHARE = 0.55
#: The space before a bracket and after the last column, in font sizes. Other columns
#: have twice as much before them.
_GAP = 0.4
#: The distance that two lines of text need between their middles, in font sizes.
_LINE_HEIGHT = 1.15


class _Cell(NamedTuple):
    text: Text
    #: Its position on the axis of the groups.
    place: float


class TextColumns(Artist):
    """An invisible artist that makes room for columns of text, and lines them up.

    Each time the figure is drawn, it measures the text, and extends the axis of the
    values in every panel by that much. So the text covers nothing at any figure size.
    Its low z-order makes it draw before the axes do.
    """

    def __init__(self, axs: Sequence[Any], along: int, font_size: float) -> None:
        super().__init__()
        self.set(zorder=-2000, in_layout=False)
        #: `along` is the axis of the values on the page: 0 is across, and 1 is up.
        self.axs, self.along, self.font_size = axs, along, font_size
        #: The cells of each column, by its key and by "left" or "right" for its text.
        self.columns: dict[tuple[Any, str], list[_Cell]] = {}
        self.grounds: list[Rectangle] = []
        self.limits: list[tuple[float, float]] = []

    @classmethod
    def of(cls, axs: Sequence[Any], along: int, font_size: float) -> TextColumns:
        """Return the columns of these panels, which all layers share."""
        found = (artist for artist in axs[0].artists if isinstance(artist, cls))
        return next(found, None) or axs[0].add_artist(cls(axs, along, font_size))

    def add(self, key: Any, ax: Any, place: float, text: str, **style: Any) -> None:
        """Add a text to a column, at a `place` on the panel's axis of the groups.

        A bracket in it starts a second column. So "1.2 (0.4 to 2.1)" lines up at the
        last digit of its value, and at its bracket.
        """
        transforms = [ax.transAxes, ax.transData][:: -1 if self.along else 1]
        style |= {"rotation_mode": "anchor", "va": "center_baseline"}
        first, bracket, rest = text.partition(" (")
        for align, part in {"right": first, "left": bracket[1:] + rest}.items():
            if part:
                cell = ax.add_artist(Text(text=part, **style))
                cell.set(in_layout=False, zorder=1001)
                cell.set_transform(blended_transform_factory(*transforms))
                self.columns.setdefault((key, align), []).append(_Cell(cell, place))

    def draw(self, renderer: Any) -> None:
        if not self.limits:  # plotnine sets them after the layers have drawn
            self._prepare()
        pixels_per_point = renderer.points_to_pixels(1)
        pitch = self._pitch() / pixels_per_point
        room = min(ax.bbox.size[self.along] for ax in self.axs) / pixels_per_point
        size, widths = self.font_size, self._widths(self.font_size, renderer)
        # Over upright shapes, each column is a level line of text, if that fits.
        is_stacked = bool(self.along) and widths.max() + size <= pitch
        gaps = _GAP * np.array([1 + (align == "right") for _, align in self.columns])
        if is_stacked:
            widths, gaps = np.full(len(widths), size), np.full(len(gaps), _GAP / 2)
        else:
            needed = widths.sum() + size * (gaps.sum() + _GAP)
            size *= min(1, _MOST_SHARE * room / needed, pitch / (_LINE_HEIGHT * size))
            widths = self._widths(size, renderer)
        # Each column's end, in points from where the first begins.
        ends = np.cumsum(widths + gaps * size)
        total = ends[-1] + _GAP * size
        for (key, cells), end, width in zip(
            self.columns.items(), ends, widths, strict=True
        ):
            align = "center" if is_stacked else key[1]
            to_edge = {"center": end - width / 2, "right": total - end}
            to_edge["left"] = total - end + width
            rotation = 90 * (self.along and not is_stacked)
            for text, place in cells:
                at = 1 - self._share(text.axes, to_edge[align] * pixels_per_point)
                position = (place, at) if self.along else (at, place)
                text.set(position=position, ha=align, rotation=rotation)
        self._make_room(total * pixels_per_point)

    def _prepare(self) -> None:
        """Record the panels' own limits, and add the blank ground of the columns."""
        for ax in self.axs:
            self.limits.append(ax.get_ylim() if self.along else ax.get_xlim())
            ground = Rectangle((0, 0), 0, 0, facecolor="white", linewidth=0)
            ground.set(transform=ax.transAxes, zorder=1000, in_layout=False)
            self.grounds.append(ax.add_artist(ground))

    def _share(self, ax: Any, pixels: float) -> float:
        """Return a length as a share of the panel's, along the axis of the values."""
        return min(pixels / ax.bbox.size[self.along], 0.9)

    def _pitch(self) -> float:
        """Return the least distance, in pixels, between two cells of a column."""
        least = min(ax.bbox.size[1 - self.along] for ax in self.axs)
        for cells in self.columns.values():
            for ax in self.axs:
                places = np.unique([c.place for c in cells if c.text.axes is ax])
                pixels = ax.transData.transform(np.column_stack([places, places]))
                least = np.abs(np.diff(pixels[:, 1 - self.along])).min(initial=least)
        return least

    def _widths(self, font_size: float, renderer: Any) -> Array:
        """Give all text this size, and return each column's width in points."""
        widths = []
        for cells in self.columns.values():
            for cell in cells:
                cell.text.set(fontsize=font_size, rotation=0)
            distinct = {cell.text.get_text(): cell.text for cell in cells}.values()
            widths.append(max(t.get_window_extent(renderer).width for t in distinct))
        return np.array(widths) / renderer.points_to_pixels(1)

    def _make_room(self, pixels: float) -> None:
        """Extend each panel's axis of the values by this length, on a blank ground."""
        for ax, (low, high), ground in zip(
            self.axs, self.limits, self.grounds, strict=True
        ):
            share = self._share(ax, pixels)
            extended = low, low + (high - low) / (1 - share)
            if self.along:
                ax.set_ylim(extended)
                ground.set_bounds(0, 1 - share, 1, share)
            else:
                ax.set_xlim(extended)
                ground.set_bounds(1 - share, 0, share, 1)


class _TickShrinker(Artist):
    """An invisible artist that shrinks the names along y until they do not overlap."""

    def __init__(self, axs: Sequence[Any]) -> None:
        super().__init__()
        self.set(zorder=-2000, in_layout=False)
        self.axs = axs
        self.full_sizes: dict[Text, float] = {}

    def draw(self, renderer: Any) -> None:
        for ax in self.axs:
            ticks = ax.get_yticks()
            pixels = ax.transData.transform(np.column_stack([ticks, ticks]))[:, 1]
            pitch = np.abs(np.diff(pixels)).min(initial=np.inf)
            most = pitch / renderer.points_to_pixels(_LINE_HEIGHT)
            for label in ax.get_yticklabels():
                full = self.full_sizes.setdefault(label, label.get_fontsize())
                label.set_fontsize(min(full, most))


def fit_tick_labels(axs: Sequence[Any]) -> None:
    """Make the panels' names along y shrink where they would overlap."""
    if not any(isinstance(artist, _TickShrinker) for artist in axs[0].artists):
        axs[0].add_artist(_TickShrinker(axs))
