from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np
import pandas as pd
from plotnine import after_stat
from plotnine.scales.scale_discrete import scale_discrete

from ..estimators.copula import maps
from ..estimators.copula.ranks import ranked
from ..estimators.samples.sample import Array, require_rows, require_spread
from ..estimators.shape.scaling import rescale
from ..estimators.support.progress import with_progress
from ..estimators.support.rules import one_of
from ..grammar.bases.options import CHANCE, LABELS, LAYER
from ..grammar.drawing.text import escape_math
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint.evidence import with_paling
from ..grammar.joint.joint_stat import Rows, estimate_each, with_variables
from ..grammar.joint.rank_evidence import rows_with_evidence
from ..grammar.joint.rank_stat import RankStat, on_rank_axes
from ..grammar.panels.filled_facets import PairsFacet
from ..grammar.scaling.default_scales import UNIT_AXIS, Axis
from ..scales.scale_copula import MAP_LEGENDS
from ..tables.columns import names_rule

_RANGE_AXIS: Axis = ("continuous", {"breaks": [0, 1], "labels": ["min", "max"]})


class CopulaParallelStat(RankStat):
    """Segments between parallel axes, coloured by the copula of the two variables.

    Parameters
    ----------
    {mapping}
    variables : list
        Two or more columns, in the order of their axes.
    scaling : {"range", "rank"}
        How values are placed along an axis. "range" is linear, from the variable's
        minimum to its maximum in the panel. "rank" places them by their ranks.
    {resolution}
    {leave_out}
    {chance}
    {random_state}
    {labels}
    {geom}
    {layer}

    Notes
    -----
    **Aesthetics:** ``weight``, ``freq``, ``cluster``, ``color``, ``alpha``, ``size``,
    ``linetype``. The layer sets x and y itself.

    **Computed variables:**

    - ``normalized``: the normalized map of `stat_copula_heat` for the segment's two
      variables, at the segment's row. It is mapped to ``color``.
    - ``evidence``: see `chance`.

    Only neighbouring axes are compared, so their order matters.

    {copula_paper}

    Examples
    --------
    >>> plot = ggplot(mtcars) + geom_copula_parallel(variables=["mpg", "wt", "hp"])
    """

    NAME = "copula_parallel"
    LAYER_NAME = "geom_copula_parallel"
    REQUIRED_AES: set[str] = set()
    DEFAULT_AES = {"color": after_stat("normalized")}
    DEFAULT_PARAMS = {
        "geom": "copula_parallel",
        **LAYER,
        "variables": None,
        "scaling": "range",
        "resolution": 200,
        "leave_out": True,
        **CHANCE,
        **LABELS,
    }
    RULES = {
        **maps.RULES,
        "variables": names_rule(2),
        "scaling": one_of("range", "rank"),
    }
    CREATES = {"normalized", "evidence"}
    IGNORED_AES = {*RankStat.IGNORED_AES, "x", "y"}
    FILLS_FACETS = ()

    def read(self, build: JointBuild) -> JointBuild:
        build.require_host("`variables`")
        if isinstance(build.facet, PairsFacet):
            raise build.error(
                "This layer draws its own axis for each variable, so it cannot be "
                "drawn in a matrix. Leave out `facet_pairs`."
            )
        if "x" in build.rows or "y" in build.rows:
            raise build.error("This layer sets `x` and `y` itself. Leave them out.")
        build = with_variables(build, self.params["variables"], ordinal=True)
        y = UNIT_AXIS if self.params["scaling"] == "rank" else _RANGE_AXIS
        axes = {"x": ("discrete", {"expand": (0, 0.3)}), "y": y}
        return build.but(required=build.variables, axes=axes)

    def compute(self, build: JointBuild) -> Computed:
        segments, fields = with_paling(
            self.params, estimate_each(build, self._segments)
        )
        panels = on_rank_axes(build, segments)
        if (at := _axis_positions(build)) is not None:
            for frame in panels.values():
                frame[["x", "xend"]] = at[frame[["x", "xend"]].to_numpy(int) - 1]
        titles = {"x": "", "y": "rank" if self.params["scaling"] == "rank" else ""}
        return Computed(panels, MAP_LEGENDS, titles, **fields)

    def _segments(self, build: JointBuild, rows: Rows) -> tuple[pd.DataFrame, str]:
        """Return one panel's segments, and a note that names any pale pairs of axes."""
        require_rows(3, rows.sample)
        # Checked on all columns at once, so that an error names the right one.
        require_spread(rows.points)
        frames, pairs_by_note = [], defaultdict(list)
        between = self._between_axes(build, rows)
        for columns, (frame, note) in zip(pairwise(rows.columns), between, strict=True):
            frames.append(frame)
            names = (escape_math(build.shown_name(column)) for column in columns)
            pairs_by_note[note].append(" and ".join(names))
        notes = [
            note if len(pairs) == len(frames) else f"{note}: {'; '.join(pairs)}"
            for note, pairs in pairs_by_note.items()
            if note
        ]
        return pd.concat(frames, ignore_index=True), "\n".join(notes)

    def _between_axes(
        self, build: JointBuild, rows: Rows
    ) -> Iterator[tuple[pd.DataFrame, str]]:
        """Yield the segments and the note on chance for each two neighbouring axes."""
        previous_axis = None
        pairs = with_progress(list(pairwise(rows.columns)), "pairs")
        for position, columns in enumerate(pairs, start=1):
            pair = replace(rows, columns=list(columns))
            ranks = ranked(pair.sample, (previous_axis, None))
            previous_axis = ranks.y  # so that each column is ranked once
            options = self.options("resolution", "leave_out")
            shown, u, v, normalized = maps.colored_ranks(ranks, **options)
            y, yend = u, v
            if self.params["scaling"] == "range":
                y, yend = (rescale(x, "percent")[shown] / 100 for x in pair.points.T)
            frame = rows.others.iloc[shown].assign(
                x=position, xend=position + 1, y=y, yend=yend, normalized=normalized
            )
            frame, note = rows_with_evidence(
                build, rows.name, self.params, ranks, frame.assign(u=u, v=v)
            )
            yield frame.drop(columns=["u", "v"]), note


def _axis_positions(build: JointBuild) -> Array | None:
    """Return each variable's position on a discrete x scale; None on any other scale.

    The scale's limits may reorder the variables, or leave one out, which gets NaN.
    """
    scales = build.layout.panel_scales_x
    if not isinstance(scales[0], scale_discrete):
        return None
    names = [escape_math(build.shown_name(column)) for column in build.variables]
    for scale in scales:
        scale.train(pd.Series(pd.Categorical(names, names)))
    found = pd.Index(scales[-1].final_limits).get_indexer(names)
    # Plotnine maps integers far faster, but fails on them if a free scale has no row.
    if found.min() >= 0 and len(scales) == 1:
        return found + 1
    return np.where(found < 0, np.nan, found + 1.0)
