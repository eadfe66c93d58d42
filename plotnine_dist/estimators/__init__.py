"""The maths behind the layers: arrays in, frozen results out.

Every function raises `ValueError` on input that it cannot use.
"""

from .copula.inference import independence_test
from .copula.maps import empirical_copula
from .copula.measures import dependence
from .mixture.decomposition import mixture_decomposition
from .mixture.inference import mixture_test
from .mixture.nulls import null_decomposition
from .relative.clouds import cloud_test, relative_density
from .relative.difference import difference_test
from .relative.moments import match_moments
from .relative.neighbors import knn_log_ratio
from .shape.description import describe_shape
from .shape.pareto import pareto_density
from .shape.radius import pareto_radius
from .shape.sectioned import sectioned_density

__all__ = [
    "cloud_test",
    "dependence",
    "describe_shape",
    "difference_test",
    "empirical_copula",
    "independence_test",
    "knn_log_ratio",
    "match_moments",
    "mixture_decomposition",
    "mixture_test",
    "null_decomposition",
    "pareto_density",
    "pareto_radius",
    "relative_density",
    "sectioned_density",
]
