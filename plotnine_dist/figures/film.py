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

_MILLISECONDS = 100


class Turning(StatLayer):
    """A layer whose axes hold all planes of a path, and which can show any of them."""

    frames: int
    seed: int

    @classmethod
    def of(cls, layer: Any, frames: int, seed: int) -> Self:
        turning = cls.hosting(layer)
        turning.frames, turning.seed = frames, seed
        return turning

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
        vars(canvas.ax.figure).setdefault("turning", []).append((self, canvas, []))

    def turn(self, canvas: Canvas, frame: int) -> list[Any]:
        """Move a panel's points, and draw the loadings, which are returned."""
        plane, ax = replace(self.computed.plane, loadings=self.planes[frame]), canvas.ax
        for points in ax.collections:
            rows = getattr(points, "rows", pd.DataFrame())
            if plane.columns[0] in rows:
                points.set_offsets(rows[plane.columns].to_numpy() @ plane.loadings)
        before = set(ax.get_children())
        draw_loadings(canvas, plane)
        return [artist for artist in ax.get_children() if artist not in before]


class Film(FuncAnimation):
    def __init__(self, plot: ggplot) -> None:
        self.figure = plot.draw()
        self.figure.draw_without_rendering()
        self.figure.set_layout_engine("none")  # or each frame would be laid out anew
        self._panels = vars(self.figure).pop("turning")
        #: Indexed [frame, variable, axis].
        self.planes = self._panels[0][0].planes
        frames = len(self.planes)
        super().__init__(self.figure, self.show_frame, frames, interval=_MILLISECONDS)
        self._draw_was_started = True  # one that is never played needs no warning
        self.show_frame(0)

    def show_frame(self, frame: int) -> list[Any]:
        """Turn `figure` to one of the planes."""
        for layer, canvas, loadings in self._panels:
            for artist in loadings:
                artist.remove()
            loadings[:] = layer.turn(canvas, frame)
        return []

    def save(
        self, filename: Any, writer: Any = None, *args: Any, **options: Any
    ) -> None:
        """Write the film as matplotlib does. A GIF or a web page needs no program."""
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
