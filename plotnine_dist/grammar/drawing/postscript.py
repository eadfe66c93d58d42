"""Drawing in EPS and PS, which have no transparency.

Matplotlib drops the alpha there: a faint point gets its full colour, and the clear
pixels of an image erase what lies beneath.
"""

from __future__ import annotations

from copy import copy
from typing import Any

import numpy as np

from ...estimators.samples.sample import Array

_PAPER = np.ones(4)


def is_postscript(artist: Any, renderer: Any) -> bool:
    """Whether the artist's figure is being saved as EPS or PS."""
    # Only a vector canvas has a default file type of its own. Any other returns the
    # user's `savefig.format`, which says nothing about this drawing.
    draws_vectors = renderer.option_scale_image()
    return bool(draws_vectors and artist.figure.canvas.get_default_filetype() == "ps")


def opaque_marks(marks: Any) -> Any:
    """Return a copy of a collection, in the opaque colours it has on an empty panel."""
    faces, edges = marks.get_facecolor(), marks.get_edgecolor()
    beneath = panel_color(marks.axes)
    opaque = copy(marks)
    if len(faces):
        opaque.set_facecolor(blended(faces, beneath))
        beneath = _over(faces, beneath)
    if len(edges):
        opaque.set_edgecolor(blended(edges, beneath))
    return opaque


def panel_color(ax: Any) -> Array:
    """Return the RGBA colour of a panel's background, as seen on white paper."""
    return _over(np.array(ax.get_facecolor()), _PAPER)


def blended(colors: Array, beneath: Array) -> Array:
    """Return RGBA colours composited over `beneath`. Transparent ones stay so."""
    return np.where(colors[..., 3:] > 0, _over(colors, beneath), 0)


def _over(colors: Array, beneath: Array) -> Array:
    """Return the alpha compositing of RGBA colours over opaque ones."""
    alpha = colors[..., 3:]
    mixed = np.clip(alpha * colors + (1 - alpha) * beneath, 0, 1)
    mixed[..., 3] = 1
    return mixed
