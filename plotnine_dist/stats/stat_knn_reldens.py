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

#: In more than 10 variables, nearest neighbours are far apart, and the layer warns.
_MANY_VARIABLES = 10


class _Estimate(NamedTuple):
    #: A row for each probe and each component that is shown.
    rows: pd.DataFrame
    #: For each component, the note that says why it is pale, or "" if it is not.
    notes: dict[str, str]
    #: The largest absolute log ratio of the shown components and of any `sequence`.
    peak: float


class stat_knn_reldens(TwoSampleStat):
    """A relative density cloud: where each of two samples is over-represented.

    The ratio of the two densities is estimated at *probes*: rows drawn at random from
    both samples, plus a little noise. Each probe has the colour of the sample that is
    denser there. It is more opaque where the ratio is further from 1, and where the
    evidence for its direction is stronger.

    Parameters
    ----------
    {mapping}
    {samples}
    {variables}
    {projection}
    component : str
        Which ratio to draw. The reference is moved in steps to match the comparison's
        means, then its variances, then its correlations.

        - "overall": the comparison over the reference.
        - "location", "scale", "covariation": the part of the overall ratio that the
          first, second or third step accounts for.
        - "shape", "shape_ls", "shape_lsc": the part that remains after the first,
          second or third step.
    sequence : {"LS", "LSS", "LSCS", "LSS+", "LSCS+"}, optional
        Estimate all the components of this decomposition, so that separate plots of
        them share one opacity scale. The letters stand for location, scale, covariation
        and, last, the remaining shape; "+" adds the shapes that remain after the
        earlier steps. Only `component` is drawn; `facet_components` draws them all.
    alpha_scope : {"global", "local"}
        Which ratio is fully opaque: the most extreme one in the whole layer ("global"),
        or the most extreme one in each panel ("local").
    max_ratio : float, optional
        Fix the ratio that is fully opaque, so that several plots, or the frames of an
        animation, can be compared. More extreme ratios are opaque too.
    k : int or "percent", optional
        The number of nearest neighbours; more give a smoother cloud. The default is the
        square root of N, where N is about the size of the smaller sample. "percent" is
        1% of N.
    n_probes : int, optional
        The number of probes. The default is 6000 + 10000 / d, for d variables.
    jitter : float
        The standard deviation of the noise added to the probes, in pooled standard
        deviations. Probes that land outside a scale's limits are not drawn.
    bounded : bool
        Keep the probes where the data can be. A probe that lands outside the range of
        the rows is reflected back into it. A probe drawn from a spike, such as a heap
        of zeros, stays on the spike.
    standardize : bool
        Divide each variable by its pooled standard deviation before measuring
        distances.
    method : {"auto", "distances", "counts"}
        How the ratio is estimated. "distances" is the paper's method, which compares
        the distances to each sample's k-th nearest neighbour. "counts" compares the
        share of each sample that lies in a ball around the probe. "auto" uses counts
        for a ratio map, and for samples with ties, weights, outliers or unequal sizes.
        See `~plotnine_dist.estimators.relative_density`.
    {chance}
    {level}
    {random_state}
    {labels}
    geom : str or geom
        The default draws the probes. "ratio_map" draws a smooth map with a colour bar,
        from which ratios can be read.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``compare``, ``weight``, ``freq``, ``cluster``, and
    those of `geom_cloud`.

    **Computed variables:**

    - ``ratio``, ``log_ratio``: the comparison's density over the reference's, and its
      natural logarithm.
    - ``side``: the denser sample, mapped to ``color``.
    - ``evidence``: see `chance`.
    - ``strength``: the absolute log ratio, rescaled to run from 0 to 1, times
      ``evidence``. It is mapped to ``alpha``.
    - ``component``: the name of the component.
    - ``probe``: the probe's number.
    - ``significant``, ``p_value``: only with `level`.

    In more than about ten variables, even the nearest neighbours are far away, which
    blurs the ratios.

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
                "`level` can test the overall component alone, because permuting the "
                "labels is not a valid null for the other components. Leave out "
                "`level`, or draw only the overall component."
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
            # The panels of `facet_components` all come from one estimate.
            source = 1 if isinstance(build.facet, ComponentsFacet) else panel
            notes[panel] = estimates[source].notes.get(rows["component"].iloc[0], "")
        notes |= verdicts(level, panels, DIFFERENCE)
        log_ratios = np.concatenate([rows["log_ratio"] for rows in panels.values()])
        ends: tuple[float, ...] = (log_ratios.min(), log_ratios.max())
        # The absolute log ratio that is fully opaque; None if each panel has its own.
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
        """Estimate the `shown` components of one comparison."""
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
    """Return the rows with `ratio`, `side` and `strength`.

    `peak` is the absolute log ratio of full strength; None takes the rows' largest.
    """
    log_ratio = rows["log_ratio"].to_numpy()
    size = np.abs(log_ratio)
    peak = size.max() if peak is None else peak
    return rows.assign(
        ratio=as_ratio(log_ratio),
        side=pd.Categorical.from_codes((log_ratio > 0).astype(int), sides),
        strength=np.minimum(size / (peak or 1), 1) * rows["evidence"],
    )
