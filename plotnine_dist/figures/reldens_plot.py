"""Relative density clouds as scatterplot matrices."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes, ggplot, labs

from ..estimators.chance.resampling import fixed_seed
from ..estimators.relative.moments import SEQUENCES
from ..estimators.support.rules import RANDOM_STATE, one_of
from ..facets.facet_components import TITLES
from ..facets.facet_pairs import facet_pairs
from ..geoms.geom_diagonal import geom_diagonal
from ..geoms.geom_ratio_map import geom_ratio_map
from ..geoms.geom_region import RegionGeom
from ..grammar.drawing.fitting import GeneratedText
from ..grammar.drawing.names import Names
from ..grammar.joint.joint_stat import SharedEstimates
from ..stats.stat_knn_reldens import stat_knn_reldens
from ..tables.columns import as_values, column_of
from ..tables.messages import PlotnineError, check_arguments, unknown
from ..tables.opening import open_samples
from .joint_figure import JointData, chosen_variables
from .plot_classes import labels_in, refuse


def reldens_plot(
    data: Any,
    variables: Sequence[Hashable] | None = None,
    compare: Hashable | None = None,
    *,
    component: str = "overall",
    region: Mapping[Hashable, tuple[Any, Any]] | None = None,
    triangle: str = "both",
    transform: Mapping[Hashable, Any] | None = None,
    names: Names = None,
    weight: Hashable | None = None,
    freq: Hashable | None = None,
    cluster: Hashable | None = None,
    **options: Any,
) -> ggplot:
    """Draw one relative density cloud in all its two-variable projections.

    The diagonal shows each sample's own density, whatever the component.

    Parameters
    ----------
    data : dataframe or dict of dataframes
        As for `compare_table`: a table of any engine, or one for each sample.
    variables : list, optional
        The columns to estimate in; by default the four numeric ones that differ most,
        alone or in how they depend on each other.
    compare : column name, optional
        In a single table, the column that tells the two samples apart.
    component : str
        As for `stat_knn_reldens`.
    region : dict, optional
        ``{variable: (low, high)}``, with None for an open end. Every panel outlines
        this box and shades its bands. Only a probe that is inside the outline in all
        panels is inside the box.
    triangle : {"both", "lower", "upper"}
        As for `facet_pairs`.
    transform : dict, optional
        As for `facet_pairs`, such as ``{"price": "log10"}``.
    names : dict, optional
        Such as ``{"bwt": "Birth weight (g)"}``: what the figure calls any of the
        table's columns. The texts show as they are typed.
    weight, freq : column name, optional
        Sampling weights, and how many rows each row stands for.
    cluster : column name, optional
        Rows that share its value may depend on each other, as pupils of a school or
        the visits of a patient do. It changes only how much variation is put down to
        chance.
    **options
        For `stat_knn_reldens`, such as ``reference``, ``k`` and ``level``. With
        ``projection="best"``, one plane takes the place of the matrix.

    Returns
    -------
    ggplot

    Examples
    --------
    >>> plot = reldens_plot(penguins, ["bill_length_mm", "bill_depth_mm"], "sex")
    """
    opened = open_samples(
        "reldens_plot", data, compare, variables, weight, freq, cluster
    )
    variables, choice = chosen_variables(opened, variables, 4, options)
    matrix = facet_pairs(variables, triangle, transform=transform)
    oblique = options.get("projection") is not None
    if oblique and region is not None:
        raise PlotnineError(
            "reldens_plot: A `region` needs the matrix, not a `projection`."
        )
    own: dict[str, Any] = {"variables": matrix.variables} if oblique else {}
    cloud = stat_knn_reldens(component=component, **options, **own)
    joint = JointData.of_samples(opened, matrix, names, options, choice)
    return joint.oblique_plot(cloud) if oblique else _matrix(joint, cloud, region)


def reldens_sequence(
    data: Any,
    variables: Sequence[Hashable],
    compare: Hashable | None = None,
    sequence: str = "LSCS",
    *,
    alpha_scope: str = "global",
    region: Mapping[Hashable, tuple[Any, Any]] | None = None,
    triangle: str = "both",
    transform: Mapping[Hashable, Any] | None = None,
    names: Names = None,
    weight: Hashable | None = None,
    freq: Hashable | None = None,
    cluster: Hashable | None = None,
    random_state: Any = 0,
    **options: Any,
) -> dict[str, ggplot]:
    """Draw a matrix for each component of the difference, from one estimate.

    Parameters
    ----------
    data, variables, compare
        As for `reldens_plot`.
    sequence : {"LS", "LSS", "LSCS", "LSS+", "LSCS+"}
        As for `facet_components`.
    alpha_scope : {"global", "local"}
        "global" puts all matrices on one alpha scale, so that they can be compared.
        "local" gives each its own.
    region, triangle, transform, names, weight, freq, cluster, random_state, **options
        As for `reldens_plot`.

    Returns
    -------
    dict of ggplot
        By component, in the sequence's order.

    Examples
    --------
    >>> plots = reldens_sequence(penguins, ["bill_length_mm", "bill_depth_mm"], "sex")
    >>> plot = plots["location"]
    """
    who = "reldens_sequence"
    rules = {"sequence": one_of(*SEQUENCES), "random_state": RANDOM_STATE}
    check_arguments(who, rules, sequence=sequence, random_state=random_state)
    refuse(who, options, "component", "pick one from its result")
    options |= {"alpha_scope": alpha_scope, "random_state": fixed_seed(random_state)}
    matrix = facet_pairs(variables, triangle, transform=transform)
    opened = open_samples(who, data, compare, variables, weight, freq, cluster)
    joint = JointData.of_samples(opened, matrix, names, options)
    shared, plots = SharedEstimates(), {}
    for component in SEQUENCES[sequence]:
        cloud = stat_knn_reldens(component=component, sequence=sequence, **options)
        cloud.shared = shared
        plots[component] = _matrix(joint, cloud, region)
    return plots


def _matrix(joint: JointData, cloud: stat_knn_reldens, region: Any) -> ggplot:
    """Return the matrix of one cloud, with its diagonal, any region, and a title."""
    plot = joint.plot() + cloud + joint.matrix
    is_map = isinstance(plot.layers[0].geom, geom_ratio_map)
    own = {"na_rm": True, "show_legend": False, **labels_in(cloud.params)}
    plot += geom_diagonal(aes(color=joint.labels), **own)
    if is_map:  # which has no title for the colours of the diagonal
        plot += labs(color=GeneratedText(joint.names.text(joint.compare)))
    if region is not None:
        corners = _corners(region, joint.rows.frame, joint.matrix.variables)
        plot += RegionGeom(aes("panel_x", "panel_y"), corners, inherit_aes=False)
    title = TITLES[cloud.params["component"]].replace("\n", " ")
    return plot + labs(title=GeneratedText(f"Relative density: {title.lower()}"))


def _corners(
    region: Any, frame: pd.DataFrame, variables: list[Hashable]
) -> pd.DataFrame:
    """Check `region`, and return its low and high end in each variable as two rows.

    An open end is missing.
    """
    fix = "`region` takes a dict such as {'age': (20, 40), 'score': (None, 0)}"
    if not isinstance(region, Mapping):
        raise PlotnineError(f"reldens_plot: {fix}; got {region!r}.")
    for name in region.keys() - set(variables):
        raise PlotnineError(f"reldens_plot: {unknown('variable', name, variables)}")
    corners = {}
    for name in variables:
        dtype = as_values(column_of(frame, name), name).dtype
        ends = region.get(name, (None, None))
        try:
            low, high = corners[name] = pd.Series(list(ends), dtype=dtype)
        except (TypeError, ValueError):
            why = f"{fix}; got {ends!r} for {name!r}."
            raise PlotnineError(f"reldens_plot: {why}") from None
        if low > high:
            why = f"The region of {name!r} must run from low to high."
            raise PlotnineError(f"reldens_plot: {why}")
    return pd.DataFrame(corners).replace([-np.inf, np.inf], np.nan)
