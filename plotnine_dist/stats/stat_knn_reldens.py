from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from plotnine import after_stat

from ..estimators.chance.permutation import Level
from ..estimators.relative import clouds
from ..estimators.relative.moments import COMPONENTS, SEQUENCES
from ..estimators.support.errors import InputError
from ..estimators.support.rules import NONE, number, one_of
from ..grammar.bases.options import LABELS, LAYER, LEVEL, SAMPLES, VIEW
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint.components import (
    by_component,
    components_shown,
)
from ..grammar.joint.evidence import PALER, note_on, weighs_evidence
from ..grammar.joint.joint_stat import Rows, estimate_each, notes_or_caption
from ..grammar.joint.projections import project_to_panels
from ..grammar.joint.significance import DIFFERENCE, TEST_VARIABLES, level_of, verdicts
from ..grammar.joint.two_sample_stat import (
    TwoSampleStat,
    ratio_name,
    rows_by_comparison,
)
from ..grammar.panels.filled_facets import ComponentsFacet
from ..scales.ratios import StrengthLegend, as_ratio, ratio_range
from .cloud_probes import CloudProbes, density_contrast, sides_legend

_MANY_VARIABLES = 10


class _Estimate(NamedTuple):
    #: A row for each probe and each component that is shown.
    rows: pd.DataFrame
    #: By component: why it is pale, or "" if it is not.
    notes: dict[str, str]
    #: The largest absolute log ratio of any component, shown or not.
    peak: float


class stat_knn_reldens(TwoSampleStat):
    """A relative density cloud: where each of two samples is over-represented.

    Probes drawn from both samples take the colour of the one that is denser there,
    and are the more opaque the more extreme the ratio and the surer its side.

    Parameters
    ----------
    {mapping}
    {samples}
    {variables}
    {projection}
    component : str
        "overall", or the part of it due to "location", "scale" or "covariation", or
        the shape left after each: "shape", "shape_ls", "shape_lsc".
    sequence : {"LS", "LSS", "LSCS", "LSS+", "LSCS+"}, optional
        Estimate all these components, so that a global alpha spans them. Only
        `component` is drawn; `facet_components` draws them all.
    alpha_scope : {"global", "local"}
        Make the most extreme ratio opaque: that of the layer, or of each panel.
    max_ratio : float, optional
        Make this ratio and all beyond it opaque instead, so that several plots, or the
        frames of an animation, compare.
    k : int or "percent", optional
        The number of neighbours: by default the square root of a sample's size, or 1%
        of it. More give a smoother cloud.
    n_probes : int, optional
        By default 6000 + 10000 / d, for d variables.
    jitter : float
        The sd of the noise added to the probes, in pooled sds. Probes that it carries
        past a scale's limits are not drawn.
    bounded : bool
        Reflect a probe that the noise carries past the range of the rows, and keep
        that of a row on a spike, such as a heap of zeros, on the spike.
    standardize : bool
        Divide each variable by its pooled sd before measuring distances.
    method : {"auto", "distances", "counts"}
        The paper's ratio of distances, or the ratio of the samples' shares of a ball.
        "auto" takes counts for a map, and where there are ties, weights, outliers or
        unequal sizes. See `~plotnine_dist.estimators.relative_density`.
    {chance}
    {level}
    {random_state}
    {labels}
    geom : str or geom
        "ratio_map" draws a map from which a ratio can be read.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``compare``, ``weight``, ``freq``, ``cluster``, and
    those of `geom_cloud`.

    **Computed variables:** ``log_ratio`` and ``ratio``, the comparison over the
    reference; ``side``, the denser sample, mapped to ``color``; ``evidence``;
    ``strength``, from 0 to 1, the size of the log ratio times the evidence, mapped to
    ``alpha``; ``component``; ``probe``, an id; and with `level`, ``significant`` and
    ``p_value``.

    Above about ten variables, neighbours are no longer near.

    {clouds_paper}

    Examples
    --------
    >>> bills = ggplot(penguins, aes("bill_length_mm", "bill_depth_mm", compare="sex"))
    >>> plot = bills + stat_knn_reldens(reference="female") + facet_wrap("species")
    """

    NAME = "knn_reldens"
    REQUIRED_AES = {"x", "y", "compare"}
    DEFAULT_AES = {"color": after_stat("side"), "alpha": after_stat("strength")}
    DEFAULT_PARAMS = {
        "geom": "cloud",
        **LAYER,
        **SAMPLES,
        **VIEW,
        "component": "overall",
        "sequence": None,
        "alpha_scope": "global",
        "max_ratio": None,
        "k": None,
        "n_probes": None,
        "jitter": 0.2,
        "bounded": True,
        "standardize": True,
        "method": "auto",
        **LEVEL,
        **LABELS,
    }
    RULES = {
        **clouds.RULES,
        "component": one_of(*COMPONENTS),
        "alpha_scope": one_of("global", "local"),
        "max_ratio": number(lambda value: value > 1, "a number above 1") | NONE,
    }
    DEPENDENT_OPTIONS = {"max_ratio": ("alpha_scope", "global")}
    CREATES = {
        "log_ratio",
        "ratio",
        "side",
        "strength",
        "component",
        "probe",
        *TEST_VARIABLES,
    }
    IGNORED_AES = {*TwoSampleStat.IGNORED_AES, "alpha"}
    EVIDENCE_AES = {"alpha"}
    FILLS_FACETS = (*TwoSampleStat.FILLS_FACETS, ComponentsFacet)

    def check_options(self) -> None:
        super().check_options()
        component, sequence = self.params["component"], self.params["sequence"]
        if sequence and component not in SEQUENCES[sequence]:
            raise InputError(
                f"`component={component!r}` is not in `sequence={sequence!r}`, "
                f"which has {', '.join(SEQUENCES[sequence])}."
            )
        self._check_testable([component])

    def _check_testable(self, shown: Sequence[str]) -> None:
        if self.params["level"] and list(shown) != ["overall"]:
            raise InputError(
                "`level` tests the overall component alone: shuffling the labels is no "
                "valid null for the others. Leave out `level`, or the components."
            )

    def shown_components(self, build: JointBuild) -> list[str]:
        """Return the components to draw, after checking that they can be estimated."""
        shown = components_shown(build, self.params["component"])
        shown = [component for component in shown if component in COMPONENTS]
        self._check_testable(shown)
        if len(build.variables) > _MANY_VARIABLES:
            build.warn(
                f"In {len(build.variables)} variables, nearest neighbours are far and "
                f"blur the ratios. Keep to {_MANY_VARIABLES} or fewer."
            )
        return shown

    def compute(self, build: JointBuild) -> Computed:
        shown = self.shown_components(build)
        level = level_of(build, self.params)
        estimate = partial(self._probes, shown, level)
        estimates = estimate_each(build, estimate, rows_by_comparison)
        if not estimates:
            return Computed()
        panels = {panel: found.rows for panel, found in estimates.items()}
        panels, notes = by_component(build, panels)
        for panel, rows in panels.items():
            source = 1 if isinstance(build.facet, ComponentsFacet) else panel
            notes[panel] = estimates[source].notes.get(rows["component"].iloc[0], "")
        notes |= verdicts(level, panels, DIFFERENCE)
        log_ratios = np.concatenate([rows["log_ratio"] for rows in panels.values()])
        ends: tuple[float, ...] = (log_ratios.min(), log_ratios.max())
        peak: float | None = max(found.peak for found in estimates.values())
        if self.params["alpha_scope"] == "global":
            if self.params["max_ratio"]:
                ends, peak = (), np.log(self.params["max_ratio"])
        elif len(panels) == 1:
            peak = np.abs(ends).max()
        else:  # one legend cannot give each panel's ratios
            peak = None
            for panel, rows in panels.items():
                parts = (notes.get(panel), ratio_range(rows["log_ratio"]))
                notes[panel] = ", ".join(filter(None, parts))
        strength = StrengthLegend.of(ratio_name(build), ends, peak)
        legends = {"side": sides_legend(build), "strength": strength}
        sides = list(build.levels[::-1])
        shaded = {
            panel: _with_strength(rows, sides, peak) for panel, rows in panels.items()
        }
        view = project_to_panels(
            build, shaded, self.params["projection"], density_contrast
        )
        key = PALER if weighs_evidence(self.params) else ""
        return Computed(
            legends=legends, key=key, **view, **notes_or_caption(build, notes)
        )

    def _probes(
        self, shown: list[str], level: Level | None, build: JointBuild, rows: Rows
    ) -> _Estimate:
        probes = CloudProbes.of(build, rows, self.params, self.shared)
        ratios = probes.ratios(probes.cloud, shown, level, probes.cloud)
        probes.warn_of_cancelling(list(ratios.log_ratios))
        parts, notes = [], {}
        for component, log_ratio in ratios.log_ratios.items():
            part = probes.frame.assign(component=component, log_ratio=log_ratio)
            part = part.assign(evidence=1.0).assign(**ratios.test_result)
            if evidence := ratios.evidence.get(component):
                notes[component] = note_on(build, rows.name, evidence)
                part["evidence"] = evidence.evidence
            parts.append(part)
        return _Estimate(pd.concat(parts, ignore_index=True), notes, ratios.peak)


def _with_strength(
    rows: pd.DataFrame, sides: list[object], peak: float | None
) -> pd.DataFrame:
    log_ratio = rows["log_ratio"].to_numpy()
    size = np.abs(log_ratio)
    peak = size.max() if peak is None else peak
    return rows.assign(
        ratio=as_ratio(log_ratio),
        side=pd.Categorical.from_codes((log_ratio > 0).astype(int), sides),
        strength=np.minimum(size / (peak or 1), 1) * rows["evidence"],
    )
