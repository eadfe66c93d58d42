"""Plotnine layers for seeing distributions.

Their shape, how two samples differ, and how two variables depend.
"""

from . import estimators
from .facets.facet_compare import facet_compare
from .facets.facet_components import facet_components
from .facets.facet_pairs import facet_pairs
from .facets.in_panels import in_panels
from .figures.comparison.compare_overview import compare_overview
from .figures.comparison.compare_plot import compare_plot
from .figures.copula_plot import copula_plot
from .figures.md_plot import md_plot
from .figures.mixdecomp_plot import mixdecomp_plot
from .figures.reldens_diagnostic import reldens_diagnostic
from .figures.reldens_plot import reldens_plot, reldens_sequence
from .figures.tour import tour

# Stats name these private geoms as their defaults, so they must be loaded.
from .geoms import geom_banded_line as _banded_line  # noqa: F401
from .geoms import geom_corner_label as _corner_label  # noqa: F401
from .geoms import geom_ringed_point as _ringed_point  # noqa: F401
from .geoms.geom_cloud import geom_cloud
from .geoms.geom_copula_heat import geom_copula_heat
from .geoms.geom_copula_parallel import geom_copula_parallel
from .geoms.geom_diagonal import geom_diagonal
from .geoms.geom_effect import geom_effect
from .geoms.geom_fan import geom_fan
from .geoms.geom_halfeye import geom_halfeye
from .geoms.geom_intervals import geom_intervals
from .geoms.geom_mirrored import geom_mirrored
from .geoms.geom_quantile_dots import geom_quantile_dots
from .geoms.geom_quartiles import geom_quartiles
from .geoms.geom_raincloud import geom_raincloud
from .geoms.geom_ratio_map import geom_ratio_map
from .geoms.geom_ridges import geom_ridges
from .geoms.geom_sectioned import geom_sectioned
from .grammar.hosting.layer_data import layer_data
from .scales.scale_copula import (
    scale_color_copula,
    scale_colour_copula,
    scale_fill_copula,
)
from .scales.scale_fill_ratio import scale_fill_ratio
from .scales.scale_mixdecomp import (
    scale_color_mixdecomp,
    scale_colour_mixdecomp,
    scale_fill_mixdecomp,
)
from .stats.stat_copula_heat import stat_copula_heat
from .stats.stat_copula_points import stat_copula_points
from .stats.stat_copula_tail import stat_copula_tail
from .stats.stat_dependence import stat_dependence
from .stats.stat_knn_reldens import stat_knn_reldens
from .stats.stat_mixdecomp import stat_mixdecomp
from .stats.stat_mixdensity import stat_mixdensity
from .stats.stat_pde import stat_pde
from .stats.stat_pde_curve import stat_pde_curve
from .stats.stat_pseudo_obs import stat_pseudo_obs
from .stats.stat_reldist import stat_reldist
from .stats.stat_sectioned import stat_sectioned
from .stats.stat_shift import stat_shift
from .summaries.compare_pairs import compare_pairs
from .summaries.compare_table import compare_table
from .summaries.condense import condense
from .summaries.dependence_table import dependence_table
from .summaries.effect_table import effect_table
from .summaries.explain import explain
from .summaries.reorder_by_shape import reorder_by_shape
from .summaries.shape_table import shape_table
from .themes.theme_sectioned import theme_sectioned

__version__ = "0.4.0"

__all__ = [
    "compare_overview",
    "compare_pairs",
    "compare_plot",
    "compare_table",
    "condense",
    "copula_plot",
    "dependence_table",
    "effect_table",
    "estimators",
    "explain",
    "facet_compare",
    "facet_components",
    "facet_pairs",
    "geom_cloud",
    "geom_copula_heat",
    "geom_copula_parallel",
    "geom_diagonal",
    "geom_effect",
    "geom_fan",
    "geom_halfeye",
    "geom_intervals",
    "geom_mirrored",
    "geom_quantile_dots",
    "geom_quartiles",
    "geom_raincloud",
    "geom_ratio_map",
    "geom_ridges",
    "geom_sectioned",
    "in_panels",
    "layer_data",
    "md_plot",
    "mixdecomp_plot",
    "reldens_diagnostic",
    "reldens_plot",
    "reldens_sequence",
    "reorder_by_shape",
    "scale_color_copula",
    "scale_color_mixdecomp",
    "scale_colour_copula",
    "scale_colour_mixdecomp",
    "scale_fill_copula",
    "scale_fill_mixdecomp",
    "scale_fill_ratio",
    "shape_table",
    "stat_copula_heat",
    "stat_copula_points",
    "stat_copula_tail",
    "stat_dependence",
    "stat_knn_reldens",
    "stat_mixdecomp",
    "stat_mixdensity",
    "stat_pde",
    "stat_pde_curve",
    "stat_pseudo_obs",
    "stat_reldist",
    "stat_sectioned",
    "stat_shift",
    "theme_sectioned",
    "tour",
]
