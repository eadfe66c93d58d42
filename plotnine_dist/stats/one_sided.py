"""The base of the stats of ridges, rainclouds and half-eyes."""

from __future__ import annotations

from ..estimators.support.rules import one_of
from ..estimators.values.profile import FEWEST_VALUES
from .display_forms import LOW_MIN_N
from .stat_pde import stat_pde


class OneSidedStat(stat_pde):
    """A `stat_pde` that draws half of each shape.

    Its thresholds are lower: a curve needs 8 rows and 6 distinct values, not 50 and 12.
    """

    DEFAULT_PARAMS = stat_pde.DEFAULT_PARAMS | {"style": "right", "gaussian": False}
    RULES = {"style": one_of("left", "right")}
    AUTO_THRESHOLDS = {"min_n": LOW_MIN_N, "min_unique": FEWEST_VALUES}
