from __future__ import annotations

from contextlib import nullcontext
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from plotnine import after_stat

from ..estimators.relative import reldist
from ..estimators.relative.rank_smoothing import joint_size
from ..estimators.support.errors import DegenerateError, InputError
from ..estimators.support.rules import Choice
from ..estimators.values.profile import is_untrue, tolerance
from ..grammar.bases.options import BAND, LABELS, LAYER, SAMPLES
from ..grammar.bases.value_axis import orient_curve
from ..grammar.compat import NO_GROUP
from ..grammar.drawing.text import as_typed, sample_name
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
    estimate_each,
    with_panel_aesthetics,
    with_raw_values,
    with_values_of_first_row,
)
from ..grammar.joint.rank_ticks import value_ticks
from ..grammar.joint.subgroups import for_each_subgroup, with_subgroups
from ..grammar.joint.two_sample_stat import (
    TwoSampleStat,
    ratio_name,
    rows_by_comparison,
    split,
)
from ..grammar.panels.filled_facets import CompareFacet, ComponentsFacet
from ..grammar.scaling.default_scales import UNIT_AXIS, Legend
from ..grammar.scaling.limits import on_scale
from ..grammar.scaling.ticks import Ticks
from .reldist_rows import bar_rows, curve_rows, has_spikes, spike_note


class stat_reldist(TwoSampleStat):
    """The relative density of one variable, against the reference's quantile.

    Above the line at 1, the comparison is over-represented. Tied values are spread
    over the quantiles that they occupy. With more than two levels of ``compare``, each
    gets a curve against the reference.

    Parameters
    ----------
    {mapping}
    {samples}
    component : str
        "overall", or the part of it due to "location" or "scale", or the shape left
        after each: "shape", "shape_ls". The quantiles are those of the denominator:
        the reference, moved as far as the component asks. A spike cannot be moved, so
        these are of the other rows, and "spikes" is the part due to its share.
    method : {"smooth", "bins"}
        A kernel estimate, with bars for the rows that have no density; or a histogram.
    bins : int
        The histogram's number of bins.
    {band}
    ticks : {"auto", "ranks", "values"}
        Label the axis from 0 to 1, or with the reference's quantiles. "auto" names
        ordered categories. Where curves differ in their reference, ranks stay.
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
    ``color``, ``fill``, ``alpha``, ``size``, ``linetype``. The values are read raw: the
    scale and limits of their axis act on the quantiles. A discrete ``color``,
    ``linetype`` or ``group`` splits the rows, and each part has its own reference rows.

    **Computed variables:** ``quantile``, ``ratio``, ``component``; ``comparison``, the
    curve's level; ``part``, which is "density" or "spike"; a bar's ``share``; and with
    a band, ``ymin`` and ``ymax``.

    Rows where the reference has next to none get a bar, labelled with their share: at 0
    or 1 if they lie beyond its range. Its ``ratio`` is only the height at which it is
    drawn. The curve's area and the bars' shares add up to 1. Rounded values are spread
    over their step before they are moved.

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
    REQUIRED_AES = {"compare"}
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
    IGNORED_AES = {"fill"}
    FILLS_FACETS = (ComponentsFacet, CompareFacet)
    ESTIMATES_BY_GROUP = IGNORES_INHERITED_COLOR = True
    GROUPING_AES = ("color", "linetype", "group")
    READS_RAW_VALUES = True
    SPACE = "ranks"

    def finds_spikes(self, layer: Any, environment: Any) -> bool:
        """For `facet_components`, which has to know before any panel is made."""
        named = list(self.options("reference", "comparison").values())
        return has_spikes(layer, environment, [] if None in named else named)

    def read(self, build: JointBuild) -> JointBuild:
        build = with_raw_values(*orient_curve(build, self.params["orientation"]))
        build = build.but(required=build.variables, axes={"x": UNIT_AXIS})
        build = with_subgroups(
            self.with_samples(build, several=True), self.GROUPING_AES
        )
        # A colour that only repeats the level would leave each part no reference.
        by_level = build.rows.groupby("compare", observed=True)
        parts = (name for name in build.parts if by_level[name].nunique().max() > 1)
        return build.but(parts=tuple(parts))

    def compute(self, build: JointBuild) -> Computed:
        components = components_shown(build, self.params["component"])
        if "covariation" in components:
            raise InputError(
                'One variable has no covariation. Use "LS", "LSS" or "LSS+".'
            )
        estimate = for_each_subgroup(partial(self._curves_of_levels, components))
        curves = estimate_each(build, estimate, rows_by_comparison)
        curves, notes = by_component(build, with_panel_aesthetics(build, curves))
        for panel, rows in curves.items():
            if len(own := rows.pop("note").unique()) > 1:
                own = ["" if "spikes" in rows["component"].array else "without spikes"]
            notes |= {panel: own[0]} if own[0] else {}
        placed = {
            panel: self._with_positions(build, panel, curves[panel]) for panel in curves
        }
        name = as_typed(build.names[build.variables[0]])
        reference = sample_name(build.names["compare"], build.levels[-1])
        several = len(build.levels) > 2
        ratio = f"against {reference}" if several else ratio_name(build)
        ticks = self._ticks(build, components, list(placed))
        across = f"{name} (by rank in {reference})"
        ranked = across if ticks else f"quantile of {name} ({reference})"
        titles = {"x": ranked, "y": f"relative density ({ratio})"}
        legends = {"comparison": Legend(as_typed(build.names["compare"]))}
        marks = {panel: {"x": own} for panel, own in ticks.items()}
        mapping = _by_level(build) if several else {}
        return Computed(placed, legends, titles, notes, ticks=marks, mapping=mapping)

    def _ticks(
        self, build: JointBuild, components: list[str], panels: list[int]
    ) -> dict[int, Ticks]:
        reference = build.rows[build.rows["compare"] == build.levels[-1]]
        ticks = self.params["ticks"]
        if components == ["overall"] and not build.parts and len(reference):
            return value_ticks(build, ticks, build.variables[0], reference, panels)
        if ticks == "values":
            build.warn("The curves have no one reference, so the axis keeps ranks.")
        return {}

    def _curves_of_levels(
        self, components: list[str], build: JointBuild, rows: Rows
    ) -> pd.DataFrame:
        """The curves of each level that is compared with the reference."""
        *levels, reference = build.levels
        frames = []
        for i, level in enumerate(levels):
            pair = build.but(levels=(level, reference))
            skipping = build.skipping(f"{level!r} in {rows.name}", rows.columns)
            with skipping if len(levels) > 1 else nullcontext():
                estimate = partial(self._curves, pair, rows)
                curves = estimate_components(build, estimate, components)
                codes = [i] * len(curves)
                curves["comparison"] = pd.Categorical.from_codes(codes, levels)
                curves["group"] = i + 1 if len(levels) > 1 else NO_GROUP
                own = rows.frame[rows.frame["compare"] == level]
                styles = {"color", "linetype"} & set(own) - set(build.parts)
                shared = [name for name in sorted(styles) if own[name].nunique() == 1]
                frames.append(with_values_of_first_row(curves, own, shared))
        if not frames:
            raise DegenerateError("No level has a curve.")
        return pd.concat(frames, ignore_index=True)

    def _curves(
        self, build: JointBuild, rows: Rows, components: list[str]
    ) -> pd.DataFrame:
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
            frames.append(frame.assign(component=component, note=note))
            if is_untrue(curve.misplaced, joint_size(a, b)):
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
        frame = frame.assign(x=on_scale(build.scales_of(panel).x, frame["quantile"]))
        if "column" in build.host.marks:
            if self.params["band"]:
                raise InputError("Bars cannot show a `band`. Leave out one.")
            if self.params["method"] == "bins":
                frame = _bars(frame)
        ratios = [1.0, frame["ymin"], frame["ymax"]] if self.params["band"] else [1.0]
        curves = (frame.assign(ratio=ratio) for ratio in ratios)
        heights = [drawn_heights(build, panel, rows, "ratio") for rows in curves]
        frame["yintercept"], *ends = heights
        if ends:
            frame["ymin"], frame["ymax"] = np.sort(ends, axis=0)
        return frame


def _by_level(build: JointBuild) -> dict[str, Any]:
    """The mapping that tells the levels apart: colour, unless that does another job."""
    taken = "color" in build.parts or "color" in build.host.constants
    return {"linetype" if taken else "color": after_stat("comparison")}


def _bars(staircase: pd.DataFrame) -> pd.DataFrame:
    """A row at the middle of each step, which has a row at either end."""
    starts, ends = (staircase.iloc[i::2].reset_index(drop=True) for i in (0, 1))
    middles = {name: (starts[name] + ends[name]) / 2 for name in ("x", "quantile")}
    return starts.assign(**middles, width=0.95 * (ends["x"] - starts["x"]).abs())
