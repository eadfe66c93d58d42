from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from plotnine import after_stat

from ..estimators.chance import permutation
from ..estimators.chance.relabeling import Relabeling
from ..estimators.chance.resampling import written_out
from ..estimators.mixture import decomposition
from ..estimators.mixture.decomposition import PARTS, KernelFit
from ..estimators.mixture.inference import null_test, two_sample_test
from ..estimators.mixture.nulls import NULL, as_if_null, fit_null
from ..estimators.samples.planes import PROJECTION
from ..estimators.samples.sample import Sample
from ..estimators.support.rules import FLAG, NONE, whole
from ..grammar.hosting.build import Build, Computed
from ..grammar.joint.joint_stat import Rows, estimate_each, placed_notes, with_constants
from ..grammar.joint.projections import check_projection, viewed
from ..grammar.joint.significance import DEPARTURE, DIFFERENCE, Testing
from ..grammar.joint.two_sample_stat import NullOrSamplesStat, rows_by_comparison, split
from ..grammar.scaling.legend import Legend
from ..scales.scale_mixdecomp import ORIGINS, parts_legend
from ..tables.columns import names_rule

_MANY_VARIABLES = 3
#: The two samples, a row for each of their points, and the share that chance colours.
_Estimate = tuple[Sample, Sample, pd.DataFrame, float]


class stat_mixdecomp(NullOrSamplesStat):
    """Two samples in one scatterplot, coloured as excess, deficit or common ground.

    A point is coloured at random, with a probability that grows with the difference
    between the two densities there. Common points are drawn first.

    Parameters
    ----------
    {mapping}
    {samples}
    {variables}
    {projection}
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
    {margins}
    balance : bool
        Show as many points from each sample: thin one that is over a quarter larger,
        and a weighted one by its weights. The estimate uses all rows.
    max_points : int or None
        Show at most so many points of an estimate, chosen at random.
    {level}
    {test}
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
    "null", which then shows as ``shape``; ``assigned``, the random draw behind
    ``component``; and with `level`, ``significant`` and ``p_value``. Significant points
    are then all coloured, and no others.

    Some points are coloured even where the samples do not differ, and most of them in
    many dimensions. The plot states that share. Against a null, counts of over 50,000
    rows are represented by a sample of so many.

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
        "projection": None,
        "null": None,
        "norm": "l1",
        "bandwidth": None,
        "method": "auto",
        "margins": "auto",
        "balance": True,
        "max_points": 50_000,
        "level": None,
        "n_permutations": 199,
        "test": "difference",
        "random_state": 0,
    }
    RULES = {
        **decomposition.RULES,
        **permutation.RULES,
        "variables": names_rule(0) | NONE,
        "projection": PROJECTION | NONE,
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
        "assigned",
        "significant",
        "p_value",
    }

    def check_options(self) -> None:
        check_projection(**self.options("projection", "variables"))
        permutation.check_level(**self.options("level", "n_permutations"))
        super().check_options()

    def compute(self, build: Build) -> Computed:
        estimates = estimate_each(build, self._points, rows_by_comparison)
        panels = {panel: rows for panel, (rows, _) in estimates.items()}
        notes = {panel: note for panel, (_, note) in estimates.items()}
        if self._null:
            panels = with_constants(build, panels)
        placed = placed_notes(build, notes)
        if self._null:
            placed["mapping"] = {"shape": after_stat("origin")}
        view = viewed(build, panels, self.params["projection"], _lean)
        return Computed(legends=self._legends(build), **view, **placed)

    def _legends(self, build: Build) -> dict[str, Legend]:
        common = "not significant" if self.params["level"] else "common"
        legends: dict[str, Legend] = {
            "component": parts_legend(*self.words_for_parts(build), common)
        }
        return legends | {"origin": ORIGINS} if self._null else legends

    def _points(self, build: Build, rows: Rows) -> tuple[pd.DataFrame, str]:
        """The points to show, and a note on how much of their colour is chance."""
        rng = np.random.default_rng(build.seed)
        estimate = self._against_null if self._null else self._two_samples
        a, b, frame, chance = estimate(build, rows, rng)
        if "significant" in frame:
            part = np.where(frame["significant"], frame["f0"] > frame["f1"], 2)
            frame["component"] = pd.Categorical.from_codes(part, PARTS)
        shown = decomposition.rows_to_show(
            a, b, rng=rng, **self.options("balance", "max_points")
        )
        colored = frame["component"].array[shown] != "common"
        points = frame.iloc[shown[np.argsort(colored, kind="stable")]]
        if testing := Testing.of(build, self.params):
            return points, testing.verdict(
                frame, DEPARTURE if self._null else DIFFERENCE
            )
        if len(build.variables) > _MANY_VARIABLES:
            build.warn(
                f"In {len(build.variables)} variables, a random split of the same rows "
                f"would colour {chance:.0%} of the points. Set `level=0.95` to blank "
                "what chance explains."
            )
        return points, f"{colored.mean():.0%} coloured, {chance:.0%} by chance"

    def _two_samples(
        self, build: Build, rows: Rows, rng: np.random.Generator
    ) -> _Estimate:
        a, b, others = split(build, rows)
        fit = KernelFit.of(a, b, **self.options("bandwidth", "method", "margins"))
        (f1, f0), norm = fit.sums().T, self.params["norm"]
        frame = others.join(self._decomposed(build, fit, f1, f0, len(a), rng))
        if not (testing := Testing.of(build, self.params)):
            return (
                a,
                b,
                frame,
                decomposition.share_by_chance(fit, Relabeling(a, b), norm, build.seed),
            )
        test = two_sample_test(fit, a, b, norm, testing.n_permutations, build.seed)
        return a, b, testing.marked(frame, test, a, b), np.nan

    def _against_null(
        self, build: Build, rows: Rows, rng: np.random.Generator
    ) -> _Estimate:
        data, norm = written_out(rows.sample, build.seed), self.params["norm"]
        options = self.options("null", "bandwidth", "method", "margins")
        fitted = fit_null(data, rng=rng, **options)
        frame = self._decomposed(build, *fitted, len(data), rng)
        simulation, fresh = Sample(fitted[0].points[len(data) :]), rng.spawn(1)[0]
        options["bandwidth"] = fitted[0].bandwidth

        def refit(rows: Sample) -> tuple[KernelFit, Any, Any]:
            return fit_null(rows, rng=fresh, **options)

        simulated = partial(as_if_null, data, self._null, fresh)
        if not (testing := Testing.of(build, self.params)):
            _, f1, f0 = refit(simulated())
            return (
                data,
                simulation,
                frame,
                decomposition.distinctive_share(f1, f0, norm).mean(),
            )
        test = null_test(data, fitted, refit, simulated, norm, testing.n_permutations)
        return data, simulation, testing.marked(frame, test), np.nan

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
        return frame.assign(assigned=frame["component"])


def _lean(rows: pd.DataFrame) -> pd.Series:
    """Which density is higher. In many variables, a point's own kernel decides that,
    and so its sample does."""
    return (rows["f1"] - rows["f0"]) / (rows["f1"] + rows["f0"])
