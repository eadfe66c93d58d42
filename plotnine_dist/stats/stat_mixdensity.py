from __future__ import annotations

import numpy as np
import pandas as pd
from plotnine import after_stat

from ..estimators.chance.resampling import MODEL, written_out
from ..estimators.mixture import curves, decomposition
from ..estimators.mixture.decomposition import Kernel, KernelFit
from ..estimators.mixture.nulls import smooth_fit
from ..estimators.support.rules import NONE, one_of
from ..grammar.bases.options import KERNEL, LAYER, SAMPLES, WEIGHTS
from ..grammar.bases.value_axis import orient_curve, with_values
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint.joint_stat import Rows, estimate_each, with_constants
from ..grammar.joint.two_sample_stat import NullOrSamplesStat, rows_by_comparison, split
from ..grammar.panels.filled_facets import CompareFacet
from ..grammar.scaling.limits import visible_range
from ..scales.level_legend import LevelLegend
from ..scales.scale_mixdecomp import parts_legend


class stat_mixdensity(NullOrSamplesStat):
    """The densities of a mixture decomposition over one variable, as filled curves.

    Parameters
    ----------
    {mapping}
    {samples}
    null : {"normal", "uniform"} or callable, optional
        Compare all rows with a model, in place of ``compare``, as in `stat_mixdecomp`.
        Many simulations are pooled, so that the model's curve is smooth.
    show : {"components", "samples", "share"}
        The densities of excess, deficit and common ground; those of the two samples;
        or each sample's share of their sum (Eq 2.18).
    norm : {"l1", "l2"}
        The decomposition into components.
    bandwidth : float, optional
        The Gaussian kernel's sd, in pooled sds. The default is Scott's rule.
    method : {"auto", "exact"}
        "auto" may bin and filter.
    {margins}
    {curve_orientation}
    {random_state}
    {geom}
    {layer}

    Notes
    -----
    **Aesthetics:** ``x`` or ``y``, ``compare``, ``weight``, ``freq``, ``fill``,
    ``color``, ``alpha``, ``size``, ``linetype``.

    **Computed variables:** ``density``, the curve's height; ``component``, which is
    "excess", "deficit" or "common", or else the sample, mapped to ``fill``; and
    ``proportion``, the curve's weight in the mixture.

    Each component has an area of 1, however little the samples differ. For areas in
    proportion, map ``y=after_stat("density * proportion")``.

    {mixture_paper}

    Examples
    --------
    >>> plot = ggplot(penguins, aes("body_mass_g", compare="sex")) + stat_mixdensity()
    """

    REQUIRED_AES: set[str] = set()
    DEFAULT_AES = {
        "y": after_stat("density"),
        "fill": after_stat("component"),
        "compare": None,
        **WEIGHTS,
    }
    DEFAULT_PARAMS = {
        "geom": "banded_line",
        **LAYER,
        **SAMPLES,
        "null": None,
        "show": "components",
        **KERNEL,
        "orientation": None,
        "random_state": 0,
    }
    RULES = {
        **decomposition.RULES,
        **curves.RULES,
        "null": one_of("normal", "uniform") | MODEL | NONE,
    }
    CREATES = {"density", "component", "proportion"}
    FILLS = (CompareFacet,)

    def read(self, build: JointBuild) -> JointBuild:
        build, axis = orient_curve(build, self.params["orientation"])
        build = self.with_samples(with_values(build, axis))
        names = {**build.names, "x": build.names[axis]}
        return build.but(variables=("x",), names=names)

    def compute(self, build: JointBuild) -> Computed:
        show, words = self.params["show"], self.words_for_parts(build)
        legend = LevelLegend.of_samples(words[0], list(build.levels), build.levels[0])
        if show == "components":
            legend = parts_legend(*words, "common")
        panels = estimate_each(build, self._curves, rows_by_comparison)
        titles = {"y": "share" if show == "share" else "density"}
        return Computed(with_constants(build, panels), {"component": legend}, titles)

    def _curves(self, build: JointBuild, rows: Rows) -> pd.DataFrame:
        kernel = Kernel(**self.options("bandwidth", "method", "margins"))
        if self._null:
            data = written_out(rows.sample, build.seed)
            rng = np.random.default_rng(build.seed)
            fit = smooth_fit(data, self._null, kernel, rng)
        else:
            fit = KernelFit.of(*split(build, rows)[:2], kernel)
        build.choose(*fit.choices, panel=rows.name)
        norm, show = self.params["norm"], self.params["show"]
        grid, heights, weights = curves.mixture_curves(fit, norm, show)
        levels = {"excess": build.levels[0], "deficit": build.levels[1]}
        if show == "components":
            levels = {part: part for part in decomposition.PARTS}
        frames = [
            pd.DataFrame({"x": grid, "density": heights[part]}).assign(
                component=levels[part], proportion=weights[part], group=group
            )
            for group, part in enumerate(reversed(levels), start=1)  # common is behind
        ]
        frame = pd.concat(frames, ignore_index=True)
        frame["component"] = pd.Categorical(frame["component"], list(levels.values()))
        return frame[frame["x"].between(*visible_range(build.scales_of(rows.panel).x))]
