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
from ..grammar.joint.significance import DEPENDENCE, TEST_VARIABLES, departure_from
from ..scales.scale_copula import MAP_LEGENDS, density_legend, null_difference_legend

#: By default, a map has at most 200 cells along an axis.
_PANEL_CELLS = 200
#: By default, a square grid of maps has at most 500 cells along a side, which is about
#: the number of pixels in a figure of the default size.
_FIGURE_CELLS = 500


class stat_copula_heat(RankStat):
    """A heatmap of the dependence of two variables, drawn on their ranks.

    Each cell compares the share of rows below and to the left of it with the share that
    independence would give. Red means more rows, which is a rising relation, and blue
    means fewer. With ``measure="density"``, a cell counts the rows near it instead, and
    red is where they crowd.

    Parameters
    ----------
    {mapping}
    measure : {"normalized", "rho", "sigma", "density"}
        What the colour shows. Below, C(u, v) is the empirical copula, which is u v
        under independence.

        - "normalized": C - u v, divided by the largest size that it could have there,
          given the ties. It runs from -1 to 1.
        - "rho": 12 (C - u v). Without ties, its mean is Spearman's rho.
        - "sigma": the absolute value of "rho".
        - "density": the copula's density, which is 1 under independence. The smoothing
          is chosen from the data, and there are at most 400 cells along an axis.
    null : {"independence", "normal"} or callable
        The model that the data are compared with. "normal" is the Gaussian copula with
        the data's rho and ties. A function ``(points, rng) -> array`` gets the raw
        values and returns a sample simulated from any model. The model's map is
        subtracted from the data's; the data's density is divided by the model's. With
        `level`, the test simulates from the model and refits it to each simulation.
    resolution : int or "auto"
        The largest number of cells along an axis. "auto" is 200. In a grid of k by k
        panels it is 500 / k if that is less, because a small panel cannot show more.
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
    ``alpha``. The positions may be numbers, dates or ordered categories. They are
    ranked before any scale is applied, so position scales and limits act on the ranks,
    which run from 0 to 1.

    **Computed variables:**

    - ``u``, ``v``: the cell's ranks, divided by the number of rows.
    - ``copula``: C(u, v).
    - ``rho``, ``sigma``, ``normalized``: see `measure`.
    - ``density``: only with ``measure="density"``.
    - ``value``: the chosen `measure`, mapped to ``fill``.
    - ``xmin``, ``xmax``, ``ymin``, ``ymax``: the cell's edges.
    - ``evidence``: see `chance`.
    - ``significant``, ``p_value``: only with `level`.

    Near the borders, the normalized map depends on only a few rows. Where there is a
    real relation it reaches -1 or 1 there, so trust its sign more than its size.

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
            name = copula_text(null)
            finding = departure_from(f"the {name}")
            legends = {
                m: null_difference_legend(name, m, maps_drawn[m]) for m in maps.MEASURES
            }
            legends["density"] = density_legend(name)
        panels = on_rank_axes(build, with_panel_aesthetics(build, cells))
        level = significance.level_of(build, self.params)
        fields["notes"] |= significance.verdicts(level, cells, finding)
        axes = rank_axes(build, self.params["ticks"])
        return Computed(panels, legends | {"value": legends[measure]}, **fields, **axes)

    def _cells(self, build: JointBuild, rows: Rows) -> tuple[pd.DataFrame, str]:
        """Return a row for each cell of one map, and the panel's note on chance."""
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
        local_statistic = None
        if is_density:
            density = CopulaDensity(pair, resolution, expected)
            cells["density"] = density.estimate().ravel()
            local_statistic = density.departure
        cells["value"] = cells[self.params["measure"]]
        if level := significance.level_of(build, self.params):
            build.check_clusters(rows.name, pair.sample)
            test = partial(
                self._test, pair, resolution, level.shuffles, local_statistic
            )
            found = compute_once(self.shared, "test", [rows.sample], test)
            cells = significance.with_test_result(build, rows, cells, level, found)
            blank = 1 if is_density else 0  # the value under the null
            cells["value"] = cells["value"].where(cells["significant"], blank)
            return cells, ""
        scores = CopulaScores.of_density if is_density else CopulaScores.in_cells
        options = self.params | {"resolution": resolution}
        return with_evidence(
            build,
            rows.name,
            options,
            pair,
            cells,
            scores,
            self.shared,
            null=null,
            expected=expected,
        )

    def _resolution(self, build: JointBuild) -> int:
        """Return the largest number of cells along an axis."""
        resolution = self.params["resolution"]
        if resolution == "auto":
            grid = build.layout.layout
            panels_a_side = np.sqrt(grid["ROW"].max() * grid["COL"].max())
            return int(np.clip(_FIGURE_CELLS / panels_a_side, 1, _PANEL_CELLS))
        if self.params["measure"] == "density":
            return min(resolution, MOST_CELLS)
        return resolution

    def _test(
        self,
        pair: RankedPair,
        resolution: int,
        shuffles: Shuffles,
        local_statistic: Local | None,
    ) -> PermutationTest:
        if (null := self.params["null"]) == "independence":
            return independence_of(pair, resolution, shuffles, local_statistic)
        return model_test(pair, null, resolution, shuffles, local_statistic)
