from __future__ import annotations

import numpy as np
import pandas as pd
from plotnine import after_stat

from ..estimators.chance.evidence import CONVINCING, shuffles_for_evidence
from ..estimators.chance.resampling import written_out
from ..estimators.evidence.mixture import mixture_evidence, with_isolated_p_values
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
from ..grammar.joint.significance import DIFFERENCE, TEST_VARIABLES, departure_from
from ..grammar.joint.two_sample_stat import (
    NullOrSamplesStat,
    rows_by_comparison,
    split,
)
from ..grammar.scaling.default_scales import Legend
from ..scales.scale_mixdecomp import ORIGINS, parts_legend

#: When points are thinned without `level`, a neighbourhood keeps at least one point if
#: 5 of its rows have convincing evidence. In many variables most rows are alone in
#: their neighbourhood, so a threshold of 1 would keep them all and undo `balance`.
_MIN_ROWS_TO_KEEP_A_POINT = 5


class stat_mixdecomp(NullOrSamplesStat):
    """Two samples in one scatterplot, coloured as excess, deficit or common ground.

    Excess is where the comparison is denser than the reference, and deficit is where it
    is less dense. Each point is coloured at random, with a probability that grows with
    the difference between the two densities there and with the evidence for that
    difference. The other points are grey, so two samples that differ only by chance
    look grey.

    Parameters
    ----------
    {mapping}
    {samples}
    {variables}
    {projection}
    null : str or callable, optional
        Compare all rows with a simulated sample of the same size, instead of mapping
        ``compare``. Give "independence", "permutation", "uniform", "normal", or a
        function ``(points, rng) -> array``. The function gets and returns values in the
        data's own units (days for times); the layer then applies the scales'
        transforms. See `~plotnine_dist.estimators.null_decomposition`.
    norm : {"l1", "l2"}
        Which of the paper's two decompositions to use. "l2" colours fewer points, and
        the points that it colours by chance are spread evenly.
    bandwidth : float, optional
        The standard deviation of the Gaussian kernel, in pooled standard deviations.
        The default is Scott's rule.
    method : {"auto", "exact"}
        How the densities are computed. "exact" sums the kernel over all rows. "auto"
        may bin the rows on a grid. That is faster, and keeps every probability within
        0.01 of the exact one.
    {margins}
    balance : bool
        Draw about the same number of points from each sample. A sample that is over
        25% larger than the other is thinned at random, and a weighted sample is thinned
        by its weights. This does not change the estimate.
    max_points : int or None
        The largest number of points to draw for one comparison, chosen at random. If
        they miss a small region of clear difference, a point is added there. This does
        not change the estimate.
    max_rows : int, None or "auto"
        The largest number of rows to estimate from; the plot says so if rows are left
        out. The most isolated rows are kept. The others are sampled at random, and
        weighted to stand for the rest. None uses all rows. "auto" is 20,000 in four or
        more variables, where time grows with the square of the number of rows; it is
        None in fewer variables, with a `bandwidth`, or with ``method="exact"``.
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

    **Computed variables:**

    - ``component``: "excess", "deficit" or "common", mapped to ``color``.
    - ``probability``: the paper's probability that the point is not common.
    - ``evidence``: the factor by which that probability is multiplied; see `chance`.
    - ``f1``, ``f0``: the densities of the comparison and of the reference.
    - ``origin``: the point's sample. With `null` it is "data" or "null", and is mapped
      to ``shape``.
    - ``significant``, ``p_value``: only with `level`. Every significant point is then
      coloured, and no other.

    Points are drawn in nearly random order, so that a few coloured ones cannot cover
    many grey ones. With `level` or ``chance=False``, coloured points lie on top.

    With `null`, if ``freq`` adds up to over 50,000 rows, a sample of 50,000 stands for
    them. With `level` and a named null, the test permutes the data with several
    simulations. With `level` and a function, the test refits the model to each of many
    simulations, which is slow.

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
        panels, notes = rows_and_notes({p: found[:2] for p, found in estimates.items()})
        fields = notes_or_caption(build, notes)
        if self._null:
            panels = with_panel_aesthetics(build, panels)
            fields["mapping"] = {"shape": after_stat("origin")}
        keys = ["Unsure points count as common."] * weighs_evidence(self.params)
        drawn = sum(map(len, panels.values()))
        if drawn < (total := sum(found[2] for found in estimates.values())):
            keys.append(f"Drawn: {drawn:,} of {total:,} points.")
        fields["key"] = " ".join(keys) if panels else ""
        view = project_to_panels(
            build, panels, self.params["projection"], _density_contrast
        )
        return Computed(legends=self._legends(build), **view, **fields)

    def _legends(self, build: JointBuild) -> dict[str, Legend]:
        common = "not significant" if self.params["level"] else "common"
        parts = parts_legend(build.levels, *self.words_for_parts(build), common)
        return {"component": parts, "origin": ORIGINS}

    def _points(self, build: JointBuild, rows: Rows) -> tuple[pd.DataFrame, str, int]:
        """Return the points to draw, the panel's note, and the number of all points."""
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
        used, rows_note = self._rows_to_estimate_from(build, rows, samples, kernel, rng)
        if self._null:
            null = null_on_scales(self._null, build, rows)
            coloring = Coloring.against_null(
                used.samples[0], null, kernel, norm, level, rng
            )
            frame = _rows_of(build, coloring)
        else:
            a, b = used.samples
            coloring = Coloring.of_samples(a, b, kernel, norm, level, rng)
            frame = others.iloc[used.entries].reset_index(drop=True)
            frame = frame.join(_rows_of(build, coloring))
        build.choose(*coloring.fit.choices, panel=rows.name)
        note = ""
        if level and coloring.test:
            overall = None
            if not self._null:
                overall = difference_of(samples[0], samples[1], level.shuffles)
            test = with_isolated_p_values(coloring.test, coloring, used)
            frame = significance.with_test_result(
                build, rows, frame, level, test, overall
            )
            # The codes of PARTS: 0 is excess, 1 is deficit and 2 is common.
            part = np.where(frame["significant"], frame["f0"] > frame["f1"], 2)
            frame["component"] = pd.Categorical.from_codes(part, PARTS)
            finding = departure_from(self._null_name) if self._null else DIFFERENCE
            note = significance.verdict(level, frame, finding)
        elif weighs_evidence(self.params):
            shuffles = shuffles_for_evidence(build.seed)
            evidence = evidence_if_untestable(
                build, rows.name, used.samples, len(frame)
            )
            evidence = evidence or mixture_evidence(
                coloring, used, self._null, shuffles
            )
            is_kept = rng.random(len(frame)) < evidence.evidence
            frame["component"] = frame["component"].where(is_kept, "common")
            frame["evidence"] = evidence.evidence
            note = note_on(build, rows.name, evidence)
        shown = self._points_to_draw(build, rows, frame, coloring, used, rng)
        return frame.iloc[shown], "; ".join(filter(None, [note, rows_note])), len(frame)

    def _points_to_draw(
        self,
        build: JointBuild,
        rows: Rows,
        frame: pd.DataFrame,
        coloring: Coloring,
        used: Thinned,
        rng: np.random.Generator,
    ) -> Array:
        """Return the row numbers of the points to draw, in drawing order."""
        thinning = self.options("balance", "max_points")
        shown = rows_to_show(coloring.a, coloring.b, rng=rng, **thinning)
        if self.params["level"] or self.params["chance"]:
            is_finding = frame["evidence"].to_numpy() >= CONVINCING
            isolated = np.setdiff1d(used.isolated[is_finding[used.isolated]], shown)
            fewest = 1 if self.params["level"] else _MIN_ROWS_TO_KEEP_A_POINT
            shown = np.append(shown, isolated)
            shown = with_every_finding(shown, is_finding, coloring.fit, fewest)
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
        """Return the samples, thinned to `max_rows`, and a note if rows are dropped."""
        max_rows = self.params["max_rows"]
        if max_rows == "auto":
            max_rows = default_max_rows(len(build.variables), kernel)
        if max_rows is None or sum(map(len, samples)) <= max_rows:
            return Thinned(samples, slice(None), np.empty(0, int), samples), ""
        used = thinned(samples, max_rows, rng)
        some, every = (sum(s.size for s in own) for own in (used.samples, samples))
        rows_note = f"from {some:,} of {every:,} rows"
        why = f"the estimate and its bandwidth are {rows_note}"
        build.choose(Choice("max_rows", max_rows, why), panel=rows.name)
        return used, f"colours {rows_note}"


def _rows_of(build: JointBuild, coloring: Coloring) -> pd.DataFrame:
    """Return a row for each point of a decomposition, with its computed variables."""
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
    """Return (f1 - f0) / (f1 + f0) at each point; f1 is the comparison's density."""
    return (rows["f1"] - rows["f0"]) / (rows["f1"] + rows["f0"])
