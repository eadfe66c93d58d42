"""The estimate that `stat_knn_reldens` and `geom_ratio_map` share.

A *probe* is a point at which the ratio of the two samples' densities is estimated: a
row drawn at random from the pooled samples, plus a little noise.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ..estimators.chance.evidence import PlaceEvidence, shuffles_for_evidence
from ..estimators.chance.permutation import Level
from ..estimators.evidence.clouds import cloud_evidence
from ..estimators.relative.clouds import lay_out_cloud
from ..estimators.relative.count_cloud import Cloud
from ..estimators.relative.difference import difference_of
from ..estimators.relative.moments import SEQUENCES
from ..estimators.samples.sample import Array, Sample
from ..grammar.drawing.text import escape_math
from ..grammar.hosting.build import JointBuild
from ..grammar.joint.components import estimate_components, warn_of_cancelling
from ..grammar.joint.evidence import evidence_if_untestable, weighs_evidence
from ..grammar.joint.joint_stat import Rows, SharedEstimates, compute_once
from ..grammar.joint.significance import with_test_result
from ..grammar.joint.two_sample_stat import split
from ..scales.level_legend import LevelLegend

_LAYOUT_OPTIONS = "k", "n_probes", "jitter", "standardize", "method", "bounded"


class ProbeRatios(NamedTuple):
    """A cloud's results at its probes, in all the variables or in one plane."""

    #: For each component that is shown, the log density ratio at each probe.
    log_ratios: dict[str, Array]
    #: The largest absolute log ratio of the shown components and of any `sequence`.
    peak: float
    #: The evidence for each component. It is empty unless colours follow the evidence.
    evidence: dict[str, PlaceEvidence]
    #: A row for each probe. With `level` it has the columns `significant`, `p_value`
    #: and `evidence`; otherwise it has none.
    test_result: pd.DataFrame


@dataclass(frozen=True)
class CloudProbes:
    """The probes of one comparison, with the methods that estimate ratios at them."""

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
        """Draw the probes from `rows`. With `for_map`, method "auto" means "counts"."""
        a, b, others = split(build, rows)
        layout = {name: options[name] for name in _LAYOUT_OPTIONS}
        prefers_counts = for_map and layout["method"] == "auto"
        if prefers_counts:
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
        """Return the log ratios at the probes, by component.

        Besides the `shown` components, it has the rest of any `sequence`, and "overall"
        if the evidence needs it.
        """
        sequence = SEQUENCES.get(self.options["sequence"], ())
        overall = ["overall"] if weighs_evidence(self.options) else []
        wanted = list(dict.fromkeys([*shown, *sequence, *overall]))
        estimate = partial(estimate_components, self.build, cloud.log_ratios, wanted)
        return compute_once(self.shared, "log ratios", (cloud.a, cloud.b), estimate)

    def ratios(
        self, cloud: Cloud, shown: list[str], level: Level | None, tested: Cloud
    ) -> ProbeRatios:
        """Return the log ratios of `cloud`, with their test result or their evidence.

        The test of whether the samples differ uses the cloud `tested`, which may have
        more variables than `cloud`.
        """
        estimated = self.log_ratios(cloud, shown)
        found = {name: estimated[name] for name in shown if name in estimated}
        sequence = SEQUENCES.get(self.options["sequence"], ())
        on_one_scale = {*shown, *sequence} & estimated.keys()
        peak = max(np.abs(estimated[name]).max() for name in on_one_scale)
        evidence, test_result = {}, self.frame[[]]
        if level:
            test_result = self._test(tested, level)
        elif weighs_evidence(self.options):
            evidence = self._evidence(
                cloud, tested, {"overall": estimated["overall"]} | found
            )
        return ProbeRatios(found, peak, evidence, test_result)

    def warn_of_cancelling(self, shown: list[str]) -> None:
        warn_of_cancelling(self.build, *self.samples, shown, self.rows.name)

    def _test(self, cloud: Cloud, level: Level) -> pd.DataFrame:
        """Return the permutation test's result, with a row for each probe."""
        self.build.check_clusters(self.rows.name, cloud.a, cloud.b)
        test = cloud.test(level.shuffles)
        overall = difference_of(cloud.a, cloud.b, level.shuffles)
        return with_test_result(
            self.build, self.rows, self.frame[[]], level, test, overall
        )

    def _evidence(
        self, cloud: Cloud, tested: Cloud, log_ratios: dict[str, Array]
    ) -> dict[str, PlaceEvidence]:
        """Return each component's evidence at the probes."""
        samples = tested.a, tested.b
        if untestable := evidence_if_untestable(
            self.build, self.rows.name, samples, len(self.frame)
        ):
            return dict.fromkeys(log_ratios, untestable)
        shuffles = shuffles_for_evidence(self.build.seed)
        test = partial(difference_of, *samples, shuffles)
        found = compute_once(self.shared, "difference", samples, test)
        return cloud_evidence(cloud, log_ratios, found, shuffles)


def density_contrast(probes: pd.DataFrame) -> pd.Series:
    """Return (f1 - f0) / (f1 + f0) at each probe; f1 is the comparison's density."""
    return np.tanh(probes["log_ratio"] / 2)


def sides_legend(build: JointBuild) -> LevelLegend:
    """Return the colour legend that says which of the two samples is denser."""
    name = escape_math(build.shown_name("compare"))
    title = f"denser group\n(by {name})"
    sides = LevelLegend.of_samples(title, list(build.levels[::-1]), build.levels[0])
    # A level that starts with a digit could be mistaken for one of the legend's ratios.
    prefixed = {
        level: f"{name} = {label}"
        for level, label in sides.labels.items()
        if label[:1].isdigit()
    }
    return replace(sides, labels=sides.labels | prefixed)
