"""A relative density's curve and bars as rows, and words on its spikes."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine.exceptions import PlotnineError

from ..estimators.relative.reldist import RelativeDistribution
from ..estimators.relative.unrounding import fixed_values
from ..estimators.samples.sample import Array, Sample, finite_sample, share_at
from ..grammar.compat import evaluate_start
from ..grammar.drawing.text import share_text
from ..grammar.hosting.build import JointBuild
from ..grammar.joint.rank_ticks import value_labels
from ..tables.columns import FACTORS, as_numbers

#: A bar stands as far above the curve as its share would raise a bin of this width.
_BIN = 0.1
#: So many spikes are named in a note.
_NAMED = 3


def curve_rows(curve: RelativeDistribution) -> pd.DataFrame:
    rows: dict[str, Any] = {"quantile": curve.quantile, "ratio": curve.ratio}
    if curve.lower is not None:
        rows |= {"ymin": curve.lower, "ymax": curve.upper}
    return pd.DataFrame(rows).assign(part="density", share=np.nan)


def bar_rows(curve: RelativeDistribution) -> pd.DataFrame:
    """A bar has no ratio, so it gets a height: above 1, and the curve at any bar."""
    is_near = np.abs(curve.bars[:, None] - curve.quantile) < _BIN / 4
    foot = (curve.ratio * is_near).max(initial=1)
    rows = {"quantile": curve.bars, "ratio": foot + curve.shares / _BIN}
    return pd.DataFrame(rows).assign(part="spike", share=curve.shares)


def spike_note(
    build: JointBuild, spikes: Array, a: Sample, b: Sample, component: str
) -> str:
    """Which values a component leaves out, or for "spikes", how their share changed."""
    if component == "overall" or not len(spikes):
        return ""
    names = f"{len(spikes)} spikes"
    if len(spikes) <= _NAMED:
        names = ", ".join(value_labels(build, build.variables[0], spikes))
    if component != "spikes":
        return f"without the rows at {names}"
    before, after = (share_text(share_at(spikes, sample)) for sample in (b, a))
    return f"at {names}: from {before} to {after}"


def has_spikes(layer: Any, environment: Any, levels: list[Any]) -> bool:
    """Whether a layer's samples have a spike. No `levels` stands for all of them."""
    try:
        rows = evaluate_start(layer.mapping, layer.data, environment)
        names = rows.columns.intersection(["x", "y", *FACTORS])
        numbers = {name: as_numbers(rows[name], name, ordinal=True) for name in names}
    except PlotnineError:  # the layer itself says more of it, later
        return False
    values = numbers.get("x", numbers.get("y"))
    if values is None or "compare" not in rows:
        return False
    for level, own in rows.groupby("compare", observed=True).indices.items():
        factors = (
            numbers[n].to_numpy()[own] if n in numbers else None for n in FACTORS
        )
        sample = finite_sample(values.to_numpy()[own], *factors)
        if sample and (not levels or level in levels) and len(fixed_values(sample)):
            return True
    return False
