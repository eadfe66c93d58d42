"""An outline's computed variables `cdf` and `coverage`, and the latter's legend."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from mizani.palettes import gradient_n_pal

from ...estimators.effects.intervals import central_coverage, shares_up_to
from ...estimators.samples.quantiles import intervals_rule
from ...estimators.samples.sample import Array
from ...estimators.support.rules import number
from .. import compat
from ..drawing.text import coverages_text
from ..hosting.build import Build
from ..panels.filled_facets import words_in
from ..scaling.default_scales import Legend
from ..scaling.limits import is_reversed
from .group_stat import Columns, Groups

INTERVALS = {"intervals": (0.66, 0.95)}
RULES = {
    "intervals": intervals_rule(
        number(lambda value: 0 < value <= 1, "a share above 0 and up to 1")
    )
}
#: The colours of the narrowest interval, and of what lies beyond the widest.
_INNERMOST, _OUTERMOST = "#2171B5", "#D3E3F3"


def coverages_of(stat: Any) -> Array:
    """Return a stat's option `intervals`, rising and without repeats."""
    return np.unique(stat.params["intervals"]).astype(float)


def place_columns(
    groups: Groups, i: int, axis: str, at: Array, coverages: Array
) -> Columns:
    """Return the i-th group's `cdf` and `coverage` at positions on an upright axis."""
    below, up_to = shares_up_to(groups.samples[i], at)
    scale = getattr(groups.build.scales_of(groups.panels[i]), axis)
    cdf = 1 - below if is_reversed(scale) else up_to
    return {"cdf": cdf, "coverage": central_coverage(below, up_to, coverages)}


def warn_of_idle_intervals(build: Build, stat: Any) -> None:
    """Warn if `intervals` was given to a layer that shows it only through a mapping."""
    mapped = compat.calculated(build.host.mapping).values()
    is_mapped = any("coverage" in words_in(expression) for expression in mapped)
    if "intervals" in stat.given and build.is_hosted and not is_mapped:
        build.warn(
            '`intervals` shows only in a mapping, as in `fill=after_stat("coverage")`.'
            " For lines, add `geom_intervals()`."
        )


@dataclass(frozen=True)
class CoverageLegend(Legend):
    """A shade for each nested interval, and the palest for what lies beyond them."""

    coverages: tuple[float, ...] = ()

    @classmethod
    def of(cls, stat: Any) -> dict[str, Legend]:
        """Return the `legends` of a stat that has the option `intervals`."""
        return {"coverage": cls("interval", tuple(coverages_of(stat).tolist()))}

    @property
    def _labels(self) -> dict[float, str]:
        texts = {share: coverages_text(np.array([share])) for share in self.coverages}
        return texts | {1.0: texts.get(1.0, "beyond")}

    def scale(self, aesthetic: str) -> Any:
        if aesthetic not in ("color", "fill"):
            return None
        levels = list(self._labels)
        shades = gradient_n_pal([_INNERMOST, _OUTERMOST])(
            np.linspace(0, 1, len(levels))
        )
        manual = compat.registered(f"scale_{aesthetic}_manual")
        return manual(list(shades), limits=levels, labels=self._labels)

    def label(self, scale: Any) -> None:
        if scale.labels is True:
            scale.labels = self._labels

    def conform(self, rows: pd.DataFrame, own: Legend) -> pd.DataFrame:
        levels = pd.Categorical(rows["coverage"], list(self._labels), ordered=True)
        return rows.assign(coverage=levels)
