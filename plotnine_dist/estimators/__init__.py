"""The maths behind the layers: arrays in, frozen results out.

Every function raises `ValueError` on input that it cannot use.
"""

from .association import dependence
from .cloud_inference import cloud_test
from .clouds import relative_density
from .copula import empirical_copula
from .copula_inference import independence_test
from .mixture import mixture_decomposition
from .mixture_inference import mixture_test
from .moments import match_moments
from .neighbors import knn_log_ratio
from .nulls import null_decomposition
from .pareto import pareto_density
from .radius import pareto_radius
from .sectioned import sectioned_density
from .shape import describe_shape

__all__ = [
    "cloud_test",
    "dependence",
    "describe_shape",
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
