"""The base of the stats that compare two samples along their quantiles."""

from __future__ import annotations

from contextlib import nullcontext
from dataclasses import replace
from functools import partial

import pandas as pd

from ..estimators.support.errors import DegenerateError
from ..grammar.bases.value_axis import orient_curve
from ..grammar.compat import NO_GROUP
from ..grammar.drawing.text import escape_math, sample_name
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint.joint_stat import (
    Rows,
    estimate_each,
    with_panel_aesthetics,
    with_raw_values,
    with_values_of_first_row,
)
from ..grammar.joint.rank_ticks import value_ticks
from ..grammar.joint.subgroups import Estimate, for_each_subgroup, with_subgroups
from ..grammar.joint.two_sample_stat import (
    TwoSampleStat,
    mapping_of_levels,
    rows_by_comparison,
)
from ..grammar.panels.filled_facets import CompareFacet, FilledFacet
from ..grammar.scaling.default_scales import UNIT_AXIS, Legend


class QuantileAxisStat(TwoSampleStat):
    """A stat with a curve from 0 to 1 for each subgroup and each compared level."""

    REQUIRED_AES = {"compare"}
    IGNORED_AES = {"fill"}
    FILLS_FACETS: tuple[type[FilledFacet], ...] = (CompareFacet,)
    ESTIMATES_BY_GROUP = IGNORES_INHERITED_COLOR = True
    GROUPING_AES = ("color", "fill", "linetype", "group")
    READS_RAW_VALUES = True
    MATRIX_AXES = "ranks"

    def read(self, build: JointBuild) -> JointBuild:
        build = with_raw_values(*orient_curve(build, self.params["orientation"]))
        build = build.but(required=build.variables, axes={"x": UNIT_AXIS})
        build = with_subgroups(
            self.with_samples(build, several=True), self.GROUPING_AES
        )
        # An aesthetic that is constant within each level of `compare` does not define
        # subgroups: they would have no reference rows of their own.
        by_level = build.rows.groupby("compare", observed=True)
        parts = (name for name in build.parts if by_level[name].nunique().max() > 1)
        return build.but(parts=tuple(parts))

    def curves(self, build: JointBuild, estimate: Estimate) -> dict[int, pd.DataFrame]:
        """Return each panel's curves. `estimate` gets a build with just two levels."""
        of_panel = for_each_subgroup(partial(_curves_of_levels, estimate))
        curves = estimate_each(build, of_panel, rows_by_comparison)
        return with_panel_aesthetics(build, curves)

    def described(
        self, build: JointBuild, computed: Computed, has_own_reference: bool = True
    ) -> Computed:
        """Add the legend of the levels, and any ticks at the reference's values.

        Those ticks need the reference's own quantiles on the axis, and not those of a
        reference that was moved.
        """
        compare = build.shown_name("compare")
        computed = replace(
            computed, legends={"comparison": Legend(escape_math(compare))}
        )
        if len(build.levels) > 2:
            mapping = mapping_of_levels(build, "color" in build.parts)
            computed = replace(computed, mapping=mapping)
        reference = build.rows[build.rows["compare"] == build.levels[-1]]
        option, (column,) = self.params["ticks"], build.variables
        if not has_own_reference or build.parts or not len(reference):
            if option == "values":
                build.warn(
                    "The curves do not share one reference, so the axis shows ranks. "
                    'Leave out `ticks="values"`.'
                )
            return computed
        ticks = value_ticks(build, option, column, reference, list(computed.panels))
        if not ticks:
            return computed
        name = escape_math(build.shown_name(column))
        title = f"{name} (by rank in {sample_name(compare, build.levels[-1])})"
        by_axis = {panel: {"x": own} for panel, own in ticks.items()}
        return replace(computed, titles={**computed.titles, "x": title}, ticks=by_axis)


def _curves_of_levels(
    estimate: Estimate, build: JointBuild, rows: Rows
) -> pd.DataFrame:
    """Return the curves of each level that is compared with the reference."""
    *levels, reference = build.levels
    frames = []
    for i, level in enumerate(levels):
        skipping = build.skipping(f"{level!r} in {rows.name}", rows.columns)
        with skipping if len(levels) > 1 else nullcontext():
            curves = estimate(build.but(levels=(level, reference)), rows)
            curves["comparison"] = pd.Categorical.from_codes([i] * len(curves), levels)
            curves["group"] = i + 1 if len(levels) > 1 else NO_GROUP
            own = rows.frame[rows.frame["compare"] == level]
            styles = {"color", "fill", "linetype"} & set(own) - set(build.parts)
            shared = [name for name in sorted(styles) if own[name].nunique() == 1]
            frames.append(with_values_of_first_row(curves, own, shared))
    if not frames:
        raise DegenerateError("No level has a curve.")
    return pd.concat(frames, ignore_index=True)
