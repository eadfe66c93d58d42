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

#: The number of permutations of the sample labels. Their maps give each cell its
#: standard error.
_N_PERMUTATIONS = 19


@dataclass(frozen=True)
class PlaneRatios:
    """A cloud's log ratios in one plane, with what a map of them needs."""

    ratios: ProbeRatios
    #: The overall log ratios under permuted labels, indexed [permutation, probe]. It
    #: has no rows unless colours follow the evidence and the samples can be tested.
    permuted: Array
    #: For each component, the median over the probes of its standard error divided by
    #: that of the overall ratio.
    relative_errors: dict[str, float]
    #: The effective size of an even mixture of the samples: 4 / (1 / n_a + 1 / n_b).
    n: float

    @classmethod
    def of(
        cls, probes: CloudProbes, weights: Array, shown: list[str], level: Level | None
    ) -> PlaneRatios:
        """Estimate the ratios in a plane. `weights` is indexed [variable, axis]."""
        cloud = probes.cloud.in_plane(weights)
        # The "best" plane was chosen to separate the samples, so a test within it would
        # be biased. The test then uses all the variables.
        is_best_plane = isinstance(probes.options["projection"], str)
        tested = probes.cloud if is_best_plane else cloud
        ratios = probes.ratios(cloud, shown, level, tested)
        permuted = np.empty((0, len(probes.frame)))
        if ratios.evidence and not ratios.evidence["overall"].verdict.cannot_tell:
            rng = np.random.default_rng(probes.build.seed)
            permuted = cloud.shuffled(_N_PERMUTATIONS, rng)
        errors = {c: float(np.median(cloud.relative_error(c))) for c in ratios.evidence}
        return cls(ratios, permuted, errors, 4 / (1 / cloud.a.n + 1 / cloud.b.n))

    def cells(self, probes: pd.DataFrame, component: str, size: int) -> pd.DataFrame:
        """Return a row for each cell of the map of one panel's `probes`.

        The grid has `size` cells along each axis, and is cropped to the smallest
        rectangle that holds every cell with a ratio.
        """
        ids, test_result = probes["probe"].to_numpy(), self.ratios.test_result
        significant = test_result.get("significant", pd.Series(True, test_result.index))
        found = ratio_map(
            probes[["x", "y"]].to_numpy(),
            self.ratios.log_ratios[component][ids],
            significant.to_numpy()[ids],
            self.permuted[:, ids],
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
