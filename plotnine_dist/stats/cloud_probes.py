"""One estimate of a relative density: its probes, and what is known at them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..estimators.chance.evidence import Weighed, shuffles_for_evidence
from ..estimators.chance.permutation import Level
from ..estimators.evidence.clouds import cloud_evidence
from ..estimators.relative.clouds import lay_out_cloud
from ..estimators.relative.count_cloud import Cloud
from ..estimators.relative.difference import difference_of
from ..estimators.relative.moments import SEQUENCES
from ..estimators.samples.sample import Array, Sample
from ..grammar.drawing.text import as_typed
from ..grammar.hosting.build import JointBuild
from ..grammar.joint.components import estimate_components, warn_of_cancelling
from ..grammar.joint.evidence import evidence_if_untestable, weighs_evidence
from ..grammar.joint.joint_stat import Rows, SharedEstimates, compute_once
from ..grammar.joint.significance import with_test_result
from ..grammar.joint.two_sample_stat import split
from ..scales.level_legend import LevelLegend

_LAYOUT_OPTIONS = "k", "n_probes", "jitter", "standardize", "method", "bounded"


class ProbeRatios(NamedTuple):
    """What one cloud, in all the variables or in a plane, says at the probes."""

    #: By component that is shown.
    log_ratios: dict[str, Array]
    #: The largest log ratio of any component, shown or not.
    peak: float
    #: By component, where colours follow the evidence.
    evidence: dict[str, Weighed]
    #: With `level`, the columns `significant` and `p_value`.
    test_result: pd.DataFrame


@dataclass(frozen=True)
class CloudProbes:
    build: JointBuild
    rows: Rows
    options: Mapping[str, Any]
    shared: SharedEstimates | None
    #: The comparison and the reference, in the data's units.
    samples: tuple[Sample, Sample]
    cloud: Cloud
    #: A row for each probe: its variables, its id, and the aesthetics of a row near it.
    frame: pd.DataFrame

    @classmethod
    def of(
        cls,
        build: JointBuild,
        rows: Rows,
        options: Mapping[str, Any],
        shared: SharedEstimates | None,
        for_map: bool = False,
    ) -> CloudProbes:
        a, b, others = split(build, rows)
        layout = {name: options[name] for name in _LAYOUT_OPTIONS}
        if prefers_counts := for_map and layout["method"] == "auto":
            layout["method"] = "counts"
        lay_out = partial(lay_out_cloud, a, b, random_state=build.seed, **layout)
        cloud = compute_once(shared, "cloud", (a, b), lay_out)
        method, *choices = cloud.choices
        if prefers_counts:
            method = method._replace(why="counts shrink a large ratio less")
        build.choose(method, *choices, panel=rows.name)
        frame = others.iloc[cloud.probes.source].reset_index(drop=True)
        frame[rows.columns] = cloud.probes.raw
        frame["probe"] = frame.index
        return cls(build, rows, options, shared, (a, b), cloud, frame)

    def log_ratios(self, cloud: Cloud, shown: list[str]) -> dict[str, Array]:
        """Those that are shown, the rest of a `sequence`, and what evidence needs."""
        sequence = SEQUENCES.get(self.options["sequence"], ())
        overall = ["overall"] * weighs_evidence(self.options)
        wanted = list(dict.fromkeys([*shown, *sequence, *overall]))
        estimate = partial(estimate_components, self.build, cloud.log_ratios, wanted)
        return compute_once(self.shared, "log ratios", (cloud.a, cloud.b), estimate)

    def ratios(
        self, cloud: Cloud, shown: list[str], level: Level | None, tested: Cloud
    ) -> ProbeRatios:
        """Those of `cloud`. Whether its samples differ is asked of `tested`."""
        every = self.log_ratios(cloud, shown)
        found = {
            component: every[component] for component in shown if component in every
        }
        spanned = {*shown, *SEQUENCES.get(self.options["sequence"], ())} & every.keys()
        peak = max(np.abs(every[component]).max() for component in spanned)
        evidence, test_result = {}, self.frame[[]]
        if level:
            test_result = self._test(tested, level)
        elif weighs_evidence(self.options):
            evidence = self._evidence(
                cloud, tested, {"overall": every["overall"]} | found
            )
        return ProbeRatios(found, peak, evidence, test_result)

    def warn_of_cancelling(self, shown: list[str]) -> None:
        warn_of_cancelling(self.build, *self.samples, shown, self.rows.name)

    def _test(self, cloud: Cloud, level: Level) -> pd.DataFrame:
        self.build.check_clusters(self.rows.name, cloud.a, cloud.b)
        test = cloud.test(level.shuffles)
        overall = difference_of(cloud.a, cloud.b, level.shuffles)
        return with_test_result(
            self.build, self.rows, self.frame[[]], level, test, overall
        )

    def _evidence(
        self, cloud: Cloud, tested: Cloud, log_ratios: dict[str, Array]
    ) -> dict[str, Weighed]:
        samples = tested.a, tested.b
        if pale := evidence_if_untestable(
            self.build, self.rows.name, samples, len(self.frame)
        ):
            return dict.fromkeys(log_ratios, pale)
        shuffles = shuffles_for_evidence(self.build.seed)
        test = partial(difference_of, *samples, shuffles)
        found = compute_once(self.shared, "difference", samples, test)
        return cloud_evidence(cloud, log_ratios, found, shuffles)


def density_contrast(probes: pd.DataFrame) -> pd.Series:
    """From -1 to 1, how much denser the comparison is at each probe."""
    return np.tanh(probes["log_ratio"] / 2)


def sides_legend(build: JointBuild) -> LevelLegend:
    name = as_typed(build.names["compare"])
    title = f"denser group\n(by {name})"
    sides = LevelLegend.of_samples(title, list(build.levels[::-1]), build.levels[0])
    # A level that starts with a digit would pass for one of the ratios.
    digits = {v: f"{name} = {t}" for v, t in sides.labels.items() if t[:1].isdigit()}
    return replace(sides, labels=sides.labels | digits)
