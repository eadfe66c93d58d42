from __future__ import annotations

import numpy as np
import pandas as pd
from plotnine import after_stat

from ..estimators.chance.evidence import CONVINCING, shuffles_for_evidence
from ..estimators.chance.resampling import written_out
from ..estimators.evidence.mixture import mixture_evidence, with_isolated
from ..estimators.mixture import decomposition
from ..estimators.mixture.coloring import (
    Coloring,
    drawing_order,
    rows_to_show,
    with_every_finding,
)
from ..estimators.mixture.decomposition import PARTS, Kernel
from ..estimators.mixture.nulls import NULL
from ..estimators.mixture.thinning import Thinned, default_max_rows, thinned
from ..estimators.relative.difference import difference_of
from ..estimators.samples.sample import Array, Sample
from ..estimators.support.rules import FLAG, NONE, Choice, one_of, whole
from ..grammar.bases.options import KERNEL, LABELS, LAYER, LEVEL, SAMPLES, VIEW
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint import significance
from ..grammar.joint.evidence import (
    evidence_if_untestable,
    note_on,
    rows_and_notes,
    weighs_evidence,
)
from ..grammar.joint.joint_stat import (
    Rows,
    estimate_each,
    notes_or_caption,
    with_panel_aesthetics,
)
from ..grammar.joint.models import null_on_scales
from ..grammar.joint.projections import project_to_panels
from ..grammar.joint.significance import DEPARTURE, DIFFERENCE, TEST_VARIABLES
from ..grammar.joint.two_sample_stat import (
    NullOrSamplesStat,
    rows_by_comparison,
    split,
)
from ..grammar.scaling.default_scales import Legend
from ..scales.scale_mixdecomp import ORIGINS, parts_legend

#: Without `level`, a place keeps a point if 5 of its rows are convincing. In many
#: variables most rows are places of their own, and to keep all would undo `balance`.
_POCKET_ROWS = 5


class stat_mixdecomp(NullOrSamplesStat):
    """Two samples in one scatterplot, coloured as excess, deficit or common ground.

    A point is coloured at random, with a probability that grows with the difference
    between the two densities there, and with the evidence for it. So noise is grey.

    Parameters
    ----------
    {mapping}
    {samples}
    {variables}
    {projection}
    null : str or callable, optional
        Compare all rows with a simulated set of the same size, in place of
        ``compare``: "independence", "permutation", "uniform", "normal", or a function
        ``(points, rng) -> array``. The function gets and returns the data's own units
        (days for times), and the layer applies the scales' transforms. See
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
        and a weighted one by its weights. It does not change the estimate.
    max_points : int or None
        Show so many points of an estimate, chosen at random; and one more for each
        pocket that they would miss.
    max_rows : int, None or "auto"
        Estimate from at most so many rows; the plot then says so. The most isolated are
        kept, and the others are drawn at random and weighted to stand for the rest.
        "auto" is 20,000 in four or more variables, where time grows with the square of
        the rows, unless there is a `bandwidth` or the method is "exact".
    {chance}
    {level}
    {random_state}
    {labels}
    {geom}
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``compare``, ``weight``, ``freq``, ``cluster``, and
    those of `geom_cloud`.

    **Computed variables:** ``component``, which is "excess" (of the comparison),
    "deficit" or "common", mapped to ``color``; ``probability``, the paper's chance of
    not being common; ``evidence``, by which that is multiplied; the densities ``f1``
    and ``f0``; ``origin``, the point's sample, or "data" and "null", which then shows
    as ``shape``; and with `level`, ``significant`` and ``p_value``. Significant
    points are then all coloured, and no others.

    Points are drawn in nearly random order, so a few coloured ones cannot cover a grey
    crowd. With `level` or ``chance=False``, coloured points lie on top.

    Against a null, counts of over 50,000 rows are represented by a sample of 50,000.
    With `level`, the data are permuted against several simulations of a named null. A
    null that is a function is fitted anew to each of many simulations, which is slow.

    {mixture_paper}

    Examples
    --------
    >>> geyser = ggplot(faithful, aes("eruptions", "waiting"))
    >>> plot = geyser + stat_mixdecomp(null="normal")
    """

    NAME = "mixdecomp"
    REQUIRED_AES = {"x", "y"}
    DEFAULT_AES = {"color": after_stat("component"), "compare": None}
    DEFAULT_PARAMS = {
        "geom": "cloud",
        **LAYER,
        **SAMPLES,
        **VIEW,
        "null": None,
        **KERNEL,
        "balance": True,
        "max_points": 50_000,
        "max_rows": "auto",
        **LEVEL,
        **LABELS,
    }
    RULES = {
        **decomposition.RULES,
        "null": NULL | NONE,
        "balance": FLAG,
        "max_points": whole(2) | NONE,
        "max_rows": whole(10) | NONE | one_of("auto"),
    }
    CREATES = {"component", "probability", "f1", "f0", "origin", *TEST_VARIABLES}

    def compute(self, build: JointBuild) -> Computed:
        estimates = estimate_each(build, self._points, rows_by_comparison)
        panels, notes = rows_and_notes(estimates)
        fields = notes_or_caption(build, notes)
        if self._null:
            panels = with_panel_aesthetics(build, panels)
            fields["mapping"] = {"shape": after_stat("origin")}
        if weighs_evidence(self.params) and panels:
            fields["key"] = "Unsure points count as common."
        view = project_to_panels(
            build, panels, self.params["projection"], _density_contrast
        )
        return Computed(legends=self._legends(build), **view, **fields)

    def _legends(self, build: JointBuild) -> dict[str, Legend]:
        common = "not significant" if self.params["level"] else "common"
        parts = parts_legend(*self.words_for_parts(build), common)
        return {"component": parts, "origin": ORIGINS}

    def _points(self, build: JointBuild, rows: Rows) -> tuple[pd.DataFrame, str]:
        """The points to show, and a note on chance and on the rows that were used."""
        rng = np.random.default_rng(build.seed)
        level = significance.level_of(build, self.params)
        norm = self.params["norm"]
        kernel = Kernel(
            **self.options("bandwidth", "method", "margins"), may_be_coarse=norm == "l1"
        )
        if self._null:
            samples = [written_out(rows.sample, build.seed)]
        else:
            *samples, others = split(build, rows)
        if level:
            build.check_clusters(rows.name, *samples)
        used, source = self._rows_to_estimate_from(build, rows, samples, kernel, rng)
        if self._null:
            null = null_on_scales(self._null, build, rows)
            found = Coloring.against_null(
                used.samples[0], null, kernel, norm, level, rng
            )
            frame = _rows_of(build, found)
        else:
            a, b = used.samples
            found = Coloring.of_samples(a, b, kernel, norm, level, rng)
            frame = others.iloc[used.entries].reset_index(drop=True)
            frame = frame.join(_rows_of(build, found))
        build.choose(*found.fit.choices, panel=rows.name)
        note = ""
        if level and found.test:
            overall = (
                None
                if self._null
                else difference_of(samples[0], samples[1], level.shuffles)
            )
            test = with_isolated(found.test, found, used)
            frame = significance.with_test_result(
                build, rows, frame, level, test, overall
            )
            part = np.where(frame["significant"], frame["f0"] > frame["f1"], 2)
            frame["component"] = pd.Categorical.from_codes(part, PARTS)
            finding = DEPARTURE if self._null else DIFFERENCE
            note = significance.verdict(level, frame, finding)
        elif weighs_evidence(self.params):
            shuffles = shuffles_for_evidence(build.seed)
            evidence = evidence_if_untestable(
                build, rows.name, used.samples, len(frame)
            )
            evidence = evidence or mixture_evidence(found, used, self._null, shuffles)
            is_kept = rng.random(len(frame)) < evidence.evidence
            frame["component"] = frame["component"].where(is_kept, "common")
            frame["evidence"] = evidence.evidence
            note = note_on(build, rows.name, evidence)
        shown = self._points_to_draw(build, rows, frame, found, used, rng)
        return frame.iloc[shown], "; ".join(filter(None, [note, source]))

    def _points_to_draw(
        self,
        build: JointBuild,
        rows: Rows,
        frame: pd.DataFrame,
        found: Coloring,
        used: Thinned,
        rng: np.random.Generator,
    ) -> Array:
        """The numbers of the points to draw, in the order in which they are drawn."""
        thinning = self.options("balance", "max_points")
        shown = rows_to_show(found.a, found.b, rng=rng, **thinning)
        if self.params["level"] or self.params["chance"]:
            is_finding = frame["evidence"].to_numpy() >= CONVINCING
            isolated = np.setdiff1d(used.isolated[is_finding[used.isolated]], shown)
            fewest = 1 if self.params["level"] else _POCKET_ROWS
            shown = np.append(shown, isolated)
            shown = with_every_finding(shown, is_finding, found.fit, fewest)
        if len(shown) < len(frame):
            why = f"{len(shown):,} of the {len(frame):,} points are drawn"
            for option, value in thinning.items():
                build.choose(Choice(option, value, why), panel=rows.name)
        is_colored = frame["component"].array[shown] != "common"
        if weighs_evidence(self.params):
            colored = (frame["probability"] * frame["evidence"]).to_numpy()[shown]
            return shown[drawing_order(colored, is_colored, rng)]
        return shown[np.argsort(is_colored, kind="stable")]

    def _rows_to_estimate_from(
        self,
        build: JointBuild,
        rows: Rows,
        samples: list[Sample],
        kernel: Kernel,
        rng: np.random.Generator,
    ) -> tuple[Thinned, str]:
        """The rows to estimate from, and words on them if they are not all."""
        most = self.params["max_rows"]
        if most == "auto":
            most = default_max_rows(len(build.variables), kernel)
        if most is None or sum(map(len, samples)) <= most:
            return Thinned(samples, slice(None), np.empty(0, int), samples), ""
        used = thinned(samples, most, rng)
        some, every = (sum(s.size for s in own) for own in (used.samples, samples))
        source = f"from {some:,} of {every:,} rows"
        why = f"the estimate and its bandwidth are {source}"
        build.choose(Choice("max_rows", most, why), panel=rows.name)
        return used, f"colours {source}"


def _rows_of(build: JointBuild, coloring: Coloring) -> pd.DataFrame:
    result = coloring.result
    from_comparison = (np.arange(len(result.points)) < len(coloring.a)).astype(int)
    part = pd.Index(PARTS, dtype=object).get_indexer(pd.Index(result.component, object))
    return pd.DataFrame(result.points, columns=list(build.variables)).assign(
        component=pd.Categorical.from_codes(part, PARTS),
        probability=result.probability,
        evidence=1.0,
        f1=result.f1,
        f0=result.f0,
        origin=pd.Categorical.from_codes(from_comparison, build.levels[::-1]),
    )


def _density_contrast(rows: pd.DataFrame) -> pd.Series:
    """From -1 to 1, how much higher the comparison's density is at each point."""
    return (rows["f1"] - rows["f0"]) / (rows["f1"] + rows["f0"])
