from __future__ import annotations

import numpy as np

from ..estimators.samples.quantiles import dot_values
from ..estimators.samples.sample import Sample
from ..estimators.support.rules import whole
from ..grammar.bases.options import LABELS
from ..grammar.compat import transform_of
from ..grammar.groups.group_stat import Columns, Groups, joined_columns
from ..grammar.groups.slot_stat import SlotStat
from ..grammar.hosting.build import Build, Computed
from ..grammar.scaling.limits import is_reversed
from .threshold_rows import THRESHOLD, Threshold

_MOST_DOTS = 1000


class QuantileDotsStat(SlotStat):
    """The rows of `geom_quantile_dots`, which documents the rest.

    Parameters
    ----------
    {mapping}
    n : int
        The number of dots in a group, up to 1,000. With 20, each stands for 5%.
    {threshold}
    width : float, optional
        The width of each group's slot; by default 90% of the room.
    {orientation}
    labels : bool
        Print each group's share beyond any `threshold`.
    {geom}
    {layer}
    """

    NAME = "quantile_dots"
    LAYER_NAME = "geom_quantile_dots"
    DEFAULT_PARAMS = {"n": 20, "threshold": None, "geom": "quantile_dots", **LABELS}
    RULES = {"n": whole(1, _MOST_DOTS), "threshold": THRESHOLD}
    CREATES = {"part", "value", "cdf", "share", "share_beyond"}

    def compute(self, build: Build) -> Computed:
        groups, n = self.groups(build), self.params["n"]
        panels = groups.estimate(lambda i, sample: self._rows(groups, i, sample))
        varying = [s for s in groups.samples if np.ptp(s.values)]
        are_rows = [s.size <= n and not s.is_weighted for s in varying]
        meaning = f"{100 / n:.3g}% of its group"
        if any(are_rows):
            meaning = (
                "one row"
                if all(are_rows)
                else f"{meaning}, or one row in groups of up to {n}"
            )
        sentences = [f"Each dot is {meaning}."]
        if len(varying) < len(groups.samples):
            sentences.append("A group with a single value has one dot.")
        if threshold := Threshold.of(self):
            sentences.append(threshold.sentence(self.params["labels"]))
        return Computed(panels, key="\n".join(sentences))

    def _rows(self, groups: Groups, i: int, sample: Sample) -> Columns:
        scale = groups.build.scales_of(groups.panels[i]).y
        y = dot_values(sample, self.params["n"])
        cdf = (np.arange(len(y)) + 0.5) / len(y)
        rows = {"part": "dot", "y": y, "cdf": cdf[::-1] if is_reversed(scale) else cdf}
        shared = {"share": 1 / len(y)}
        if threshold := Threshold.of(self):
            marks, shares = threshold.columns(groups, i)
            rows = joined_columns([rows, marks], [len(y), len(marks["y"])])
            shared |= shares
        value = rows["y"]
        if not groups.build.categorical and transform_of(scale).domain_is_numerical:
            # A transform and its inverse would turn 4000 into 4000.000000000001.
            value = np.array([float(f"{v:.14g}") for v in scale.inverse(value)])
        return rows | shared | {"value": value}
