"""A cloud's ratios in one plane, and the cells of their map."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from ..estimators.chance.permutation import Level
from ..estimators.relative.ratio_map import ratio_map
from ..estimators.samples.sample import Array
from ..scales.ratios import as_ratio
from .cloud_probes import CloudProbes, ProbeRatios

#: The random splits of the rows, whose maps give each cell its standard error.
_SPLITS = 19


@dataclass(frozen=True)
class PlaneRatios:
    ratios: ProbeRatios
    #: The overall log ratios of each random split, where colours follow the evidence.
    splits: Array
    #: By component, its standard error over that of the overall ratio.
    relative_errors: dict[str, float]
    #: The rows that an even mix of the two samples is worth.
    n: float

    @classmethod
    def of(
        cls, probes: CloudProbes, weights: Array, shown: list[str], level: Level | None
    ) -> PlaneRatios:
        """In the plane of two weighted sums of the variables."""
        cloud = probes.cloud.in_plane(weights)
        # A plane that was chosen to separate the samples is no fair place to test them.
        tested = (
            probes.cloud if isinstance(probes.options["projection"], str) else cloud
        )
        ratios = probes.ratios(cloud, shown, level, tested)
        splits = np.empty((0, len(probes.frame)))
        if ratios.evidence and not ratios.evidence["overall"].verdict.cannot_tell:
            splits = cloud.shuffled(_SPLITS, np.random.default_rng(probes.build.seed))
        errors = {c: float(np.median(cloud.relative_error(c))) for c in ratios.evidence}
        return cls(ratios, splits, errors, 4 / (1 / cloud.a.n + 1 / cloud.b.n))

    def cells(self, probes: pd.DataFrame, component: str, size: int) -> pd.DataFrame:
        """The map of the probes that a panel shows, with `size` cells along an axis."""
        ids, test_result = probes["probe"].to_numpy(), self.ratios.test_result
        significant = test_result.get("significant", pd.Series(True, test_result.index))
        found = ratio_map(
            probes[["x", "y"]].to_numpy(),
            self.ratios.log_ratios[component][ids],
            significant.to_numpy()[ids],
            self.splits[:, ids],
            size,
            self.n,
        )
        cells: dict[str, Any] = {}
        indices = np.indices((size, size)).reshape(2, -1)
        for axis, edges, i in zip("xy", found.edges, indices, strict=True):
            low, high = edges[i], edges[i + 1]
            cells |= {axis: (low + high) / 2, f"{axis}min": low, f"{axis}max": high}
        log_ratio = (found.log_ratio * found.significant).ravel()
        frame = pd.DataFrame(cells).assign(
            log_ratio=log_ratio,
            ratio=as_ratio(log_ratio),
            support=found.support.ravel(),
            chance_ratio=as_ratio(found.by_chance),
            evidence=1.0,
            component=component,
        )
        if evidence := self.ratios.evidence.get(component):
            error = self.relative_errors[component]
            frame["evidence"] = found.evidence(evidence.verdict, error)
        elif "p_value" in test_result:
            frame["significant"] = found.significant.ravel()
            frame["evidence"] = frame["significant"].astype(float)
            frame["p_value"] = test_result["p_value"].iloc[0]
        drawn = frame[["x", "y"]][np.isfinite(log_ratio)]
        x, y = (frame[a].between(drawn[a].min(), drawn[a].max()) for a in "xy")
        return frame[x & y]
