"""A mixture decomposition in one call."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes, facet_wrap, ggplot, labs, scale_fill_manual
from plotnine.facets.facet_wrap import wrap_dims

from ..estimators.chance.models import Null
from ..estimators.chance.resampling import fixed_seed
from ..estimators.mixture.nulls import simulate
from ..estimators.support.rules import FLAG, RANDOM_STATE, whole
from ..facets.facet_pairs import facet_pairs
from ..geoms.geom_diagonal import geom_diagonal
from ..grammar.compat import starting
from ..grammar.drawing.sizing import suggest_size
from ..grammar.drawing.text import as_typed
from ..grammar.joint.joint_stat import Rows
from ..grammar.scaling.palettes import BLUE, VERMILION
from ..stats.stat_mixdecomp import stat_mixdecomp
from ..summaries.reading import in_memory
from ..tables.columns import from_floats, numbers_of
from ..tables.messages import PlotnineError, check_arguments, user_errors
from .joint_figure import (
    POINTER,
    base_plot,
    most_different,
    sample_labels,
    scales_for,
    table_with,
    transformed,
    two_levels,
)

RULES = {"draws": whole(1, 100), "null_panel": FLAG, "random_state": RANDOM_STATE}
_WHO, _PANEL = "mixdecomp_plot", "_draw"


def mixdecomp_plot(
    data: Any,
    variables: Sequence[Hashable] | None = None,
    compare: Hashable | None = None,
    *,
    null: Null | None = None,
    draws: int = 1,
    null_panel: bool = False,
    triangle: str = "both",
    transform: Mapping[Hashable, Any] | None = None,
    weight: Hashable | None = None,
    freq: Hashable | None = None,
    random_state: Any = 0,
    **options: Any,
) -> ggplot:
    """Draw where two samples, or data and a model, differ.

    Two variables give a scatterplot, and more a matrix with one colouring.

    Parameters
    ----------
    data : dataframe
        A pandas or polars table.
    variables : list, optional
        The columns to estimate in; by default the two numeric ones that differ most.
    compare : column name, optional
        The column that tells the two samples apart.
    null : str or callable, optional
        In place of `compare`, as for `stat_mixdecomp`.
    draws : int
        With two variables: repeat the random colouring, and the null's simulation,
        side by side. Believe what all the draws show.
    null_panel : bool
        With two variables: add a panel in which the samples do not differ, from
        shuffled labels or from data simulated under `null`.
    triangle : {"both", "lower", "upper"}
        As for `facet_pairs`.
    transform : dict, optional
        As for `facet_pairs`, such as ``{"price": "log10"}``.
    weight, freq : column name, optional
        Sampling weights, and how many rows each row stands for.
    random_state : int, Generator or None
        The seed.
    **options
        For `stat_mixdecomp`, such as ``reference``, ``norm`` and ``level``. With
        ``projection="best"``, one plane takes the place of the matrix.

    Returns
    -------
    ggplot

    Examples
    --------
    >>> plot = mixdecomp_plot(mtcars, ["wt", "mpg"], null="independence", draws=2)
    """
    check_arguments(
        _WHO, RULES, draws=draws, null_panel=null_panel, random_state=random_state
    )
    if (compare is None) == (null is None):
        raise PlotnineError(
            f"{_WHO}: Give either `compare`, the column of the two samples, or "
            '`null`, such as "independence".'
        )
    caption, oblique = None, options.get("projection") is not None
    if variables is None:
        variables, caption = most_different(
            _WHO,
            data,
            compare,
            4 if oblique else 2,
            {"weight": weight, "freq": freq},
            options,
        )
    matrix = facet_pairs(variables, triangle, transform=transform)
    own: dict[str, Any] = {"variables": matrix.variables} if oblique else {}
    layer = stat_mixdecomp(null=null, random_state=random_state, **options, **own)
    data, freq = in_memory(_WHO, data, matrix.variables, compare, weight, freq)
    frame = table_with(data, matrix.variables, hint=POINTER * (null is None))
    levels = (
        []
        if compare is None
        else two_levels(_WHO, frame, compare, (weight, freq), options)
    )
    repeated = draws > 1 or null_panel
    if repeated and (oblique or len(matrix.variables) > 2):
        raise PlotnineError(
            f"{_WHO}: `draws` and `null_panel` need exactly two variables. With "
            "more, call again with another `random_state`, or set `level`."
        )
    if oblique:
        frame, names = transformed(frame, matrix)
        plot = base_plot(frame, compare=compare, weight=weight, freq=freq)
        return plot + layer.with_options({"variables": names}) + labs(caption=caption)
    if len(matrix.variables) > 2:
        plot = (
            base_plot(frame, compare=compare, weight=weight, freq=freq) + layer + matrix
        )
        if compare is None:
            return plot + geom_diagonal(na_rm=True)
        samples = aes(fill=sample_labels(frame, compare, levels))
        plot += geom_diagonal(samples, na_rm=True)
        return (
            plot
            + scale_fill_manual([BLUE, VERMILION])
            + labs(fill=f"{as_typed(compare)} (diagonal)")
        )

    x, y = matrix.variables
    plot = base_plot(frame, x=x, y=y, compare=compare, weight=weight, freq=freq)
    plot += [*scales_for(matrix), labs(caption=caption)]
    if not repeated or not len(frame):
        return plot + layer
    seed = fixed_seed(random_state)
    panels: dict[str, Any] = {
        f"draw {i + 1}" if draws > 1 else "observed": plot.data for i in range(draws)
    }
    if null_panel:
        rng = np.random.default_rng(seed + draws + 1)
        panels["no real difference"] = _without_difference(plot, levels, null, rng)
    for i, (title, rows) in enumerate(panels.items()):
        rows = rows.assign(
            **{_PANEL: pd.Categorical([title] * len(rows), list(panels))}
        )
        quiet = {"na_rm": True} if i else {}  # the first layer counts the missing rows
        plot += stat_mixdecomp(
            data=rows, null=null, random_state=seed + i, **options | quiet
        )
    nrow, ncol = (2, 2) if len(panels) == 4 else wrap_dims(len(panels))
    suggest_size(plot, 2 + 2.9 * ncol, 0.7 + 2.9 * nrow)
    return plot + facet_wrap(_PANEL, ncol=ncol)


def _without_difference(
    plot: ggplot, levels: list[Any], null: Null | None, rng: np.random.Generator
) -> pd.DataFrame:
    """The plot's complete rows with shuffled labels, or a simulation in their place."""
    frame: Any = plot.data
    names = starting(plot.mapping)
    compare = names.pop("compare", None)
    numbers = pd.DataFrame({name: numbers_of(frame, c) for name, c in names.items()})
    scales = {axis: scale for axis in "xy" if (scale := getattr(plot.scales, axis))}
    numbers = numbers.assign(**{a: s.transform(numbers[a]) for a, s in scales.items()})
    complete = np.isfinite(numbers).all(axis=1)
    if null is None:
        return _shuffled(
            frame[complete & frame[compare].isin(levels)],
            compare,
            names.get("freq"),
            rng,
        )
    with user_errors(_WHO, [names["x"], names["y"]]):
        rows = Rows(
            1, "", numbers[complete & (numbers.get("freq", 1) != 0)], ["x", "y"]
        ).written_out()
        points = simulate(rows.sample, null, rng)
    drawn = dict(zip("xy", points.values.T, strict=True))
    drawn |= {axis: scale.inverse(drawn[axis]) for axis, scale in scales.items()}
    simulated = {names[a]: from_floats(drawn[a], frame[names[a]]) for a in "xy"}
    return pd.DataFrame(
        simulated | {names[n]: 1 for n in ("weight", "freq") if n in names}
    )


def _shuffled(
    frame: pd.DataFrame, compare: str, freq: str | None, rng: np.random.Generator
) -> pd.DataFrame:
    if freq is None:
        return frame.assign(
            **{compare: frame[compare].array[rng.permutation(len(frame))]}
        )
    # Each of the rows that a row stands for goes to a sample of its own.
    counts, in_first = (
        frame[freq].to_numpy(int),
        frame[compare] == frame[compare].iloc[0],
    )
    first = rng.binomial(counts, counts[in_first].sum() / counts.sum())
    levels = frame[compare].drop_duplicates()
    return pd.concat(
        frame.assign(**{compare: levels.array[np.full(len(frame), i)], freq: part})
        for i, part in enumerate([first, counts - first][: len(levels)])
    )
