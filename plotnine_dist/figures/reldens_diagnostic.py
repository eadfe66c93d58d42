"""A cloud's ratios beside those of a random split."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes, geom_vline, ggplot, labs, scale_color_manual, scale_x_log10

from ..estimators.samples.sample import Array
from ..facets.facet_pairs import facet_pairs
from ..grammar.drawing.fitting import OurText
from ..grammar.drawing.text import level_text
from ..grammar.hosting.layer_data import layer_data
from ..grammar.joint.shared_estimates import Memory
from ..grammar.joint.significance import DIFFERENCE, Testing
from ..scales.ratios import as_ratio, ratio_text
from ..stats.stat_knn_reldens import stat_knn_reldens
from ..stats.stat_pde_curve import stat_pde_curve
from ..summaries.reading import in_memory
from .joint_figure import base_plot, table_with, two_levels


def reldens_diagnostic(
    data: Any,
    variables: Sequence[Hashable],
    compare: Hashable,
    *,
    component: str = "overall",
    transform: Mapping[Hashable, Any] | None = None,
    weight: Hashable | None = None,
    freq: Hashable | None = None,
    **options: Any,
) -> ggplot:
    """Draw the distribution of a cloud's ratios beside that of a random split.

    The split mixes the two samples evenly, so its ratios are noise alone. Where the two
    curves nearly coincide, so is the cloud; a larger ``k`` may help.

    Parameters
    ----------
    data, variables, compare, component, transform, weight, freq
        As for `reldens_plot`.
    **options
        For `stat_knn_reldens`. With ``level``, the subtitle gives the verdict.

    Returns
    -------
    ggplot
        Its data have the columns ``ratio`` and ``split``.

    Examples
    --------
    >>> plot = reldens_diagnostic(penguins, ["bill_length_mm", "bill_depth_mm"], "sex")
    """
    matrix = facet_pairs(variables, transform=transform)
    names = matrix.variables
    data, freq = in_memory("reldens_diagnostic", data, names, compare, weight, freq)
    frame = table_with(data, names)
    levels = two_levels("reldens_diagnostic", frame, compare, (weight, freq), options)
    layer = stat_knn_reldens(component=component, **options)
    layer.memory = Memory()
    probes = layer_data(
        base_plot(frame, compare=compare, weight=weight, freq=freq) + layer + matrix
    )
    log_ratios: dict[str, Array] = {
        "observed": np.empty(0),
        "random split": np.empty(0),
    }
    for cloud, found in layer.memory.results():
        chance = cloud.random_split(component, layer.params["random_state"])
        log_ratios = {"observed": found[component], "random split": chance}
    verdict = None
    if "p_value" in probes:
        level, size = layer.options("level", "n_permutations").values()
        verdict = Testing(level, size, 1, True, 0).verdict(probes, DIFFERENCE)
    ratios = pd.concat(
        pd.DataFrame({"ratio": as_ratio(values), "split": split})
        for split, values in log_ratios.items()
    ).reset_index(drop=True)
    return (
        ggplot(ratios, aes("ratio", color="split"))
        + stat_pde_curve(spikes=False)
        + geom_vline(xintercept=1, color="#777777", linetype="dashed", size=0.4)
        + scale_x_log10(labels=lambda breaks: [ratio_text(float(b)) for b in breaks])
        + scale_color_manual({"observed": "#7B3294", "random split": "#8C8C8C"})
        + labs(
            x=f"density ratio ({' / '.join(map(level_text, levels[::-1]))})",
            y="density of probes",
            color="",
            subtitle=verdict and OurText(verdict),
        )
    )
