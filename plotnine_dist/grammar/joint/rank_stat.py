"""The base of stats of the ranks of two variables."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial

import pandas as pd

from ...estimators.copula.ranks import RankedPair, ranked
from ...estimators.samples.sample import Sample
from ...estimators.support.progress import with_progress
from ..hosting.build import JointBuild
from ..hosting.stat_steps import report_dropped
from ..scaling.default_scales import UNIT_AXIS
from ..scaling.limits import on_scale
from ..scaling.orientation import OPPOSITE
from .design import check_design
from .joint_stat import (
    JointStat,
    Rows,
    SharedEstimates,
    compute_once,
    in_matrix,
    rows_by_panel,
)


class RankStat(JointStat):
    """A stat of the ranks of x and y.

    By default it reads them before any scale, and draws on axes from 0 to 1. A subclass
    that sets `READS_RAW_VALUES = False` draws on the data's own axes instead.
    """

    REQUIRED_AES = {"x", "y"}
    IGNORED_AES = {*JointStat.IGNORED_AES, "compare"}
    READS_RAW_VALUES = True
    MATRIX_AXES = "ranks"
    ACCEPTS_CATEGORIES = True
    EVIDENCE_AES = {"color", "fill"}

    def read(self, build: JointBuild) -> JointBuild:
        build = super().read(build)
        if in_matrix(build):  # each pair uses all rows that are complete for it
            build = build.but(required=())
        if self.params.get("level"):  # the maps of one figure warn only once
            check = partial(check_design, build, has_samples=False)
            compute_once(self.shared, "design", [], check)
        return (
            build.but(axes=dict.fromkeys("xy", UNIT_AXIS))
            if self.READS_RAW_VALUES
            else build
        )


def rows_by_pair(build: JointBuild) -> Iterator[Rows]:
    """Yield the input of each panel: in a matrix, the rows complete for its pair."""
    if not in_matrix(build):
        yield from rows_by_panel(build)
        return
    rows, variables = build.rows, list(build.variables)
    # Categories with no order have no ranks.
    facet = build.facet
    ordered = {i for i, name in enumerate(facet.variables) if facet.is_ordered(name)}
    complete = rows[variables].abs() < float("inf")
    why = "from the panels in which they have missing or infinite values"
    report_dropped(build, rows[~complete.all(axis=1)], why)
    others = rows.columns.difference(variables).tolist()
    for panel, x, y in with_progress(build.pairs(), "pairs"):
        if not {x, y} <= ordered:
            continue
        pair = [variables[x], variables[y]]
        name = f"the panel of {build.names[pair[1]]!r} against {build.names[pair[0]]!r}"
        frame = rows.loc[complete[pair].all(axis=1), others + pair]
        yield Rows(panel, name, frame, pair)


def ranks_of(
    build: JointBuild, rows: Rows, shared: SharedEstimates | None
) -> RankedPair:
    """Return the ranked pair. In a matrix, a column with no gap is ranked only once."""
    if not (in_matrix(build) and rows.frame.index.equals(build.rows.index)):
        return shared_ranks(rows.sample, shared)
    pair = ranked(rows.sample, [build.margins.get(name) for name in rows.columns])
    for name, margin in zip(rows.columns, (pair.x, pair.y), strict=True):
        build.margins[name] = margin.with_rows_ranked()
    return pair


def shared_ranks(pairs: Sample, shared: SharedEstimates | None) -> RankedPair:
    """Return the ranked pair, which the layers of one figure compute only once."""
    return compute_once(shared, "ranks", [pairs], lambda: ranked(pairs))


def on_rank_axes(
    build: JointBuild, results: Mapping[int, pd.DataFrame]
) -> dict[int, pd.DataFrame]:
    """Put positions that run from 0 to 1 through each panel's scales."""
    if build.host.floats:
        return dict(results)
    placed = {}
    for panel, frame in results.items():
        scales = build.scales_of(panel)
        names = frame.columns.intersection(list(OPPOSITE))
        positions = {n: on_scale(getattr(scales, n[0]), frame[n]) for n in names}
        placed[panel] = frame.assign(**positions)
    return placed
