from __future__ import annotations

from functools import partial

import numpy as np
import pandas as pd
from plotnine import after_stat

from ..estimators.chance.permutation import PermutationTest, Shuffles
from ..estimators.copula import maps
from ..estimators.copula.checkerboard import lattice
from ..estimators.copula.density import MOST_CELLS, CopulaDensity
from ..estimators.copula.inference import independence_of
from ..estimators.copula.nulls import NULL, FittedNull, Local, model_test
from ..estimators.copula.ranks import RankedPair
from ..estimators.evidence.copula import CopulaScores
from ..estimators.support.rules import Choice, one_of
from ..grammar.bases.dist_stat import STYLE_AES
from ..grammar.bases.options import LABELS, LAYER, LEVEL
from ..grammar.drawing.text import copula_text
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint import significance
from ..grammar.joint.evidence import with_paling
from ..grammar.joint.joint_stat import (
    Rows,
    compute_once,
    estimate_each,
    with_panel_aesthetics,
)
from ..grammar.joint.rank_evidence import with_evidence
from ..grammar.joint.rank_stat import RankStat, on_rank_axes, ranks_of, rows_by_pair
from ..grammar.joint.rank_ticks import rank_axes
from ..grammar.joint.significance import DEPARTURE, DEPENDENCE, TEST_VARIABLES
from ..scales.scale_copula import MAP_LEGENDS, against_null, density_legend

#: By default a map has at most 200 cells an axis, and a square grid of maps 500 along a
#: side, which is about the pixels of a figure of the default size.
_PANEL_CELLS, _FIGURE_CELLS = 200, 500


class stat_copula_heat(RankStat):
    """A heatmap of dependence, with the margins taken out.

    Each cell compares the share of rows below and to the left of it with what
    independence would give: red for more, a rising relation, and blue for fewer. With
    ``measure="density"`` it compares the rows near it instead: red is where they crowd.

    Parameters
    ----------
    {mapping}
    measure : {"normalized", "rho", "sigma", "density"}
        The difference as a share of the largest that the ties allow, from -1 to 1; 12
        times the difference, whose mean is Spearman's rho if there are no ties; the
        absolute value of that; or the copula's density, which is 1 under independence.
        That is smoothed to suit the rows, on at most 400 cells an axis.
    null : {"independence", "normal"} or callable
        What to set the data against: with "normal", each map is less that of the
        Gaussian copula with the data's rho and ties, and the density is over its
        density. A function ``(points, rng) -> array`` simulates any model, from the raw
        values. `level` then simulates the null, and fits it to each simulation.
    resolution : int or "auto"
        The most cells along an axis. "auto" is 200, or 500 / k in a grid of k by k
        panels if that is less, as a small panel cannot show more.
    {ticks}
    {chance}
    {level}
    {random_state}
    {labels}
    {geom}
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``weight``, ``freq``, ``cluster``, ``fill``,
    ``alpha``. Numbers, dates and ordered categories are read raw: position scales and
    limits act on the ranks, from 0 to 1.

    **Computed variables:** ``u``, ``v``, ``copula``, ``rho``, ``sigma``,
    ``normalized``; ``density``, where it is the `measure`; ``value``, the chosen one,
    mapped to ``fill``; each cell's ``xmin``, ``xmax``, ``ymin`` and ``ymax``;
    ``evidence``; and with `level`, ``significant`` and ``p_value``.

    Near the borders, the normalized map rests on a few rows. Within a real relation it
    reaches -1 or 1 there, so trust its sign more than its size.

    {copula_paper}

    Examples
    --------
    >>> plot = ggplot(diamonds, aes("depth", "table")) + stat_copula_heat()
    """

    NAME = "copula_heat"
    DEFAULT_AES = {"fill": after_stat("value")}
    DEFAULT_PARAMS = {
        "geom": "copula_heat",
        **LAYER,
        "measure": "normalized",
        "null": "independence",
        "resolution": "auto",
        "ticks": "auto",
        **LEVEL,
        **LABELS,
    }
    RULES = {
        **maps.RULES,
        "resolution": maps.RULES["resolution"] | one_of("auto"),
        "null": NULL,
    }
    CREATES = {"u", "v", "copula", *maps.MEASURES, "density", "value", *TEST_VARIABLES}
    IGNORED_AES = {*RankStat.IGNORED_AES, *STYLE_AES}

    HAS_SQUARE_PANELS = True

    def compute(self, build: JointBuild) -> Computed:
        estimates = estimate_each(build, self._cells, rows_by_pair)
        cells, fields = with_paling(self.params, estimates)
        null, measure = self.params["null"], self.params["measure"]
        legends, finding = MAP_LEGENDS, DEPENDENCE
        if null != "independence" and cells:
            maps_drawn = pd.concat(cells.values())
            finding, name = DEPARTURE, copula_text(null)
            legends = {m: against_null(name, m, maps_drawn[m]) for m in maps.MEASURES}
            legends["density"] = density_legend(name)
        panels = on_rank_axes(build, with_panel_aesthetics(build, cells))
        level = significance.level_of(build, self.params)
        fields["notes"] |= significance.verdicts(level, cells, finding)
        axes = rank_axes(build, self.params["ticks"])
        return Computed(panels, legends | {"value": legends[measure]}, **fields, **axes)

    def _cells(self, build: JointBuild, rows: Rows) -> tuple[pd.DataFrame, str]:
        pair, expected = ranks_of(build, rows, self.shared), None
        resolution = self._resolution(build)
        is_density = self.params["measure"] == "density"
        if (null := self.params["null"]) != "independence":
            ranks = lattice(pair.n, resolution)
            rng = np.random.default_rng(build.seed)
            expected = FittedNull(pair, null, ranks, ranks).expected(rng)
        estimate = maps.copula_of(pair, resolution, expected)
        u = estimate.u
        why = f"cells along an axis, for {pair.n:,} rows"
        if (panels := len(build.layout.layout)) > 1:
            why += f" in one of {panels:,} panels"
        build.choose(Choice("resolution", len(u), why), panel=rows.name)
        edges = np.concatenate([[0], (u[1:] + u[:-1]) / 2, [1]])
        i, j = np.indices(estimate.copula.shape).reshape(2, -1)
        cells = pd.DataFrame({"u": u[i], "v": u[j], "x": u[i], "y": u[j]})
        cells = cells.assign(xmin=edges[i], xmax=edges[i + 1])
        cells = cells.assign(ymin=edges[j], ymax=edges[j + 1])
        for name in ("copula", *maps.MEASURES):
            cells[name] = getattr(estimate, name).ravel()
        local = None
        if is_density:
            density = CopulaDensity(pair, resolution, expected)
            cells["density"], local = density.estimate().ravel(), density.departure
        cells["value"] = cells[self.params["measure"]]
        if level := significance.level_of(build, self.params):
            build.check_clusters(rows.name, pair.sample)
            test = partial(self._test, pair, resolution, level.shuffles, local)
            found = compute_once(self.shared, "test", [rows.sample], test)
            cells = significance.with_test_result(build, rows, cells, level, found)
            blank = 1 if is_density else 0
            cells["value"] = cells["value"].where(cells["significant"], blank)
            return cells, ""
        weigh = CopulaScores.of_density if is_density else CopulaScores.in_cells
        options = self.params | {"resolution": resolution}
        return with_evidence(
            build,
            rows.name,
            options,
            pair,
            cells,
            weigh,
            self.shared,
            null=null,
            expected=expected,
        )

    def _resolution(self, build: JointBuild) -> int:
        resolution = self.params["resolution"]
        if resolution == "auto":
            grid = build.layout.layout
            panels_a_side = np.sqrt(grid["ROW"].max() * grid["COL"].max())
            return int(np.clip(_FIGURE_CELLS / panels_a_side, 1, _PANEL_CELLS))
        if self.params["measure"] == "density":
            return min(resolution, MOST_CELLS)
        return resolution

    def _test(
        self, pair: RankedPair, resolution: int, shuffles: Shuffles, local: Local | None
    ) -> PermutationTest:
        if (null := self.params["null"]) == "independence":
            return independence_of(pair, resolution, shuffles, local)
        return model_test(pair, null, resolution, shuffles, local)
