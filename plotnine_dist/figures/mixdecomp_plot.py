"""A mixture decomposition in one call."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes, facet_wrap, ggplot, labs
from plotnine.facets.facet_wrap import wrap_dims

from ..estimators.chance.resampling import Null, fixed_seed
from ..estimators.chance.two_samples.relabeling import Relabeling
from ..estimators.mixture.nulls import simulate
from ..estimators.support.rules import FLAG, RANDOM_STATE, whole
from ..facets.facet_pairs import facet_pairs
from ..geoms.geom_diagonal import geom_diagonal
from ..grammar.compat import starting
from ..grammar.drawing.names import Names
from ..grammar.drawing.sizes import suggest_size
from ..grammar.joint.joint_stat import Rows
from ..grammar.joint.models import transformed_null
from ..stats.stat_mixdecomp import stat_mixdecomp
from ..tables.columns import FACTORS, from_floats, numbers_of
from ..tables.messages import PlotnineError, check_arguments, user_errors
from ..tables.opening import is_dict_of_tables, open_samples, open_table
from .joint_figure import JointData, chosen_variables
from .plot_classes import labels_in

RULES = {"draws": whole(1, 100), "null_panel": FLAG, "random_state": RANDOM_STATE}
_WHO = "mixdecomp_plot"
#: The column that names each row's panel, where there are several draws.
_PANEL = "_plotnine_dist_draw"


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
    names: Names = None,
    weight: Hashable | None = None,
    freq: Hashable | None = None,
    cluster: Hashable | None = None,
    random_state: Any = 0,
    **options: Any,
) -> ggplot:
    """Draw where two samples, or data and a model, differ.

    Two variables give a scatterplot, and more a matrix with one colouring.

    Parameters
    ----------
    data, compare, triangle, transform, names, weight, freq, cluster
        As for `reldens_plot`.
    variables : list, optional
        The columns to estimate in; by default the two numeric ones that differ most,
        alone or in how they depend on each other.
    null : str or callable, optional
        In place of `compare`, as for `stat_mixdecomp`.
    draws : int
        With two variables: repeat the random colouring, and the null's simulation,
        side by side. Trust only the features that all the draws show.
    null_panel : bool
        With two variables: add a panel in which the samples do not differ, from
        shuffled labels or from data simulated under `null`.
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
    given = {"draws": draws, "null_panel": null_panel, "random_state": random_state}
    check_arguments(_WHO, RULES, **given)
    has_samples = compare is not None or is_dict_of_tables(data)
    if has_samples == (null is not None):
        raise PlotnineError(
            f"{_WHO}: Give either `compare`, the column of the two samples, or "
            '`null`, such as "independence".'
        )
    if null_panel and null is not None and cluster is not None:
        raise PlotnineError(
            f"{_WHO}: A simulation has no clusters, so its `null_panel` would "
            "understate the noise. Set `level=0.95` instead."
        )
    oblique = options.get("projection") is not None
    if has_samples:
        opened = open_samples(_WHO, data, compare, variables, weight, freq, cluster)
        count = 4 if oblique else 2
        variables, choice = chosen_variables(opened, variables, count, options)
    if variables is None:
        raise PlotnineError(f"{_WHO} needs `variables`, or `compare` to choose by.")
    matrix = facet_pairs(variables, triangle, transform=transform)
    own: dict[str, Any] = {"variables": matrix.variables} if oblique else {}
    layer = stat_mixdecomp(null=null, random_state=random_state, **options, **own)
    repeated = draws > 1 or null_panel
    if repeated and (oblique or len(matrix.variables) > 2):
        raise PlotnineError(
            f"{_WHO}: `draws` and `null_panel` need exactly two variables. With "
            "more, call again with another `random_state`, or set `level`."
        )
    if has_samples:
        joint = JointData.of_samples(opened, matrix, names, options, choice)
    else:
        joint = JointData.of(
            open_table(_WHO, data, weight, freq, cluster), matrix, names
        )
    if oblique:
        return joint.oblique_plot(layer)
    if len(matrix.variables) > 2:
        return joint.plot() + layer + matrix + _diagonal(joint, options)

    x, y = matrix.variables
    plot = joint.plot(x=x, y=y) + joint.scales
    if not repeated or not len(joint.rows.frame):
        return plot + layer
    seed = fixed_seed(random_state)
    titles = [f"draw {i + 1}" for i in range(draws)] if draws > 1 else ["observed"]
    panels: dict[str, Any] = dict.fromkeys(titles, plot.data)
    if null_panel:
        rng = np.random.default_rng(seed + draws + 1)
        with user_errors(_WHO, [x, y]):
            panels["no real difference"] = _null_rows(plot, joint, null, rng)
    for i, (title, rows) in enumerate(panels.items()):
        panel = pd.Categorical([title] * len(rows), list(panels))
        rows = rows.assign(**{_PANEL: panel})
        # Only the first layer warns of missing rows.
        own = options | {"na_rm": True} if i else options
        plot += stat_mixdecomp(data=rows, null=null, random_state=seed + i, **own)
    nrow, ncol = (2, 2) if len(panels) == 4 else wrap_dims(len(panels))
    suggest_size(plot, 2 + 2.9 * ncol, 0.7 + 2.9 * nrow)
    return plot + facet_wrap(_PANEL, ncol=ncol)


def _diagonal(joint: JointData, options: Mapping[str, Any]) -> list[Any]:
    """Return the layer for a matrix's diagonal, with its title if it has one."""
    if joint.compare is None:
        return [geom_diagonal(na_rm=True, **labels_in(options))]
    return [
        geom_diagonal(aes(fill=joint.labels), na_rm=True, **labels_in(options)),
        labs(fill=f"{joint.names.text(joint.compare)} (diagonal)"),
    ]


def _null_rows(
    plot: ggplot, joint: JointData, null: Null | None, rng: np.random.Generator
) -> pd.DataFrame:
    """Return rows in which there is no real difference, for the null panel.

    They are the plot's complete rows with permuted sample labels, or with a `null`,
    rows simulated under it.
    """
    frame: Any = plot.data
    names = starting(plot.mapping)
    compare = names.pop("compare", None)
    numbers = pd.DataFrame(
        {axis: numbers_of(frame, names[axis]) for axis in "xy"} | joint.rows.factors
    )
    scales = {axis: scale for axis in "xy" if (scale := getattr(plot.scales, axis))}
    numbers = numbers.assign(**{a: s.transform(numbers[a]) for a, s in scales.items()})
    complete = np.isfinite(numbers).all(axis=1)
    if null is None:
        kept = complete & joint.labels.notna()
        return _permute_labels(
            frame[kept], numbers[kept], compare, names.get("freq"), rng
        )
    numbers = numbers[complete & (numbers.get("freq", 1) != 0)]
    sample = Rows(1, "", numbers, ["x", "y"]).written_out().sample
    null = transformed_null(null, joint.transforms)
    drawn = dict(zip("xy", simulate(sample, null, rng).values.T, strict=True))
    drawn |= {axis: scale.inverse(drawn[axis]) for axis, scale in scales.items()}
    simulated = {names[a]: from_floats(drawn[a], frame[names[a]]) for a in "xy"}
    return pd.DataFrame(simulated | {names[n]: 1 for n in FACTORS if n in names})


def _permute_labels(
    frame: pd.DataFrame,
    numbers: pd.DataFrame,
    compare: str,
    freq: str | None,
    rng: np.random.Generator,
) -> pd.DataFrame:
    """Return the rows with the sample labels in `compare` permuted once.

    `numbers` has the same rows' x, y, weights and counts. Rows with a weight or a count
    of 0 are dropped.
    """
    levels = frame[compare].drop_duplicates().array
    in_first = (frame[compare] == levels[0]).to_numpy()
    counted = (numbers.filter(FACTORS) != 0).all(axis=1).to_numpy()
    sides = in_first & counted, ~in_first & counted
    if not all(side.any() for side in sides):
        return frame
    samples = (Rows(1, "", numbers[side], ["x", "y"]).sample for side in sides)
    relabeling = Relabeling(*samples)
    frame = pd.concat([frame[side] for side in sides])
    # For each row, how many of the observations it stands for go to the first sample.
    n_in_first, counts = relabeling.permuted_counts(rng), relabeling.counts
    if freq is None:
        return frame.assign(**{compare: levels[1 - n_in_first]})
    # Each observation is permuted separately, so a row's count may be split between the
    # two samples.
    return pd.concat(
        frame.assign(**{compare: levels[np.full(len(frame), i)], freq: part})
        for i, part in enumerate([n_in_first, counts - n_in_first])
    )
