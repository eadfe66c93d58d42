"""Data for tests, and ways to look at a drawn plot."""

import warnings
from contextlib import contextmanager
from copy import deepcopy
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.text import Text
from plotnine import data as plotnine_data
from plotnine.exceptions import PlotnineWarning

ROOT = Path(__file__).parents[1]
PENGUINS = plotnine_data.penguins.dropna().reset_index(drop=True)
MEASURES = ["bill_length_mm", "bill_depth_mm", "flipper_length_mm", "body_mass_g"]


def paper_data(name):
    """One of the papers' own data sets, which this project may not ship."""
    path = ROOT.parent / "shared" / "data" / name
    if not path.exists():
        pytest.skip(f"the papers' data set {name} is not here")
    return pd.read_csv(path)


def namespace():
    """The names that the examples in docstrings take for granted."""
    found = {}
    for module in ("plotnine", "plotnine.data", "plotnine_dist"):
        exec(f"from {module} import *", found)
    return found


def draw(plot):
    """The laid-out figure of a copy of the plot."""
    figure = deepcopy(plot).draw()
    figure.draw_without_rendering()
    return figure


def texts(plot):
    return [
        t.get_text()
        for t in draw(plot).findobj(Text)
        if t.get_visible() and t.get_text()
    ]


def pixels(plot):
    from matplotlib.backends.backend_agg import FigureCanvasAgg

    canvas = FigureCanvasAgg(deepcopy(plot).draw())
    canvas.draw()
    return np.array(canvas.buffer_rgba())


def artists(ax):
    return [*ax.collections, *ax.images, *ax.lines, *ax.texts]


def vertices(ax, i=0):
    """The outlines in a panel's i-th collection."""
    return [path.vertices for path in ax.collections[i].get_paths()]


@contextmanager
def messages():
    """Collect the text of PlotnineWarnings; any other warning stays an error."""
    found = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PlotnineWarning)
        yield found
    found.extend(str(warning.message) for warning in caught)
