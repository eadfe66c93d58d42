"""The rows of `stat_reldist`'s curve and bars, and its notes about spikes."""

from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine.exceptions import PlotnineError

from ..estimators.relative.reldist import RelativeDistribution
from ..estimators.relative.unrounding import immovable_spikes
from ..estimators.samples.sample import Array, Sample, finite_sample, share_at
from ..grammar.compat import evaluate_start
from ..grammar.drawing.text import share_of_group_text
from ..grammar.hosting.build import JointBuild
from ..grammar.joint.rank_ticks import value_labels
from ..tables.columns import FACTORS, as_numbers

#: A bar rises share / 0.1 above the curve, as its rows would raise a histogram bin
#: that is 0.1 wide.
_NOMINAL_BIN_WIDTH = 0.1
#: A note lists the values of up to 3 spikes. Beyond that it gives only their number.
_MAX_LISTED_SPIKES = 3


def curve_rows(curve: RelativeDistribution) -> pd.DataFrame:
    """Return a row for each point of the curve, with the ends of any band."""
    rows: dict[str, Any] = {"quantile": curve.quantile, "ratio": curve.ratio}
    if curve.lower is not None:
        rows |= {"ymin": curve.lower, "ymax": curve.upper}
    return pd.DataFrame(rows).assign(part="density", share=np.nan)


def bar_rows(curve: RelativeDistribution) -> pd.DataFrame:
    """Return a row for each bar.

    A bar has no density ratio, so its `ratio` is only the height at which it is drawn.
    All bars rise from one level: 1, or the curve's greatest height near any bar if that
    is higher.
    """
    is_near = np.abs(curve.bars[:, None] - curve.quantile) < _NOMINAL_BIN_WIDTH / 4
    foot = (curve.ratio * is_near).max(initial=1)
    rows = {"quantile": curve.bars, "ratio": foot + curve.shares / _NOMINAL_BIN_WIDTH}
    return pd.DataFrame(rows).assign(part="spike", share=curve.shares)


def spike_note(
    build: JointBuild, spikes: Array, a: Sample, b: Sample, component: str
) -> str:
    """Return a panel's note on the spikes, or "" if it needs none.

    For the component "spikes", the note gives their share in the reference `b` and in
    the comparison `a`. For the other components, it says that they are left out.
    """
    if component == "overall" or not len(spikes):
        return ""
    names = f"{len(spikes)} spikes"
    if len(spikes) <= _MAX_LISTED_SPIKES:
        names = ", ".join(value_labels(build, build.variables[0], spikes))
    if component != "spikes":
        return f"without the rows at {names}"
    before, after = (share_of_group_text(share_at(spikes, s), s.n) for s in (b, a))
    return f"at {names}: from {before} to {after}"


def has_spikes(layer: Any, environment: Any, levels: list[Any]) -> bool:
    """Return whether any sample in `levels` has a spike. An empty list means all."""
    try:
        rows = evaluate_start(layer.mapping, layer.data, environment)
        names = rows.columns.intersection(["x", "y", *FACTORS])
        numbers = {name: as_numbers(rows[name], name, ordinal=True) for name in names}
    except PlotnineError:  # the layer raises a fuller error when it is built
        return False
    values = numbers.get("x", numbers.get("y"))
    if values is None or "compare" not in rows:
        return False
    for level, own in rows.groupby("compare", observed=True).indices.items():
        factors = (
            numbers[n].to_numpy()[own] if n in numbers else None for n in FACTORS
        )
        sample = finite_sample(values.to_numpy()[own], *factors)
        if sample and (not levels or level in levels) and len(immovable_spikes(sample)):
            return True
    return False
