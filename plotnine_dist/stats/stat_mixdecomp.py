from __future__ import annotations

from typing import Any

import numpy as np
import pandas as pd
from plotnine import after_stat

from ..estimators.common import permutation
from ..estimators.common.rules import FLAG, NONE, whole
from ..estimators.common.samples import Sample
from ..estimators.mixture import decomposition
from ..estimators.mixture.decomposition import PARTS, KernelFit
from ..estimators.mixture.inference import mixture_test, null_test
from ..estimators.mixture.nulls import NULL, fit_null
from ..grammar.build import Build, Computed
from ..grammar.joint_stat import (
    JointStat,
    Rows,
    estimate_each,
    in_matrix,
    projected,
    with_constants,
)
from ..grammar.significance import verdicts, with_test
from ..grammar.text import as_typed, level_text
from ..grammar.two_sample_stat import TwoSampleStat, split
from ..scales.scale_mixdecomp import parts_legend
from ..tables.columns import names_rule

_MANY_VARIABLES = 3


class stat_mixdecomp(TwoSampleStat):
    """Two samples in one scatterplot, coloured as excess, deficit or common ground.

    A point is coloured at random, with a probability that grows with the difference
    between the two densities there. Common points are drawn first.

    Parameters
    ----------
    {mapping}
    {samples}
    {variables}
    null : str or callable, optional
        Compare all rows with a simulated set of the same size, in place of
        ``compare``: "independence", "permutation", "uniform", "normal", or a function
        ``(points, rng) -> array`` on the transformed scales. See
        `~plotnine_dist.estimators.null_decomposition`.
    norm : {"l1", "l2"}
        L2 colours fewer points, and spreads those due to chance evenly.
    bandwidth : float, optional
        The Gaussian kernel's sd, in pooled sds. The default is Scott's rule.
    method : {"auto", "exact"}
        "auto" may bin and filter, and keeps every probability within 0.01 of exact.
    balance : bool
        Show as many points from each sample: thin one that is over a quarter larger,
        and a weighted one by its weights. The estimate uses all rows.
    max_points : int or None
        Show at most so many points of an estimate, chosen at random.
    {level}
    {random_state}
    geom : str or geom
        What draws the result.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``compare``, ``weight``, ``freq``, and those of
    `geom_cloud`.

    **Computed variables:** ``component``, which is "excess" (of the comparison),
    "deficit" or "common", mapped to ``color``; ``probability``, of not being common;
    the densities ``f1`` and ``f0``; ``origin``, the point's sample, or "data" and
    "null"; and with `level`, ``significant`` and ``p_value``.

    Some points are coloured even where the samples do not differ, and most of them in
    many dimensions. Draw again with another `random_state`, or set `level`.

    References
    ----------
    Gous and Buja (2004), Visual comparison of datasets using mixture decompositions,
    Journal of Computational and Graphical Statistics 13(1), 1-19.

    Examples
    --------
    >>> geyser = ggplot(faithful, aes("eruptions", "waiting"))
    >>> plot = geyser + stat_mixdecomp(null="normal")
    """

    REQUIRED_AES = {"x", "y"}
    DEFAULT_AES = {
        "color": after_stat("component"),
        "compare": None,
        "weight": None,
        "freq": None,
    }
    DEFAULT_PARAMS = {
        "geom": "cloud",
        "position": "identity",
        "na_rm": False,
        "reference": None,
        "comparison": None,
        "variables": None,
        "null": None,
        "norm": "l1",
        "bandwidth": None,
        "method": "auto",
        "balance": True,
        "max_points": 50_000,
        "level": None,
        "n_permutations": 199,
        "random_state": 0,
    }
    RULES = {
        **decomposition.RULES,
        **permutation.RULES,
        "variables": names_rule(0) | NONE,
        "null": NULL | NONE,
        "balance": FLAG,
        "max_points": whole(2) | NONE,
    }
    CREATES = {
        "component",
        "probability",
        "f1",
        "f0",
        "origin",
        "significant",
        "p_value",
    }

    def check_options(self) -> None:
        permutation.check_level(**self.options("level", "n_permutations"))
        levels = self.options("reference", "comparison").values()
        if self._null and any(level is not None for level in levels):
            raise ValueError(
                "With `null`, there is no `reference` or `comparison` to name."
            )

    @property
    def _null(self) -> Any:
        return self.params["null"]

    def read(self, build: Build) -> Build:
        if not self._null:
            return super().read(build)
        return JointStat.read(self, build).but(levels=("data", "null"))

    def compute(self, build: Build) -> Computed:
        panels = estimate_each(build, self._points)
        by_chance = [
            rows.pop("chance").iloc[0] for rows in panels.values() if "chance" in rows
        ]
        if by_chance:
            build.warn(
                f"In {len(build.variables)} variables, a random split of the same rows "
                f"would colour {np.mean(by_chance):.0%} of the points. Set "
                "`level=0.95` to blank what chance explains."
            )
        notes = verdicts(panels)
        note = f"\n{notes.pop(1)}" if in_matrix(build) and notes else ""
        if self._null:
            panels = with_constants(build, panels)
            null = "the model" if callable(self._null) else self._null
            words = (f"{more} than expected" for more in ("more", "fewer"))
            legend = parts_legend(f"data against\n{null}{note}", *words)
        else:
            words = (f"more {level_text(level)}" for level in build.levels)
            legend = parts_legend(as_typed(build.names["compare"]) + note, *words)
        return Computed(projected(build, panels), {"component": legend}, notes=notes)

    def _points(self, build: Build, rows: Rows) -> pd.DataFrame:
        rng = np.random.default_rng(build.seed)
        estimate = self._against_null if self._null else self._two_samples
        a, b, frame = estimate(build, rows, rng)
        if "significant" in frame:
            frame.loc[~frame["significant"], "component"] = "common"
        shown = decomposition.rows_to_show(
            a, b, rng=rng, **self.options("balance", "max_points")
        )
        common_first = np.argsort(
            frame["component"].array[shown] != "common", kind="stable"
        )
        return frame.iloc[shown[common_first]]

    def _two_samples(
        self, build: Build, rows: Rows, rng: np.random.Generator
    ) -> tuple[Sample, Sample, pd.DataFrame]:
        a, b, others = split(build, rows)
        if self.params["level"]:
            permutation.require_equal_weights(a, b)
        fit = KernelFit.of(a, b, **self.options("bandwidth", "method"))
        f1, f0 = fit.sums().T
        frame = others.join(self._decomposed(build, fit, f1, f0, len(a), rng))
        if level := self.params["level"]:
            options = self.options("n_permutations", "norm", "bandwidth", "method")
            test = mixture_test(a.values, b.values, random_state=build.seed, **options)
            frame = with_test(frame, test, level)
        return a, b, frame

    def _against_null(
        self, build: Build, rows: Rows, rng: np.random.Generator
    ) -> tuple[Sample, Sample, pd.DataFrame]:
        data = rows.sample
        fitted = fit_null(
            data, self._null, rng=rng, **self.options("bandwidth", "method")
        )
        frame = self._decomposed(build, *fitted, len(data), rng)
        if level := self.params["level"]:
            norm, size = self.params["norm"], self.params["n_permutations"]
            test = null_test(data, fitted, self._null, norm, size, rng.spawn(1)[0])
            frame = with_test(frame, test, level)
        return data, Sample(fitted[0].points[len(data) :]), frame

    def _decomposed(
        self,
        build: Build,
        fit: KernelFit,
        f1: Any,
        f0: Any,
        first: int,
        rng: np.random.Generator,
    ) -> pd.DataFrame:
        norm = self.params["norm"]
        result = fit.decompose(f1, f0, norm, rng)
        from_comparison = (np.arange(len(f1)) < first).astype(int)
        frame = pd.DataFrame(result.points, columns=list(build.variables)).assign(
            component=pd.Categorical(result.component, PARTS),
            probability=result.probability,
            f1=result.f1,
            f0=result.f0,
            origin=pd.Categorical.from_codes(from_comparison, build.levels[::-1]),
        )
        if len(build.variables) > _MANY_VARIABLES and not self.params["level"]:
            frame["chance"] = decomposition.share_by_chance(fit, norm, build.seed)
        return frame
