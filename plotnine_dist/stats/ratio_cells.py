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
#: The colour bar reaches at least so many times the log ratio of chance.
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
    chance = {p: np.log(cells["chance_ratio"].iloc[0]) for p, cells in panels.items()}
    chance = {panel: log for panel, log in chance.items() if log > 0}
    # What chance explains must not get the strongest colour.
    peak = peak or rounded_up(max(largest, _PALE * max(chance.values(), default=0)))
    notes = {p: f"chance gives up to {times_text(log)}" for p, log in chance.items()}
    if notes:
        why = f"random splits of the rows reach {times_text(max(chance.values()))}"
        build.choose(Choice("chance", True, why))
    if notes and in_matrix(build):  # whose panels have no room
        cloud = replace(
            cloud, caption=f"{notes[max(chance, key=chance.__getitem__)].capitalize()}."
        )
    else:
        cloud = replace(cloud, notes={**cloud.notes, **notes})
    sides: Any = cloud.legends["side"]
    names = tuple(sides.labels[level] for level in sides.samples)
    legend = RatioLegend(sides.title, names, peak)
    panels, mapping = with_constants(build, panels), {"fill": after_stat("ratio")}
    return replace(cloud, panels=panels, legends={"ratio": legend}, mapping=mapping)


def _cells(probes: pd.DataFrame, size: int) -> pd.DataFrame:
    significant = probes.get("significant", pd.Series(True, probes.index)).to_numpy()
    points = probes[["x", "y"]].to_numpy()
    splits = probes.filter(_SPLITS).dropna(axis=1).to_numpy().T
    found = ratio_map(points, probes["log_ratio"].to_numpy(), significant, splits, size)
    cells: dict[str, Any] = {}
    indices = np.indices((size, size)).reshape(2, -1)
    for axis, edges, i in zip("xy", found.edges, indices, strict=True):
        low, high = edges[i], edges[i + 1]
        cells |= {axis: (low + high) / 2, f"{axis}min": low, f"{axis}max": high}
    log_ratio = (found.log_ratio * found.significant).ravel()
    frame = pd.DataFrame(cells).assign(log_ratio=log_ratio, ratio=as_ratio(log_ratio))
    frame["chance_ratio"] = as_ratio(found.by_chance) if len(splits) else np.nan
    shared = probes.iloc[0][probes.columns.intersection(["component", "p_value"])]
    if "significant" in probes:
        frame["significant"] = found.significant.ravel()
    drawn = frame[["x", "y"]][np.isfinite(log_ratio)]
    x, y = (frame[a].between(drawn[a].min(), drawn[a].max()) for a in "xy")
    return frame[x & y].assign(**shared)
