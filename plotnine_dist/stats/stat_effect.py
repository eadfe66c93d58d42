from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import scipy

from ..estimators.effects.effect import MEASURE, Effect, effect_of, ratio_of
from ..estimators.samples.quantiles import intervals_rule
from ..estimators.samples.sample import Sample
from ..estimators.support.rules import PROPORTION
from ..grammar.bases.options import LABELS
from ..grammar.drawing.text import coverages_text, escape_math, level_text, sample_name
from ..grammar.groups.coverage import coverages_of
from ..grammar.groups.group_stat import Columns, Groups, joined_columns
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint.contrast_stat import ContrastStat
from ..grammar.joint.design import check_design
from ..grammar.joint.two_sample_stat import contrast_name, difference_unit
from ..grammar.scaling.limits import is_linear, is_logarithmic
from ..tables.columns import require_zero_point
from ..tables.messages import checked_clusters
from .interval_rows import lines_heading
from .threshold_rows import THRESHOLD, Threshold

#: The outline joins the limits at these normal scores. The last is a 99.5% interval.
_OUTLINE_SCORES = np.linspace(0, 2.8, 29)
_RATIO_FIX = "For a difference, leave out the log scale."


class EffectStat(ContrastStat):
    """The rows of `geom_effect`, which documents the rest.

    Parameters
    ----------
    {mapping}
    {samples}
    measure : {"mean", "median", "superiority"}
        What to compare. "mean" of a column of 0 and 1 gives the difference in risk.
        "superiority" is the chance that a row of the comparison exceeds a row of the
        reference, with ties counted as a half.
    intervals : float or list of float
        The confidence level, or up to five levels. The widest interval is printed.
    threshold : float or (low, high), optional
        An effect that matters, drawn as a dotted line; or a shaded region of effects
        too small to matter. No share is printed, as an interval is no posterior.
    width : float, optional
        The width of each group's slot; by default 90% of the room.
    {orientation}
    labels : bool
        Print each effect with its interval.
    geom : str or geom
        What draws the result.
    {layer}
    """

    NAME = "effect"
    LAYER_NAME = "geom_effect"
    DEFAULT_PARAMS = {
        "measure": "mean",
        "intervals": 0.95,
        "threshold": None,
        "geom": "effect",
        **LABELS,
    }
    RULES = {
        "measure": MEASURE,
        "intervals": intervals_rule(PROPORTION),
        "threshold": THRESHOLD,
    }
    CREATES = ContrastStat.CREATES | {"effect", "low", "high", "coverage", "part"}

    def check_rows(self, build: JointBuild) -> None:
        check_design(build, has_samples=True)

    def compute(self, build: Any) -> Computed:
        scale, is_chance = build.scales_of(1).y, self.params["measure"] == "superiority"
        is_ratio = is_logarithmic(scale) and not is_chance
        if not (is_ratio or is_chance or is_linear(scale)):
            raise build.error(
                "A difference needs a linear axis, and a ratio a log axis. To compare "
                'other transformed values, map them, as in `aes("np.sqrt(count)")`.'
            )
        if is_ratio:
            (column,) = build.variables
            require_zero_point(build.who, build.originals[column], build.names[column])
        if threshold := Threshold.of(self):
            threshold.positions(build, scale)  # refuses one that the axis cannot show
        computed = self.contrasts(build, partial(self._rows, is_ratio))
        coverages = coverages_of(self)
        noun = "intervals" if len(coverages) > 1 else "interval"
        levels = f"{coverages_text(coverages)} confidence {noun}"
        key = f"{lines_heading(coverages)}: {levels}."
        if threshold:
            key += f" {threshold.sentence(has_shares=False)}"
        return replace(computed, titles={"y": self._title(build, is_ratio)}, key=key)

    def _rows(
        self, is_ratio: bool, groups: Groups, i: int, a: Sample, b: Sample
    ) -> Columns:
        """Return the rows of the i-th group: its intervals, and then its outline."""
        measure, coverages = self.params["measure"], coverages_of(self)
        count = len(coverages)
        of_outline = 2 * scipy.special.ndtr(_OUTLINE_SCORES) - 1
        estimate = partial(ratio_of, fix=_RATIO_FIX) if is_ratio else effect_of
        found = estimate(a, b, measure, np.append(coverages, of_outline))
        if found.cannot_tell:
            groups.build.warn(
                f"The effect in {groups.name(i)} has no interval: {found.cannot_tell}."
            )
        elif clustering := checked_clusters(
            groups.build.who, f"in {groups.name(i)}", a, b
        ):
            groups.choose(i, clustering.robust_choice())
        low, high = found.low[:count], found.high[:count]
        intervals = {"part": "interval", "coverage": coverages, "y": found.effect}
        intervals |= {"low": low, "high": high, "ymin": low, "ymax": high}
        parts, sizes = [intervals], [count]
        if not found.cannot_tell:
            parts.append(_outline(found, count) | {"low": low[-1], "high": high[-1]})
            sizes.append(2 * len(_OUTLINE_SCORES))
        if threshold := Threshold.of(self):
            ends = dict.fromkeys(("y", "ymin", "ymax"), np.array(threshold.ends, float))
            parts.append({"part": "threshold", **ends})
            sizes.append(len(threshold.ends))
        no_effect = 0.5 if measure == "superiority" else float(is_ratio)
        shared = {"effect": found.effect, "yintercept": no_effect}
        return joined_columns(parts, sizes) | shared

    def _title(self, build: JointBuild, is_ratio: bool) -> str:
        measure = self.params["measure"]
        name = escape_math(build.shown_name(build.variables[0]))
        if measure == "superiority":
            *levels, reference = build.levels
            compare = build.shown_name("compare")
            samples = f"than in {sample_name(compare, reference)}"
            if len(levels) == 1:
                first = sample_name(compare, levels[0])
                samples = f"in {first} than in {level_text(reference)}"
            return f"chance of a higher {name} {samples}"
        what = f"difference in {measure} {name}{difference_unit(build)}"
        if is_ratio:
            what = (
                f"ratio of {'geometric mean' if measure == 'mean' else measure} {name}"
            )
        return f"{what} ({contrast_name(build, is_ratio)})"


def _outline(found: Effect, skipped: int) -> dict[str, Any]:
    """Return the rows of an outline, from the limits after the first `skipped`.

    Its height at a limit is the normal curve's at that limit's score. So its width at
    any height is a confidence interval.
    """
    y = np.append(found.low[skipped:][::-1], found.high[skipped:])
    heights = np.exp(-(_OUTLINE_SCORES**2) / 2)
    positions = dict.fromkeys(("y", "ymin", "ymax"), y)
    return {"part": "outline", "scaled": np.append(heights[::-1], heights), **positions}
