"""The animation behind `tour`. Import it where it is used: it loads matplotlib."""

from __future__ import annotations

import base64
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, Self

import numpy as np
import pandas as pd
from matplotlib.animation import FuncAnimation, writers
from plotnine import ggplot

from ..estimators.samples.planes import path_of_planes
from ..grammar.drawing.canvas import Canvas
from ..grammar.drawing.loadings import draw_loadings
from ..grammar.hosting.stat_layer import StatLayer
from ..tables.messages import PlotnineError

_FRAME_MILLISECONDS = 100


class TourLayer(StatLayer):
    """A layer of projected points that can show any plane of a path of planes.

    Its axes are wide enough for the points in all of those planes.
    """

    frames: int
    seed: int

    @classmethod
    def of(cls, layer: Any, frames: int, seed: int) -> Self:
        tour_layer = cls.hosting(layer)
        tour_layer.frames, tour_layer.seed = frames, seed
        return tour_layer

    def compute_position(self, layout: Any) -> None:
        if not (plane := self.computed.plane):
            raise PlotnineError("tour: The plot has no estimate to turn.")
        super().compute_position(layout)
        rng = np.random.default_rng(self.seed)
        self.planes = path_of_planes(plane.loadings, self.frames, rng)
        points = self.data[plane.columns].to_numpy()
        reach = max(np.abs(points @ loadings).max() for loadings in self.planes)
        self.data = self.data.assign(xmin=-reach, xmax=reach, ymin=-reach, ymax=reach)

    def draw_plane(self, canvas: Canvas) -> None:
        """Register the panel with its figure, so that `Film` draws its loadings."""
        vars(canvas.ax.figure).setdefault("tour_panels", []).append((self, canvas, []))

    def turn(self, canvas: Canvas, frame: int) -> list[Any]:
        """Move a panel's points to a frame's plane, and return the new artists."""
        plane, ax = replace(self.computed.plane, loadings=self.planes[frame]), canvas.ax
        for points in ax.collections:
            rows = getattr(points, "rows", pd.DataFrame())
            if plane.columns[0] in rows:
                points.set_offsets(rows[plane.columns].to_numpy() @ plane.loadings)
        before = set(ax.get_children())
        draw_loadings(canvas, plane)
        return [artist for artist in ax.get_children() if artist not in before]


class Film(FuncAnimation):
    """The animation of a plot that has a `TourLayer`."""

    def __init__(self, plot: ggplot) -> None:
        self.figure = plot.draw()
        self.figure.draw_without_rendering()
        self.figure.set_layout_engine("none")  # or each frame would be laid out anew
        self._panels = vars(self.figure).pop("tour_panels")
        #: Each frame's loadings, indexed [frame, variable, axis].
        self.planes = self._panels[0][0].planes
        frames = len(self.planes)
        super().__init__(
            self.figure, self.show_frame, frames, interval=_FRAME_MILLISECONDS
        )
        # Keep matplotlib from warning about an animation that is never played.
        self._draw_was_started = True
        self.show_frame(0)

    def show_frame(self, frame: int) -> list[Any]:
        """Show one frame's plane on `figure`."""
        for layer, canvas, loadings in self._panels:
            for artist in loadings:
                artist.remove()
            loadings[:] = layer.turn(canvas, frame)
        return []

    def save(
        self, filename: Any, writer: Any = None, *args: Any, **options: Any
    ) -> None:
        """Save the film as matplotlib does. GIF and HTML need no external program."""
        suffix = Path(filename).suffix.lower()
        if writer is None and suffix in (".html", ".htm"):
            Path(filename).write_text(self.to_jshtml(), encoding="utf-8")
            return
        if writer is None:
            writer = "pillow" if suffix in (".gif", ".webp", ".png") else "ffmpeg"
        if isinstance(writer, str) and not writers.is_available(writer):
            raise PlotnineError(
                f"tour: Saving as {suffix!r} needs the program {writer}. Install it, "
                'or save as ".gif" or ".html".'
            )
        super().save(filename, writer, *args, **options)

    def _repr_html_(self) -> str:
        with TemporaryDirectory() as folder:
            self.save(path := Path(folder) / "tour.gif", dpi=80)
            data = base64.b64encode(path.read_bytes()).decode()
        return f'<img alt="A tour of a point cloud" src="data:image/gif;base64,{data}">'
