from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from plotnine import after_stat

from ..estimators.relative import clouds
from ..estimators.relative.moments import COMPONENTS, SEQUENCES
from ..estimators.samples.sample import Array
from ..estimators.support.errors import InputError
from ..estimators.support.rules import FLAG, NONE, number, one_of
from ..grammar.bases.options import LABELS, LAYER, LEVEL, SAMPLES, VIEW, WEIGHTS
from ..grammar.drawing.text import as_typed
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint.components import (
    by_component,
    components_shown,
    unless_spiked,
    warn_of_cancelling,
)
from ..grammar.joint.joint_stat import Rows, estimate_each, placed_notes, recalled
from ..grammar.joint.projections import viewed
from ..grammar.joint.significance import DIFFERENCE, TESTED, level_of, marked, verdicts
from ..grammar.joint.two_sample_stat import (
    TwoSampleStat,
    ratio_name,
    rows_by_comparison,
    split,
)
from ..grammar.panels.filled_facets import ComponentsFacet
from ..scales.level_legend import LevelLegend
from ..scales.ratios import StrengthLegend, as_ratio, ratio_range
from .ratio_cells import as_map, with_chance

_MANY_VARIABLES = 10


class stat_knn_reldens(TwoSampleStat):
    """A relative density cloud: where each of two samples is over-represented.

    Probes drawn from both samples take the colour of the one that is denser there,
    and are the more opaque the more extreme the ratio.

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
    chance : bool
        On a ratio map without `level`: state the ratio that random splits of the rows
        reach, and draw no contour under it.
    {level}
    {test}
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
    reference; ``side``, the denser sample, mapped to ``color``; ``strength``, from 0 to
    1, mapped to ``alpha``; ``component``; ``probe``, an id; and with `level`,
    ``significant`` and ``p_value``.

    The strongest ratio is opaque even in pure noise: read the legend, or set `level`.
    Above about ten variables, neighbours are no longer near.

    {clouds_paper}

    Examples
    --------
    >>> bills = ggplot(penguins, aes("bill_length_mm", "bill_depth_mm", compare="sex"))
    >>> plot = bills + stat_knn_reldens(reference="female") + facet_wrap("species")
    """

    REQUIRED_AES = {"x", "y", "compare"}
    DEFAULT_AES = {
        "color": after_stat("side"),
        "alpha": after_stat("strength"),
        **WEIGHTS,
    }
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
        "chance": True,
        **LEVEL,
        "test": "difference",
        **LABELS,
    }
    RULES = {
        **clouds.RULES,
        "component": one_of(*COMPONENTS),
        "chance": FLAG,
        "alpha_scope": one_of("global", "local"),
        "max_ratio": number(lambda value: value > 1, "a number above 1") | NONE,
    }
    NEEDS = {"max_ratio": ("alpha_scope", "global")}
    CREATES = {
        "log_ratio",
        "ratio",
        "side",
        "strength",
        "component",
        "probe",
        "chance_ratio",
        "support",
        *TESTED,
    }
    IGNORED_AES = {*TwoSampleStat.IGNORED_AES, "alpha"}
    FILLS = (*TwoSampleStat.FILLS, ComponentsFacet)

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

    def compute(self, build: JointBuild) -> Computed:
        shown = components_shown(build, self.params["component"])
        shown = [component for component in shown if component in COMPONENTS]
        self._check_testable(shown)
        is_map = getattr(build.host.geom, "DRAWS_MAP", False)
        if not self.params["chance"] and (self.params["level"] or not is_map):
            build.warn("`chance` changes nothing but a ratio map without `level`.")
        if len(build.variables) > _MANY_VARIABLES:
            build.warn(
                f"In {len(build.variables)} variables, nearest neighbours are far and "
                f"blur the ratios. Keep to {_MANY_VARIABLES} or fewer."
            )
        probes = partial(self._probes, shown)
        estimates = estimate_each(build, probes, rows_by_comparison)
        if not estimates:
            return Computed()
        panels = {panel: rows for panel, (rows, _) in estimates.items()}
        panels, notes = by_component(build, panels)
        notes |= verdicts(level_of(build, self.params), panels, DIFFERENCE)
        log_ratios = np.concatenate([rows["log_ratio"] for rows in panels.values()])
        ends: tuple[float, ...] = (log_ratios.min(), log_ratios.max())
        peak: float | None = max(top for _, top in estimates.values())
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
        sides, name = list(build.levels[::-1]), build.names["compare"]
        title = f"denser group\n(by {as_typed(name)})"
        side = LevelLegend.of_samples(title, sides, build.levels[0])
        # A level that starts with a digit would pass for one of the ratios.
        named = {v: f"{as_typed(name)} = {text}" for v, text in side.labels.items()}
        digits = {v: named[v] for v, text in side.labels.items() if text[:1].isdigit()}
        side = replace(side, labels=side.labels | digits)
        strength = StrengthLegend.of(ratio_name(build), ends, peak)
        legends = {"side": side, "strength": strength}
        shaded = {panel: _shaded(rows, sides, peak) for panel, rows in panels.items()}
        view = viewed(build, shaded, self.params["projection"], _lean)
        cloud = Computed(legends=legends, **view, **placed_notes(build, notes))
        if not is_map:
            return cloud
        fixed = self.params["max_ratio"] or self.params["sequence"]
        if self.params["alpha_scope"] == "local" and len(panels) > 1:
            raise build.error(
                'A map has one colour bar. Leave out `alpha_scope="local"`.'
            )
        return as_map(build, cloud, peak if fixed else None)

    def _probes(
        self, shown: list[str], build: JointBuild, rows: Rows
    ) -> tuple[pd.DataFrame, float]:
        """The probes, and the largest log ratio of any component, shown or not."""
        a, b, others = split(build, rows)
        sequence = SEQUENCES.get(self.params["sequence"], ())
        estimated = list(dict.fromkeys([*shown, *sequence]))
        options = self.options("k", "n_probes", "jitter", "standardize", "method")
        options["bounded"] = self.params["bounded"]
        is_map = getattr(build.host.geom, "DRAWS_MAP", False)
        if reads_counts := is_map and options["method"] == "auto":
            options["method"] = "counts"
        if self.params["level"] or (is_map and self.params["chance"]):
            build.check_clusters(rows.name, a, b)

        def search() -> tuple[Any, dict[str, Array]]:
            cloud = clouds.lay_out_cloud(a, b, random_state=build.seed, **options)
            return cloud, unless_spiked(build, cloud.log_ratios, estimated)

        cloud, log_ratios = recalled(self.shared, "cloud", (a, b), search)
        method, *choices = cloud.choices
        if reads_counts:
            method = method._replace(why="counts shrink a large ratio less")
        build.choose(method, *choices, panel=rows.name)
        probes = others.iloc[cloud.probes.source].reset_index(drop=True)
        probes[rows.columns] = cloud.probes.raw
        if is_map:  # it stops where the data do
            ends = rows.points.min(axis=0), rows.points.max(axis=0)
            probes[rows.columns] = cloud.probes.raw.clip(*ends)
            probes["n"] = 4 / (1 / a.n + 1 / b.n)  # the rows that an even mix is worth
        probes["probe"] = probes.index
        if level := level_of(build, self.params):
            test = cloud.test(level.shuffles)
            overall = self.overall_test(level, a, b)
            probes = marked(build, rows, probes, level, test, overall)
        found = {c: log_ratios[c] for c in shown if c in log_ratios}
        parts = [probes.assign(component=c, log_ratio=found[c]) for c in found]
        if is_map and self.params["chance"] and not level:
            for i, component in enumerate(found):
                parts[i] = with_chance(parts[i], cloud.by_chance(component, build.seed))
        warn_of_cancelling(build, a, b, list(found), rows.name)
        peak = max(np.abs(found).max() for found in log_ratios.values())
        return pd.concat(parts, ignore_index=True), peak


def _lean(rows: pd.DataFrame) -> pd.Series:
    return np.tanh(rows["log_ratio"] / 2)


def _shaded(
    rows: pd.DataFrame, sides: list[object], peak: float | None
) -> pd.DataFrame:
    log_ratio = rows["log_ratio"].to_numpy()
    size = np.abs(log_ratio)
    peak = size.max() if peak is None else peak
    return rows.assign(
        ratio=as_ratio(log_ratio),
        side=pd.Categorical.from_codes((log_ratio > 0).astype(int), sides),
        strength=np.minimum(size / (peak or 1), 1) * rows.get("significant", 1),
    )
