from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import pandas as pd
from plotnine import after_stat

from ..estimators.chance.evidence import shuffles_for_evidence
from ..estimators.chance.resampling import MODEL, written_out
from ..estimators.evidence.mixture import curves_evidence
from ..estimators.mixture import curves, decomposition
from ..estimators.mixture.curves import Densities
from ..estimators.mixture.decomposition import Kernel, KernelFit
from ..estimators.mixture.nulls import simulations, smooth_fit
from ..estimators.samples.sample import Array, Sample
from ..estimators.support.errors import InputError
from ..estimators.support.rules import NONE, Choice, one_of
from ..estimators.values.profile import misplaces_too_many
from ..grammar.bases.options import CHANCE, KERNEL, LABELS, LAYER, SAMPLES
from ..grammar.bases.value_axis import orient_curve, with_values
from ..grammar.groups.bars import draws_bars, interleaved
from ..grammar.groups.curves import warn_of_untrue, with_stem_heights
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint.evidence import evidence_if_untestable, note_on, with_paling
from ..grammar.joint.joint_stat import Rows, estimate_each, with_panel_aesthetics
from ..grammar.joint.models import null_on_scales
from ..grammar.joint.two_sample_stat import NullOrSamplesStat, rows_by_comparison, split
from ..grammar.panels.filled_facets import CompareFacet
from ..grammar.scaling.limits import visible_range
from ..scales.level_legend import LevelLegend
from ..scales.scale_mixdecomp import parts_legend

_KERNEL_OPTIONS = ("bandwidth", "method", "margins")


class stat_mixdensity(NullOrSamplesStat):
    """The densities of a mixture decomposition over one variable, as filled curves.

    Parameters
    ----------
    {mapping}
    {samples}
    null : {"normal", "uniform"} or callable, optional
        Compare all rows with a model instead of mapping ``compare``; see
        `stat_mixdecomp`. The model's curve pools many simulations, so it is smooth.
    show : {"components", "samples", "share"}
        Which curves to draw.

        - "components": the densities of the excess, the deficit and the common part.
        - "samples": the densities f1 and f0 of the two samples.
        - "share": f1 / (f1 + f0) and f0 / (f1 + f0), the paper's Eq 2.18.
    norm : {"l1", "l2"}
        Which of the paper's two decompositions gives the components.
    estimator : {"auto", "kernel", "pareto"}
        How the densities are estimated. "kernel" is the paper's method, with one
        Gaussian kernel for both samples. "pareto" gives each sample a curve and bars,
        as `stat_pde_curve` does. "auto" uses "pareto" where a kernel would mislead:
        for spikes, rounded values, hard bounds and strong skew. It always uses "kernel"
        if `bandwidth`, `method` or `margins` is set.
    bandwidth : float, optional
        The standard deviation of the Gaussian kernel, in pooled standard deviations.
        The default is Scott's rule.
    method : {"auto", "exact"}
        "exact" sums the kernel over all rows. "auto" may bin the rows on a grid, which
        is faster.
    {margins}
    {curve_orientation}
    chance : bool
        Test whether the two samples differ at all. If chance could explain their
        difference, the panel says so, and the excess and the deficit are pale. False
        draws the paper's picture, at full strength.
    {random_state}
    {labels}
    {geom}
    {layer}

    Notes
    -----
    **Aesthetics:** ``x`` or ``y``, ``compare``, ``weight``, ``freq``, ``cluster``,
    ``fill``, ``color``, ``alpha``, ``size``, ``linetype``.

    **Computed variables:**

    - ``density``: the curve's height. For a spike, it is only the height of its stem.
    - ``component``: "excess", "deficit" or "common"; or the sample, if `show` is not
      "components". It is mapped to ``fill``.
    - ``proportion``: the curve's weight in the mixture.
    - ``part``: "density" or "spike".
    - ``share``: a spike's share of its component.
    - ``evidence``: see `chance`.

    Each component is a whole distribution: its area and its spikes' shares add up to 1,
    however little the samples differ. To make the areas show the components' weights,
    map ``y=after_stat("density * proportion")``.

    {mixture_paper}

    Examples
    --------
    >>> plot = ggplot(penguins, aes("body_mass_g", compare="sex")) + stat_mixdensity()
    """

    NAME = "mixdensity"
    REQUIRED_AES: set[str] = set()
    DEFAULT_AES = {
        "y": after_stat("density"),
        "fill": after_stat("component"),
        "compare": None,
    }
    DEFAULT_PARAMS = {
        "geom": "banded_line",
        **LAYER,
        **SAMPLES,
        "null": None,
        "show": "components",
        "estimator": "auto",
        **KERNEL,
        "orientation": None,
        **CHANCE,
        **LABELS,
    }
    RULES = {
        **decomposition.RULES,
        **curves.RULES,
        "null": one_of("normal", "uniform") | MODEL | NONE,
    }
    CREATES = {"density", "component", "proportion", "part", "share", "evidence"}
    FILLS_FACETS = (CompareFacet,)
    EVIDENCE_AES = {"fill"}

    def check_options(self) -> None:
        super().check_options()
        if self.params["estimator"] == "pareto" and (
            given := self._given_kernel_options
        ):
            raise InputError(
                f'`estimator="pareto"` has no `{given[0]}`, which is an option of the '
                "kernel estimator. Leave out one of them."
            )

    @property
    def _given_kernel_options(self) -> list[str]:
        """The names of the kernel's options that differ from their defaults."""
        return [name for name in _KERNEL_OPTIONS if self.params[name] != KERNEL[name]]

    def read(self, build: JointBuild) -> JointBuild:
        build, axis = orient_curve(build, self.params["orientation"])
        build = self.with_samples(with_values(build, axis))
        names = {**build.names, "x": build.names[axis]}
        return build.but(variables=("x",), names=names)

    def compute(self, build: JointBuild) -> Computed:
        show, words = self.params["show"], self.words_for_parts(build)
        legend = LevelLegend.of_samples(words[0], list(build.levels), build.levels[0])
        if self._null:
            legend = replace(legend, labels={"data": "data", "null": self._null_name})
        if show == "components":
            legend = parts_legend(build.levels, *words, "common")
        estimates = estimate_each(build, self._curves, rows_by_comparison)
        panels, fields = with_paling(self.params, estimates)
        if all(rows["evidence"].min() == 1 for rows in panels.values()):
            fields["key"] = ""
        all_bars = bool(panels) and all(
            (p["part"] == "spike").all() for p in panels.values()
        )
        titles = {"y": "share" if show == "share" or all_bars else "density"}
        panels = with_panel_aesthetics(build, panels)
        return Computed(panels, {"component": legend}, titles, **fields)

    def _curves(self, build: JointBuild, rows: Rows) -> tuple[pd.DataFrame, str]:
        """Return the curves, and a note if chance could explain their difference."""
        a, b, kernel_fit = self._samples(build, rows)
        densities = self._densities(build, rows, a, b, kernel_fit)
        show = self.params["show"]
        heights, weights = curves.mixture_parts(densities, self.params["norm"], show)
        levels = {"excess": build.levels[0], "deficit": build.levels[1]}
        if show == "components":
            levels = {part: part for part in decomposition.PARTS}
        frames = [
            _rows_of(densities, heights[part]).assign(
                component=levels[part], proportion=weights[part], group=group
            )
            for group, part in enumerate(reversed(levels), start=1)  # common is behind
        ]
        frame = pd.concat(frames, ignore_index=True)
        frame["component"] = pd.Categorical(frame["component"], list(levels.values()))
        # For the bars' labels. Only those of the samples themselves are counts of rows.
        frame["n"], frame["is_count"] = min(a.n, b.n), show == "samples"
        if show == "samples":
            frame["n"] = np.where(frame["component"] == build.levels[0], a.n, b.n)
        peak = np.nan if show == "share" else frame["density"].max()
        frame = with_stem_heights(frame, peak).dropna(subset="density")
        frame["evidence"], note = 1.0, ""
        if self.params["chance"]:
            shuffles = shuffles_for_evidence(build.seed)
            evidence = evidence_if_untestable(
                build, rows.name, [a] if self._null else [a, b], 1
            )
            evidence = evidence or curves_evidence(a, b, self._null, shuffles)
            note = note_on(build, rows.name, evidence)
            if show == "components":
                is_distinctive = frame["component"] != "common"
                frame.loc[is_distinctive, "evidence"] = evidence.evidence[0]
        is_shown = frame["x"].between(*visible_range(build.scales_of(rows.panel).x))
        return frame[is_shown], note

    def _densities(
        self,
        build: JointBuild,
        rows: Rows,
        a: Sample,
        b: Sample,
        kernel_fit: Callable[[], KernelFit],
    ) -> Densities:
        """Return both samples' densities, by the given estimator or a suitable one."""
        estimator, why = self.params["estimator"], curves.reason_against_kernel(a, b)
        may_choose = estimator == "auto" and not self._given_kernel_options
        by_kernel = estimator != "pareto" and not (may_choose and why)
        if by_kernel:
            fit = kernel_fit()
            densities = Densities.by_kernel(fit, self.params["show"] == "share")
            if may_choose and not densities.misplaces_few_rows(a, b):
                by_kernel, why = False, "one kernel would misplace rows"
        if by_kernel:
            why = (
                "one kernel suits both samples" if may_choose else "its options are set"
            )
            build.choose(
                Choice("estimator", "kernel", why), *fit.choices, panel=rows.name
            )
        else:
            build.choose(Choice("estimator", "pareto", why), panel=rows.name)
            outlines = (
                Densities.with_few_bars if draws_bars(build) else Densities.without_bars
            )
            densities = outlines((a, b))
        for i, sample in enumerate((a, b) if estimator != "kernel" else ()):
            if misplaces_too_many(
                misplaced := densities.misplaced(i, sample), sample.n
            ):
                name = f"{build.levels[i]!r} in {rows.name}"
                fix = (
                    "a log scale"
                    if may_choose and draws_bars(build)
                    else "the defaults"
                )
                warn_of_untrue(build, name, misplaced, fix)
        if self.params["show"] == "share" and not by_kernel:
            return densities.without_sparse_ends(a, b)
        return densities

    def _samples(
        self, build: JointBuild, rows: Rows
    ) -> tuple[Sample, Sample, Callable[[], KernelFit]]:
        """Return the comparison, the reference, and a function that fits the kernel."""
        kernel = Kernel(**self.options(*_KERNEL_OPTIONS))
        if not self._null:
            a, b, _ = split(build, rows)
            return a, b, partial(KernelFit.of, a, b, kernel)
        data = written_out(rows.sample, build.seed)
        data = data.take(data.canonical_order())
        null = null_on_scales(self._null, build, rows)
        runs = simulations(data, null, np.random.default_rng(build.seed))
        many = Sample(np.concatenate([run.values for run in runs]))
        return data, many, partial(smooth_fit, data, runs[0], many, kernel)


def _rows_of(densities: Densities, heights: Array) -> pd.DataFrame:
    """Return the rows of one curve, and of each of its bars with a positive share.

    `heights` holds the curve's height at each grid point, followed by the bars' shares.
    """
    curve, shares = np.split(heights, [len(densities.grid)])
    held = shares > 0
    line = {"x": densities.grid, "part": "density", "density": curve, "share": np.nan}
    bars = {"x": densities.values[held], "part": "spike", "share": shares[held]}
    return pd.DataFrame(interleaved(line, bars, order_by="x"))
