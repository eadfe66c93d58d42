"""A cloud's probes as the cells of a ratio map."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from plotnine import after_stat

from ..estimators.relative.count_cloud import SPLITS
from ..estimators.relative.ratio_map import ratio_map
from ..estimators.samples.sample import Array
from ..estimators.support.rules import Choice
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint.joint_stat import in_matrix, with_constants
from ..scales.ratios import as_ratio, rounded_up, times_text
from ..scales.scale_fill_ratio import RatioLegend

#: The cells along an axis: of a few panels, and of more.
_CELLS, _FEWER_CELLS, _FEW_PANELS = 128, 64, 6
#: The colour bar reaches so many times the log ratio of chance, which so stays pale.
_PALE = 1.5
_SPLITS = [f"random_split_{i}" for i in range(SPLITS)]


def with_chance(probes: pd.DataFrame, log_ratios: Array) -> pd.DataFrame:
    """The probes, with a column for the log ratios of each random split."""
    return probes.assign(**dict(zip(_SPLITS, log_ratios, strict=False)))


def as_map(build: JointBuild, cloud: Computed, peak: float | None) -> Computed:
    """With a `peak`, that log ratio has the strongest colour."""
    size = _CELLS if len(cloud.panels) <= _FEW_PANELS else _FEWER_CELLS
    panels = {p: _cells(rows, size) for p, rows in cloud.panels.items() if len(rows)}
    if not panels:
        return Computed()
    largest = max(cells["log_ratio"].abs().max() for cells in panels.values())
    chance = pd.Series({p: cells["chance_ratio"].max() for p, cells in panels.items()})
    if chance.notna().any():
        largest = max(largest, _PALE * np.log(chance.max()))
        why = f"random splits of the rows reach {_times(chance.max())}"
        build.choose(Choice("chance", True, why))
        notes = {p: f"chance gives up to {_times(r)}" for p, r in chance.items()}
        if in_matrix(build):  # which is one estimate
            panels = {p: c.assign(chance_ratio=chance.max()) for p, c in panels.items()}
            cloud = replace(cloud, caption=notes[chance.idxmax()])
        else:
            cloud = replace(cloud, notes={**cloud.notes, **notes})
    # With a `peak`, plots compare, and so have the same ticks.
    by_chance = 0 if peak else np.log(chance.fillna(1).max())
    sides: Any = cloud.legends["side"]
    names = tuple(sides.labels[level] for level in sides.samples)
    legend = RatioLegend(sides.title, names, peak or rounded_up(largest), by_chance)
    panels, mapping = with_constants(build, panels), {"fill": after_stat("ratio")}
    if build.host.geom.params["fade"]:
        cloud = replace(cloud, key="Faded edge: few rows.")
    return replace(cloud, panels=panels, legends={"ratio": legend}, mapping=mapping)


def _times(ratio: float) -> str:
    return times_text(np.log(ratio))


def _cells(probes: pd.DataFrame, size: int) -> pd.DataFrame:
    significant = probes.get("significant", pd.Series(True, probes.index)).to_numpy()
    points = probes[["x", "y"]].to_numpy()
    splits = probes.filter(_SPLITS).dropna(axis=1).to_numpy().T
    logs, n = probes["log_ratio"].to_numpy(), probes["n"].iloc[0]
    found = ratio_map(points, logs, significant, splits, size, n)
    cells: dict[str, Any] = {}
    indices = np.indices((size, size)).reshape(2, -1)
    for axis, edges, i in zip("xy", found.edges, indices, strict=True):
        low, high = edges[i], edges[i + 1]
        cells |= {axis: (low + high) / 2, f"{axis}min": low, f"{axis}max": high}
    log_ratio = (found.log_ratio * found.significant).ravel()
    frame = pd.DataFrame(cells).assign(log_ratio=log_ratio, ratio=as_ratio(log_ratio))
    frame["support"] = found.support.ravel()
    frame["chance_ratio"] = as_ratio(found.by_chance) if len(splits) else np.nan
    shared = probes.iloc[0][probes.columns.intersection(["component", "p_value"])]
    if "significant" in probes:
        frame["significant"] = found.significant.ravel()
    drawn = frame[["x", "y"]][np.isfinite(log_ratio)]
    x, y = (frame[a].between(drawn[a].min(), drawn[a].max()) for a in "xy")
    return frame[x & y].assign(**shared)
