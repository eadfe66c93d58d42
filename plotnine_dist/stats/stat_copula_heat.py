from __future__ import annotations

import numpy as np
import pandas as pd
from plotnine import after_stat

from ..estimators.common import permutation
from ..estimators.copula import maps
from ..estimators.copula.inference import independence_of
from ..grammar.build import Build, Computed
from ..grammar.joint_stat import Rows, estimate_each, with_constants
from ..grammar.rank_stat import (
    RankStat,
    on_rank_axes,
    rank_titles,
    ranks_of,
    rows_by_pair,
)
from ..grammar.significance import DEPENDENCE, Testing, verdicts
from ..scales.scale_copula import MAP_LEGENDS


class stat_copula_heat(RankStat):
    """A heatmap of dependence, with the margins taken out.

    Each cell compares the share of rows below and to the left of it with what
    independence would give: red for more, a rising relation, and blue for fewer.

    Parameters
    ----------
    {mapping}
    measure : {"normalized", "rho", "sigma"}
        The difference as a share of the largest that the ties allow, from -1 to 1; 12
        times the difference, whose mean is Spearman's rho; or the absolute value of
        that.
    {resolution}
    {level}
    {random_state}
    geom : str or geom
        What draws the result.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``weight``, ``freq``, ``fill``, ``alpha``. Numbers,
    dates and ordered categories are read raw: position scales and limits act on the
    ranks, from 0 to 1.

    **Computed variables:** ``u``, ``v``, ``copula``, ``rho``, ``sigma``,
    ``normalized``; ``value``, the chosen one, mapped to ``fill``; each cell's ``xmin``,
    ``xmax``, ``ymin`` and ``ymax``; and with `level`, ``significant`` and ``p_value``.

    Near the borders, the normalized map rests on a few rows and can reach -1 or 1 by
    chance; `level` blanks that.

    References
    ----------
    Erdely and Rubio-Sánchez, Copula-based statistical dependence visualizations.

    Examples
    --------
    >>> plot = ggplot(diamonds, aes("depth", "table")) + stat_copula_heat()
    """

    DEFAULT_AES = {"fill": after_stat("value"), "weight": None, "freq": None}
    DEFAULT_PARAMS = {
        "geom": "copula_heat",
        "position": "identity",
        "na_rm": False,
        "measure": "normalized",
        "resolution": 200,
        "level": None,
        "n_permutations": 199,
        "random_state": 0,
    }
    RULES = {**maps.RULES, **permutation.RULES}
    CREATES = {"u", "v", "copula", *maps.MEASURES, "value", "significant", "p_value"}
    IGNORED_AES = {*RankStat.IGNORED_AES, "alpha", "shape", "size", "linetype"}

    def check_options(self) -> None:
        permutation.check_level(**self.options("level", "n_permutations"))

    def compute(self, build: Build) -> Computed:
        cells = estimate_each(build, self._cells, rows_by_pair)
        return Computed(
            on_rank_axes(build, with_constants(build, cells)),
            MAP_LEGENDS | {"value": MAP_LEGENDS[self.params["measure"]]},
            rank_titles(build),
            verdicts(Testing.of(build, self.params), cells, DEPENDENCE),
        )

    def _cells(self, build: Build, rows: Rows) -> pd.DataFrame:
        pair = ranks_of(rows)
        estimate = maps.copula_of(pair, self.params["resolution"])
        u = estimate.u
        edges = np.concatenate([[0], (u[1:] + u[:-1]) / 2, [1]])
        i, j = np.indices(estimate.copula.shape).reshape(2, -1)
        cells = pd.DataFrame(
            {"u": u[i], "v": u[j], "x": u[i], "y": u[j]}
            | {
                "xmin": edges[i],
                "xmax": edges[i + 1],
                "ymin": edges[j],
                "ymax": edges[j + 1],
            }
            | {
                name: getattr(estimate, name).ravel()
                for name in ("copula", *maps.MEASURES)
            }
        )
        cells["value"] = cells[self.params["measure"]]
        if testing := Testing.of(build, self.params):
            options = self.options("resolution", "n_permutations")
            cells = testing.marked(
                cells, independence_of(pair, random_state=build.seed, **options)
            )
            cells["value"] = cells["value"].where(cells["significant"], 0)
        return cells
