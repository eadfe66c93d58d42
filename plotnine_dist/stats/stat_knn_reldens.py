from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from plotnine import after_stat, scale_color_manual

from ..estimators.common import permutation
from ..estimators.common.rules import NONE, one_of
from ..estimators.common.samples import Array, Sample
from ..estimators.relative import clouds
from ..estimators.relative.components import COMPONENTS, SEQUENCES
from ..estimators.relative.inference import permute_cloud
from ..grammar.default_scales import BLUE, VERMILION
from ..grammar.joint_stat import Rows
from ..grammar.memory import Memory
from ..grammar.panels import ComponentsFacet, PairsFacet
from ..grammar.significance import lift_note, with_test
from ..grammar.text import as_typed, level_text
from ..grammar.two_sample_stat import TwoSampleStat
from ..scales.ratios import ratio_range, scale_alpha_ratios
from ..tables.columns import names_rule
from ..tables.messages import warn

_MANY_VARIABLES = 10


class stat_knn_reldens(TwoSampleStat):
    """A relative density cloud: where each of two samples is over-represented.

    Probes drawn from both samples take the colour of the one that is denser there,
    and are the more opaque the more extreme the ratio. Samples whose sizes differ by
    more than a quarter are compared at the size of the smaller.

    Parameters
    ----------
    {mapping}
    {samples}
    {variables}
    component : str
        "overall", or the part of it due to "location", "scale" or "covariation", or
        the shape left after each: "shape", "shape_ls", "shape_lsc".
    sequence : {"LS", "LSS", "LSCS", "LSS+", "LSCS+"}, optional
        Estimate all these components, so that a global alpha spans them. Only
        `component` is drawn; `facet_components` draws them all.
    alpha_scope : {"global", "local"}
        Make the most extreme ratio opaque: that of the layer, or of each panel.
    k : int or "percent", optional
        The number of neighbours: by default the square root of a sample's size, or 1%
        of it. More give a smoother cloud.
    n_probes : int, optional
        By default 6000 + 10000 / d, for d variables.
    jitter : float
        The sd of the noise added to the probes, in pooled sds. Probes that it carries
        past a scale's limits are not drawn.
    standardize : bool
        Divide each variable by its pooled sd before measuring distances.
    {level}
    {random_state}
    geom : str or geom
        What draws the result.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``compare``, ``weight``, and those of `geom_cloud`.

    **Computed variables:** ``log_ratio`` and ``ratio``, the comparison over the
    reference; ``side``, the denser sample, mapped to ``color``; ``strength``, from 0 to
    1, mapped to ``alpha``; ``component``; ``probe``, an id; and with `level`,
    ``significant`` and ``p_value``.

    The strongest ratio is opaque even in pure noise: read the legend, or set `level`.
    Above about ten variables, neighbours are no longer near.

    References
    ----------
    Del Giudice (2023), Relative density clouds, PLoS ONE 18(6), e0287784.

    Examples
    --------
    >>> bills = ggplot(penguins, aes("bill_length_mm", "bill_depth_mm", compare="sex"))
    >>> plot = bills + stat_knn_reldens(reference="female") + facet_wrap("species")
    """

    REQUIRED_AES = {"x", "y", "compare"}
    DEFAULT_AES = {
        "color": after_stat("side"),
        "alpha": after_stat("strength"),
        "weight": None,
    }
    DEFAULT_PARAMS = {
        "geom": "cloud",
        "position": "identity",
        "na_rm": False,
        "reference": None,
        "comparison": None,
        "variables": None,
        "component": "overall",
        "sequence": None,
        "alpha_scope": "global",
        "k": None,
        "n_probes": None,
        "jitter": 0.2,
        "standardize": True,
        "level": None,
        "n_permutations": 199,
        "random_state": 0,
    }
    RULES = {
        **clouds.RULES,
        **permutation.RULES,
        "variables": names_rule(0) | NONE,
        "component": one_of(*COMPONENTS),
        "alpha_scope": one_of("global", "local"),
    }
    CREATES = {
        *("log_ratio", "ratio", "side", "strength", "component", "probe"),
        *("significant", "p_value"),
    }
    IGNORED_AES = {*TwoSampleStat.IGNORED_AES, "alpha"}
    FILLS = (PairsFacet, ComponentsFacet)

    #: Where layers that draw parts of one estimate keep it.
    memory: Memory | None = None

    def check_options(self) -> None:
        permutation.check_level(**self.options("level", "n_permutations"))
        component, sequence = self.params["component"], self.params["sequence"]
        if sequence and component not in SEQUENCES[sequence]:
            raise ValueError(
                f"`component={component!r}` is not in `sequence={sequence!r}`, "
                f"which has {', '.join(SEQUENCES[sequence])}."
            )
        self._check_testable([component])

    def _check_testable(self, shown: Sequence[str]) -> None:
        if self.params["level"] and list(shown) != ["overall"]:
            raise ValueError(
                "`level` tests the overall component alone: shuffling the labels is no "
                "valid null for the others. Leave out `level`, or the components."
            )

    def compute(self, data: pd.DataFrame, layout: Any) -> dict[int, pd.DataFrame]:
        self._shown = self._estimated = [self.params["component"]]
        if isinstance(self.facet, ComponentsFacet):
            self._shown = self._estimated = list(self.facet.components)
        elif self.params["sequence"]:
            self._estimated = list(SEQUENCES[self.params["sequence"]])
        self._check_testable(self._shown)
        if len(self.dimensions) > _MANY_VARIABLES:
            warn(
                f"{self.who}: In {len(self.dimensions)} variables, nearest neighbours "
                f"are far and blur the ratios. Keep to {_MANY_VARIABLES} or fewer."
            )
        self._peak = 0.0
        return super().compute(data, layout)

    def estimate(self, rows: Rows) -> pd.DataFrame:
        a, b, others = self.split(rows)
        level = self.params["level"]
        if level:
            permutation.require_equal_weights(a, b)
        key = (a.values, a.mass, b.values, b.mass)
        cloud, log_ratios = (self.memory or Memory()).recall(
            key, lambda: self._cloud(a, b)
        )
        self._peak = max(self._peak, *(np.abs(r).max() for r in log_ratios.values()))
        probes = (
            others.drop(columns="compare").iloc[cloud.probe_rows].reset_index(drop=True)
        )
        probes[rows.columns] = cloud.raw_probes
        probes["probe"] = probes.index
        if level:
            test = permute_cloud(cloud, self.params["n_permutations"], self.seed)
            probes = with_test(probes, test, level)
        return pd.concat(
            [probes.assign(component=c, log_ratio=log_ratios[c]) for c in self._shown],
            ignore_index=True,
        )

    def _cloud(self, a: Sample, b: Sample) -> tuple[clouds.Cloud, dict[str, Array]]:
        options = self.options("k", "n_probes", "jitter", "standardize")
        cloud = clouds.lay_out_cloud(a, b, random_state=self.seed, **options)
        return cloud, cloud.log_ratios(self._estimated)

    def place(
        self, results: dict[int, pd.DataFrame], layout: Any
    ) -> dict[int, pd.DataFrame]:
        if isinstance(self.facet, ComponentsFacet):
            results = self.by_component(results[1])
        shown = np.concatenate([frame["log_ratio"] for frame in results.values()])
        self._range = ratio_range(shown)
        local = self.params["alpha_scope"] == "local"
        self._own_peaks = local and len(results) > 1
        if local:
            self._peak = np.abs(shown).max()
        self._note = lift_note(results) if self.in_matrix else ""
        return self.project({p: self._shaded(f) for p, f in results.items()}, layout)

    def _shaded(self, frame: pd.DataFrame) -> pd.DataFrame:
        log_ratio = frame["log_ratio"].to_numpy()
        peak = np.abs(log_ratio).max() if self._own_peaks else self._peak
        if self._own_peaks:  # one legend cannot give each panel's ratios
            before = frame["note"] + ", " if "note" in frame else ""
            frame = frame.assign(note=before + ratio_range(log_ratio))
        return frame.assign(
            ratio=np.exp(np.minimum(log_ratio, 700)),
            side=pd.Categorical.from_codes((log_ratio > 0).astype(int), self._levels),
            strength=np.abs(log_ratio) / (peak or 1) * frame.get("significant", 1),
        )

    @property
    def _levels(self) -> list[Any]:
        return [self.reference, self.comparison]

    def default_scales(self) -> list[Any]:
        labels = {level: level_text(level) for level in self._levels}
        return [
            scale_color_manual([BLUE, VERMILION], limits=self._levels, labels=labels),
            scale_alpha_ratios(None if self._own_peaks else self._peak),
        ]

    def default_labels(self) -> dict[str, str]:
        keys = (
            "share of the panel's\ntop log ratio"
            if self._own_peaks
            else "times as dense"
        )
        return {
            "color": f"denser {as_typed(self.names['compare'])}",
            "alpha": f"{self.ratio_name}:\n{self._range}{self._note}\n\n{keys}",
        }
