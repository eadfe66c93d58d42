from __future__ import annotations

from dataclasses import asdict
from typing import Any

import pandas as pd
from plotnine.scales.scale_discrete import scale_discrete

from ..estimators.common.rules import one_of
from ..estimators.copula.measures import dependence
from ..grammar.compat import trained_range
from ..grammar.default_scales import Axis
from ..grammar.joint_stat import Rows
from ..grammar.rank_stat import RankStat


class stat_dependence(RankStat):
    """A label with rho and sigma in a corner of each panel, over ranks or data.

    Sigma is 0 only under independence. Where it is well above the size of rho, the
    relation both rises and falls.

    Parameters
    ----------
    {mapping}
    corner : {"top left", "top right", "bottom left", "bottom right"}
        Where the label goes.
    geom : str or geom
        What draws the result.
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``weight``, ``label``, ``color``, ``fill``, ``alpha``,
    ``size``. The values are read raw, so a scale's limits drop no row.

    **Computed variables:** ``rho``, ``sigma``, ``supremum`` and ``quadrant``, as from
    `~plotnine_dist.estimators.dependence`; and ``label``.

    Ties shrink both numbers.

    References
    ----------
    Erdely and Rubio-Sánchez, Copula-based statistical dependence visualizations.

    Examples
    --------
    >>> plot = ggplot(mtcars, aes("wt", "mpg")) + geom_point() + stat_dependence()
    """

    DEFAULT_AES = {"weight": None}
    DEFAULT_PARAMS = {
        "geom": "corner_label",
        "position": "identity",
        "na_rm": False,
        "corner": "top left",
    }
    RULES = {"corner": one_of("top left", "top right", "bottom left", "bottom right")}
    CREATES = {"rho", "sigma", "supremum", "quadrant", "label"}
    IGNORED_AES = {*RankStat.IGNORED_AES, "alpha", "shape", "size", "linetype", "label"}

    def estimate(self, rows: Rows) -> pd.DataFrame:
        x, y = rows.points.T
        result = dependence(x, y, weights=rows.weights)
        label = (
            f"\N{GREEK SMALL LETTER RHO} = {result.rho:z.2f}\n"
            f"\N{GREEK SMALL LETTER SIGMA} = {result.sigma:.2f}"
        ).replace("-", "\N{MINUS SIGN}")
        frame = pd.DataFrame([asdict(result) | {"label": label}])
        return self.with_constants(frame, rows.frame)

    def place(
        self, results: dict[int, pd.DataFrame], layout: Any
    ) -> dict[int, pd.DataFrame]:
        # Positions for other geoms; the default one finds the corner by itself.
        vertical, horizontal = self.params["corner"].split()
        placed = {}
        for panel, frame in results.items():
            scales = layout.get_scales(panel)
            x, y = (
                _ends(scales.x)[horizontal == "right"],
                _ends(scales.y)[vertical == "top"],
            )
            placed[panel] = frame.assign(x=x, y=y)
        return placed

    def position_scales(self) -> dict[str, Axis]:
        return {}

    def default_labels(self) -> dict[str, str]:
        return {}


def _ends(scale: Any) -> tuple[float, float]:
    if isinstance(scale, scale_discrete):
        return 1, len(scale.final_limits)
    return trained_range(scale) or (0, 1)
