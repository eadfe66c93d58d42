"""The bases and helpers from which to write a layer of your own.

**This module is provisional:** its names may change in any release, with a step in the
page on upgrading.

Derive a stat from `GroupStat`, `SlotStat` or `ContrastStat`, and write one method. The
base then handles facets, groups, weights, missing values and orientation.
"""

from .estimators.samples.quantiles import quantiles
from .estimators.samples.sample import Sample
from .estimators.support.errors import DegenerateError
from .estimators.support.rules import Rule, number, one_of, whole
from .grammar.groups.group_stat import GroupStat
from .grammar.groups.slot_stat import SlotStat
from .grammar.hosting.build import Computed
from .grammar.joint.contrast_stat import ContrastStat

__all__ = [
    "Computed",
    "ContrastStat",
    "DegenerateError",
    "GroupStat",
    "Rule",
    "Sample",
    "SlotStat",
    "number",
    "one_of",
    "quantiles",
    "whole",
]
