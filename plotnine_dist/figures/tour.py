"""An animation that turns a projection of many variables through many planes."""

from __future__ import annotations

from typing import Any

from plotnine import coord_fixed, ggplot, labs

from ..estimators.chance.resampling import fixed_seed
from ..estimators.support.rules import RANDOM_STATE, RandomState, whole
from ..geoms.geom_cloud import geom_cloud
from ..tables.messages import PlotnineError, check_arguments

RULES = {"frames": whole(2, 2000), "random_state": RANDOM_STATE}


def tour(plot: ggplot, frames: int = 60, *, random_state: RandomState = 0) -> Any:
    """Turn an oblique view through a smooth path of planes, and back to the first.

    The estimate is made once, so the points keep their colours. The axes keep their
    limits too.

    Parameters
    ----------
    plot : ggplot
        With one layer of points that has a ``projection`` of three or more variables.
    frames : int
        The number of planes. About 15 for each variable turn slowly enough to follow.
    random_state : int, Generator or None
        The seed for the path.

    Returns
    -------
    matplotlib.animation.FuncAnimation
        It plays in a notebook, and ``save("tour.gif")`` writes it. Its ``planes`` are
        each frame's loadings, any of which can be given as a ``projection``.

    Examples
    --------
    >>> measures = ["bill_length_mm", "bill_depth_mm", "body_mass_g"]
    >>> view = mixdecomp_plot(penguins, measures, "sex", projection="best")
    >>> film = tour(view, frames=30)
    """
    from .film import Film, TourLayer

    check_arguments("tour", RULES, frames=frames, random_state=random_state)
    layers = getattr(plot, "layers", [])
    oblique = [
        i
        for i, layer in enumerate(layers)
        if layer.stat.params.get("projection") is not None
        and isinstance(layer.geom, geom_cloud)
        and len(layer.stat.params["variables"]) > 2
    ]
    if len(oblique) != 1:
        raise PlotnineError(
            "tour needs a plot with one oblique view of three or more variables, as "
            'points: `mixdecomp_plot(data, variables, compare, projection="best")`.'
        )
    plot = plot + labs(x="", y="")
    (i,), seed = oblique, fixed_seed(random_state)
    plot.layers[i] = TourLayer.of(plot.layers[i], frames, seed)
    return Film(plot + coord_fixed())
