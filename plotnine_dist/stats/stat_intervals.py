from __future__ import annotations

from ..estimators.samples.sample import Sample
from ..grammar.bases.options import LABELS
from ..grammar.groups.coverage import CoverageLegend
from ..grammar.groups.group_stat import Columns, Groups, joined_columns
from ..grammar.groups.slot_stat import SlotStat
from ..grammar.hosting.build import Build, Computed
from . import interval_rows
from .threshold_rows import Threshold


class IntervalsStat(SlotStat):
    """The rows of `geom_intervals`, which documents the rest.

    Parameters
    ----------
    {mapping}
    {intervals}
    {summary}
    {threshold}
    width : float, optional
        The width of each group's slot, within which groups are dodged.
    {orientation}
    labels : bool
        Print each group's share beyond any `threshold`.
    {geom}
    {layer}
    """

    NAME = "intervals"
    LAYER_NAME = "geom_intervals"
    DEFAULT_PARAMS = {**interval_rows.OPTIONS, "geom": "intervals", **LABELS}
    RULES = interval_rows.RULES
    CREATES = {"part", "coverage", "low", "high", "n", "share_beyond"}

    def compute(self, build: Build) -> Computed:
        groups = self.groups(build)
        panels = groups.estimate(lambda i, sample: self._rows(groups, i, sample))
        if self.params["estimates"]:
            panels = interval_rows.with_estimates(build, panels)
        key = "\n".join(interval_rows.caption_sentences(build, self))
        return Computed(panels, CoverageLegend.of(self), key=key)

    def _rows(self, groups: Groups, i: int, sample: Sample) -> Columns:
        found = interval_rows.summary_of(self, sample)
        parts = [
            interval_rows.interval_rows(found) | {"ymin": found.low, "ymax": found.high}
        ]
        shared = {"n": sample.n}
        if threshold := Threshold.of(self):
            marks, shares = threshold.columns(groups, i)
            ends = {"ymin": marks["y"], "ymax": marks["y"]}
            parts.append(marks | ends | {"coverage": found.coverage[-1]})
            shared |= shares
        return joined_columns(parts, [len(part["y"]) for part in parts]) | shared
