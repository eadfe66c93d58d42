"""The copula views in one call."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from plotnine import element_text, ggplot, labs, theme
from plotnine.composition import Beside

from ..estimators.copula.maps import MEASURES
from ..facets.facet_pairs import facet_pairs
from ..geoms.geom_diagonal import geom_diagonal
from ..grammar.drawing.names import Names
from ..grammar.drawing.sizes import size_theme
from ..grammar.joint.joint_stat import SharedEstimates
from ..stats.stat_copula_heat import stat_copula_heat
from ..stats.stat_copula_points import stat_copula_points
from ..stats.stat_copula_tail import stat_copula_tail
from ..stats.stat_dependence import stat_dependence
from ..stats.stat_pseudo_obs import stat_pseudo_obs
from ..tables.opening import open_table
from .joint_figure import JointData
from .plot_classes import Views, labels_in, refuse

#: The size of the figure of six views, in inches.
_WIDTH, _HEIGHT = 8.5, 7.2


def copula_plot(
    data: Any,
    variables: Sequence[Hashable],
    *,
    triangle: str = "lower",
    transform: Mapping[Hashable, Any] | None = None,
    names: Names = None,
    weight: Hashable | None = None,
    freq: Hashable | None = None,
    cluster: Hashable | None = None,
    ties: str = "random",
    **options: Any,
) -> Any:
    """Draw how variables depend, with their margins taken out.

    Two variables give the scatterplot, the ranks, the tail curve and the three maps.
    More give a matrix of normalized maps, each labelled with its rho and sigma, with
    each variable's distribution on the diagonal.

    Parameters
    ----------
    data : dataframe
        A table of pandas, Polars, DuckDB or Spark.
    variables : list
        The columns.
    triangle : {"lower", "upper", "both"}
        For a matrix, as for `facet_pairs`.
    transform, names, weight, freq, cluster
        As for `reldens_plot`.
    ties : {"random", "average"}
        For the ranks of two variables, as for `stat_pseudo_obs`.
    **options
        For `stat_copula_heat`, such as ``null``, ``ticks`` and ``level``. A matrix also
        takes ``measure``, and its ``resolution`` falls with the number of variables.

    Returns
    -------
    ggplot or composition
        For two variables a plotnine composition: ``&`` adds a theme to all its views,
        and an index picks one.

    Examples
    --------
    >>> plot = copula_plot(faithful, ["eruptions", "waiting"])
    """
    matrix = facet_pairs(variables, triangle, transform=transform)
    table = open_table("copula_plot", data, weight, freq, cluster)
    joint = JointData.of(table, matrix, names, ordinal=True)
    has_labels = options.get("labels", True)
    measures: Any = [stat_dependence(na_rm=True)] if has_labels else []
    if len(matrix.variables) > 2:
        plot = joint.plot() + stat_copula_heat(**options) + measures
        return plot + geom_diagonal(na_rm=True, **labels_in(options)) + matrix
    why = "two variables show three maps; `stat_copula_heat` draws any one"
    refuse("copula_plot", options, "measure", why)
    x, y = matrix.variables
    return _six_views(joint.plot(x=x, y=y), measures, joint.scales, ties, options)


def _six_views(
    base: ggplot,
    measures: list[Any],
    scales: Sequence[Any],
    ties: str,
    options: dict[str, Any],
) -> Any:
    """Return the composition for two variables: data, ranks, tails and three maps.

    `measures` has the layer that writes rho and sigma on the first view, if any.
    """

    def options_among(*names: str) -> dict[str, Any]:
        return {name: options[name] for name in names if name in options}

    # "auto" is the maps' default anyway, and the layers of points take only a number.
    if options.get("resolution") == "auto":
        del options["resolution"]
    # Only the first view warns of missing rows, so the others get `na_rm=True`.
    points = stat_copula_points(
        show_legend=False, **options_among("resolution", "na_rm", "raster")
    )
    rank_options = options_among("resolution", "random_state", "ticks", "raster")
    ranks = stat_pseudo_obs(ties=ties, na_rm=True, show_legend=False, **rank_options)
    tails = stat_copula_tail(na_rm=True, **options_among("null", "random_state"))
    maps = {
        measure: stat_copula_heat(**options | {"measure": measure, "na_rm": True})
        for measure in MEASURES
    }
    shared = SharedEstimates()
    for stat in (points, *measures, ranks, tails, *maps.values()):
        stat.shared = shared
    views = {
        "data": base + [points, *measures, *scales],
        "ranks": base + ranks,
        "tails": base + tails + labs(x="quantile"),
    }
    views |= {f"{measure} map": base + heat for measure, heat in maps.items()}
    style = theme(
        aspect_ratio=1,
        plot_title=element_text(size=11),
        legend_position="bottom",
        legend_title_position="top",
    )
    titled: list[Any] = [view + labs(title=name) for name, view in views.items()]
    for view in titled:
        view.needs = (_WIDTH / 3, _HEIGHT / 2)
    rows = Views([Beside(titled[:3]), Beside(titled[3:])])
    return rows & (style + size_theme(_WIDTH, _HEIGHT))
