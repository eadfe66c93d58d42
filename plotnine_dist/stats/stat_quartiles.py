from __future__ import annotations

import numpy as np

from ..estimators.samples.quantiles import QUARTILES
from ..grammar.bases.dist_stat import STYLE_AES
from ..grammar.bases.options import LAYER
from ..grammar.bases.value_axis import orient, with_values_or_levels
from ..grammar.groups.group_stat import Groups, GroupStat
from ..grammar.hosting.build import Build, Computed
from ..grammar.scaling.limits import quantiles_on
from ..grammar.scaling.orientation import OPPOSITE


class QuartilesStat(GroupStat):
    """The quartiles of each panel's pooled data.

    Parameters
    ----------
    {mapping}
    {orientation}
    {geom}
    {layer}

    Notes
    -----
    **Aesthetics:** ``x``, ``y``, ``weight``, ``freq``, ``cluster``, ``color``,
    ``alpha``, ``size``, ``linetype``. Inherited colours and groups are ignored. Map
    ``x`` and ``y`` as in the layer that the lines go with. If that layer sets
    `orientation`, set it here too.

    **Computed variables:**

    - ``quantile``: 0.25, 0.5 or 0.75.
    - ``yintercept``: the value of that quantile. It is ``xintercept`` if the values are
      on x.

    {sectioned_paper}

    Examples
    --------
    >>> carats = ggplot(diamonds, aes("cut", "carat"))
    >>> plot = carats + geom_quartiles() + geom_sectioned()
    """

    NAME = "quartiles"
    LAYER_NAME = "geom_quartiles"
    DEFAULT_PARAMS = {"geom": "quartiles", **LAYER, "orientation": None}
    CREATES = {"quantile", "yintercept"}
    IGNORED_AES = {"compare", "color", "fill", "group", *STYLE_AES}

    def read(self, build: Build) -> Build:
        build, axis = orient(build, "y", self.params["orientation"])
        rows = build.rows.drop(columns=OPPOSITE[axis], errors="ignore")
        return with_values_or_levels(build.but(rows=rows), axis).but(by_category=())

    def compute(self, build: Build) -> Computed:
        groups, levels = Groups.of(build, "y"), np.array(QUARTILES)
        scale = build.scales_of(1).y
        places = [quantiles_on(scale, sample, levels) for sample in groups.samples]
        lines = [{"quantile": levels, "yintercept": at} for at in places]
        return Computed(groups.assemble(lines))
