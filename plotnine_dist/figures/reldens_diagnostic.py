"""A cloud's ratios beside those of a random split."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from plotnine import aes, geom_vline, ggplot, labs, scale_color_manual, scale_x_log10

from ..estimators.chance.permutation import Level
from ..facets.facet_pairs import facet_pairs
from ..grammar.drawing.fitting import GeneratedText
from ..grammar.drawing.names import Names
from ..grammar.drawing.text import samples_ratio
from ..grammar.hosting.geom_layer import MarksLayer
from ..grammar.hosting.layer_data import layer_data
from ..grammar.joint.joint_stat import SharedEstimates
from ..grammar.joint.significance import DIFFERENCE, verdict
from ..scales.ratios import as_ratio, ratio_text
from ..stats.stat_knn_reldens import stat_knn_reldens
from ..stats.stat_pde_curve import stat_pde_curve
from ..tables.messages import checked_clusters
from ..tables.opening import open_samples
from .joint_figure import JointData
from .plot_classes import Figure


def reldens_diagnostic(
    data: Any,
    variables: Sequence[Hashable],
    compare: Hashable | None = None,
    *,
    component: str = "overall",
    transform: Mapping[Hashable, Any] | None = None,
    names: Names = None,
    weight: Hashable | None = None,
    freq: Hashable | None = None,
    cluster: Hashable | None = None,
    **options: Any,
) -> ggplot:
    """Draw the distribution of a cloud's ratios beside that of a random split.

    The split mixes the two samples evenly, so its ratios are noise alone. Where the two
    curves nearly coincide, the cloud is mostly noise too; a larger ``k`` may help.

    Parameters
    ----------
    data, variables, compare, component, transform, names, weight, freq, cluster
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
    who, matrix = "reldens_diagnostic", facet_pairs(variables, transform=transform)
    opened = open_samples(who, data, compare, variables, weight, freq, cluster)
    joint = JointData.of_samples(opened, matrix, names, options)
    # The cloud's colours are not drawn, so skip their permutations unless a `level`
    # asks for a test.
    own = {"chance": bool(options.get("level"))}
    layer = stat_knn_reldens(component=component, **own | options)
    layer.shared = SharedEstimates()
    probes = layer_data(joint.plot() + layer + matrix)
    observed, under_null, choices = np.empty(0), np.empty(0), []
    if found := {name: result for (name, *_), result in layer.shared.items()}:
        cloud, log_ratios = found["cloud"], found["log ratios"]
        observed, choices = log_ratios[component], cloud.choices
        if not layer.params["level"]:  # with a level, the layer has checked them
            checked_clusters(who, "", cloud.a, cloud.b)
        under_null = cloud.random_split(component, layer.params["random_state"])
    split = np.repeat(["observed", "random split"], [len(observed), len(under_null)])
    # Round, as ratios of equal counts differ in their last digits, and would then be
    # drawn as needles.
    ratio = as_ratio(np.append(observed, under_null).round(6))
    ratios = pd.DataFrame({"ratio": ratio, "split": split})

    plot: Any = Figure.of(who, ratios, aes("ratio", color="split"))
    plot.choose(joint.rows.reduction, *choices)
    plot += stat_pde_curve(spikes=False)
    line = geom_vline(xintercept=1, color="#777777", linetype="dashed", size=0.4)
    colors = scale_color_manual({"observed": "#7B3294", "random split": "#8C8C8C"})
    plot += MarksLayer.of(line, [colors])
    plot += scale_x_log10(labels=_ratio_labels)
    if "p_value" in probes and layer.params["labels"]:
        level = Level.of(**layer.options("level", "n_permutations"), family=1, seed=0)
        plot += labs(subtitle=GeneratedText(verdict(level, probes, DIFFERENCE)))
    compare = joint.names.name(joint.compare)
    name = samples_ratio(compare, *joint.levels[::-1]) if joint.levels else ""
    return plot + labs(x=f"density ratio ({name})", y="density of probes", color="")


def _ratio_labels(breaks: Any) -> list[str]:
    return [ratio_text(float(ratio)) for ratio in breaks]
