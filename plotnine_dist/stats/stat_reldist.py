from __future__ import annotations

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from plotnine import after_stat

from ..estimators.relative import reldist
from ..estimators.relative.rank_smoothing import joint_size
from ..estimators.support.errors import InputError
from ..estimators.support.rules import Choice
from ..estimators.values.profile import misplaces_too_many, tolerance
from ..grammar.bases.options import BAND, LABELS, LAYER, SAMPLES
from ..grammar.drawing.text import escape_math, sample_name
from ..grammar.groups.bars import draws_bars
from ..grammar.groups.curves import drawn_heights, warn_of_untrue
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint.components import (
    by_component,
    components_shown,
    estimate_components,
    warn_of_cancelling,
)
from ..grammar.joint.joint_stat import (
    Rows,
)
from ..grammar.joint.two_sample_stat import (
    contrast_name,
    split,
)
from ..grammar.panels.filled_facets import CompareFacet, ComponentsFacet
from ..grammar.scaling.limits import on_scale
from .quantile_axis import QuantileAxisStat
from .reldist_rows import bar_rows, curve_rows, has_spikes, spike_note


class stat_reldist(QuantileAxisStat):
    """The relative density of one variable, against the reference's quantile.

    The curve is the comparison's density divided by the reference's. Where it is above
    the line at 1, the comparison is over-represented. Tied values are spread over the
    quantiles that they occupy. If ``compare`` has more than two levels, each gets a
    curve against the reference.

    Parameters
    ----------
    {mapping}
    {samples}
    component : str
        Which ratio to draw. The reference is moved in steps to match the comparison's
        location, and then its scale.

        - "overall": the comparison over the reference.
        - "location", "scale": the part of the overall ratio that the first or the
          second step accounts for.
        - "shape", "shape_ls": the part that remains after the first or the second step.
        - "spikes": the part due to a change in the shares of spikes, such as a heap of
          zeros. Spikes cannot be moved, so the four components above leave them out.

        The x axis shows the quantiles of the ratio's denominator, which is the
        reference after any earlier steps.
    method : {"smooth", "bins"}
        "smooth" draws a kernel estimate, with bars for rows that lie where the
        reference has almost none. "bins" draws a histogram.
    bins : int
        The number of bins, with ``method="bins"``.
    {band}
    {quantile_ticks}
    {curve_orientation}
    {random_state}
    {labels}
    geom : str or geom
        The default draws the curve, any band, and the line at 1. "col" draws a bar for
        each bin.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x`` or ``y``, ``compare``, ``weight``, ``freq``, ``cluster``,
    ``color``, ``fill``, ``alpha``, ``size``, ``linetype``. The values are ranked before
    any scale is applied, so the scale and limits of their axis act on the quantiles. A
    discrete ``color``, ``fill``, ``linetype`` or ``group`` splits the rows into
    subgroups, and each subgroup is compared with its own reference rows. ``fill``
    colours the band; or without one, the gap between the curve and 1.

    **Computed variables:**

    - ``quantile``: the reference's quantile, from 0 to 1.
    - ``ratio``: the relative density. For a bar, it is only the height that is drawn.
    - ``component``: the name of the component.
    - ``comparison``: the level of ``compare`` that the curve belongs to.
    - ``part``: "density" for the curve, or "spike" for a bar.
    - ``share``: a bar's share of the comparison.
    - ``ymin``, ``ymax``: the ends of the band, only with `band`.

    Rows that lie where the reference has almost none get a bar, labelled with their
    share. Rows beyond the reference's range get a bar at 0 or at 1. The curve's area
    and the bars' shares add up to 1. Before rounded values are moved for a component,
    they are spread over their rounding step.

    References
    ----------
    Handcock and Morris (1999), Relative distribution methods in the social sciences,
    Springer.

    Examples
    --------
    >>> masses = ggplot(penguins, aes("body_mass_g", compare="sex"))
    >>> plot = masses + stat_reldist(band=0.9)
    """

    NAME = "reldist"
    DEFAULT_AES = {"y": after_stat("ratio")}
    DEFAULT_PARAMS = {
        "geom": "banded_line",
        **LAYER,
        **SAMPLES,
        "component": "overall",
        "method": "smooth",
        "bins": 10,
        **BAND,
        "ticks": "auto",
        "orientation": None,
        **LABELS,
    }
    RULES = reldist.RULES
    DEPENDENT_OPTIONS = {"bins": ("method", "bins")}
    CREATES = {
        *("quantile", "ratio", "component", "comparison", "part", "share"),
        *("ymin", "ymax"),
    }
    FILLS_FACETS = (ComponentsFacet, CompareFacet)

    def finds_spikes(self, layer: Any, environment: Any) -> bool:
        """Return whether the samples have spikes.

        `facet_components` asks before it lays out the panels, as spikes get their own.
        """
        named = list(self.options("reference", "comparison").values())
        return has_spikes(layer, environment, [] if None in named else named)

    def compute(self, build: JointBuild) -> Computed:
        components = components_shown(build, self.params["component"])
        if "covariation" in components:
            raise InputError(
                'One variable has no covariation. Use "LS", "LSS" or "LSS+".'
            )

        def of_components(pair: JointBuild, rows: Rows) -> pd.DataFrame:
            estimate = partial(self._curves, pair, rows)
            return estimate_components(pair, estimate, components)

        curves, notes = by_component(build, self.curves(build, of_components))
        for panel, rows in curves.items():
            note, *differing = rows.pop("note").unique()
            if differing:  # the panel's curves have different notes on their spikes
                note = "" if "spikes" in rows["component"].array else "without spikes"
            if note:
                notes[panel] = note
        placed = {
            panel: self._with_positions(build, panel, curves[panel]) for panel in curves
        }
        name = escape_math(build.shown_name(build.variables[0]))
        reference = sample_name(build.shown_name("compare"), build.levels[-1])
        titles = {
            "x": f"quantile of {name} ({reference})",
            "y": f"relative density ({contrast_name(build, is_ratio=True)})",
        }
        computed = Computed(placed, titles=titles, notes=notes)
        return self.described(build, computed, components == ["overall"])

    def _curves(
        self, build: JointBuild, rows: Rows, components: list[str]
    ) -> pd.DataFrame:
        """Return the rows of each component, for one level against the reference."""
        a, b, _ = split(build, rows)
        frames, options = [], self.options("method", "bins", "band", "n_resamples")
        name = f"{build.levels[0]!r} in {rows.name}"
        if options["band"]:
            build.check_clusters(rows.name, a, b, for_band=True)
        spikes = np.empty(0) if components == ["overall"] else reldist.spikes_of(a, b)
        for component in components:
            curve = reldist.relative_distribution(
                a, b, component=component, random_state=build.seed, **options
            )
            note = spike_note(build, spikes, a, b, component)
            frame = self._rows(build, curve, name, joint_size(a, b))
            # Only the overall ratio's bars hold the comparison's own rows.
            is_count = component == "overall"
            frame = frame.assign(
                n=a.n if is_count else min(a.n, b.n), is_count=is_count
            )
            frames.append(frame.assign(component=component, note=note))
            if misplaces_too_many(curve.misplaced, joint_size(a, b)):
                warn_of_untrue(build, name, curve.misplaced, '`method="bins"`')
            if options["method"] == "smooth" and component == components[0]:
                why = f"{curve.shares.sum():.0%} of the rows are bars"
                choice = Choice("method", "smooth", why)
                build.choose(choice, panel=rows.name, group=str(build.levels[0]))
        if moved := [c for c in components if c not in ("overall", "spikes")]:
            warn_of_cancelling(build, *reldist.without(spikes, a, b), moved, rows.name)
        return pd.concat(frames, ignore_index=True)

    @staticmethod
    def _rows(
        build: JointBuild, curve: reldist.RelativeDistribution, name: str, n: float
    ) -> pd.DataFrame:
        """Return a curve's rows with its bars, or warn if the geom cannot draw them."""
        if len(curve.bars) and draws_bars(build):
            return pd.concat([curve_rows(curve), bar_rows(curve)], ignore_index=True)
        if (left_out := curve.shares.sum()) > tolerance(n):
            build.warn(
                f"The curve leaves out {left_out:.0%} of {name}, which lie where the "
                "reference has next to no rows. The layer's own geom draws them as "
                'bars, and `method="bins"` counts them in.'
            )
        return curve_rows(curve)

    def _with_positions(
        self, build: JointBuild, panel: int, frame: pd.DataFrame
    ) -> pd.DataFrame:
        """Return the rows with `x`, the baseline and any band, on the panel's scales.

        The baseline at 1 and the band go through the same `after_stat` expression as
        the curve's height.
        """
        frame = frame.assign(x=on_scale(build.scales_of(panel).x, frame["quantile"]))
        if "column" in build.host.marks:
            if self.params["band"]:
                raise InputError("Bars cannot show a band. Leave out `band` or `geom`.")
            if self.params["method"] == "bins":
                frame = _bars(frame)
        ratios = [1.0, frame["ymin"], frame["ymax"]] if self.params["band"] else [1.0]
        curves = (frame.assign(ratio=ratio) for ratio in ratios)
        heights = [drawn_heights(build, panel, rows, "ratio") for rows in curves]
        frame["yintercept"], *ends = heights
        if ends:
            frame["ymin"], frame["ymax"] = np.sort(ends, axis=0)
        return frame


def _bars(staircase: pd.DataFrame) -> pd.DataFrame:
    """Return one row for each bin, from a staircase with a row at each end of a bin."""
    starts, ends = (staircase.iloc[i::2].reset_index(drop=True) for i in (0, 1))
    middles = {name: (starts[name] + ends[name]) / 2 for name in ("x", "quantile")}
    return starts.assign(**middles, width=0.95 * (ends["x"] - starts["x"]).abs())
