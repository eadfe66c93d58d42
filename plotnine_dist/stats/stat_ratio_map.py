from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar

import numpy as np
import pandas as pd
from plotnine import after_stat

from ..estimators.chance.evidence import PlaceEvidence
from ..estimators.samples.sample import Array
from ..estimators.support.progress import with_progress
from ..grammar.hosting.build import Computed, JointBuild
from ..grammar.joint.components import by_component
from ..grammar.joint.evidence import PALER, note_on, weighs_evidence
from ..grammar.joint.joint_stat import (
    estimate_each,
    in_matrix,
    with_panel_aesthetics,
)
from ..grammar.joint.projections import mean_and_sd_of_all, project_to_panels
from ..grammar.joint.significance import DIFFERENCE, TEST_VARIABLES, level_of, verdict
from ..grammar.joint.two_sample_stat import rows_by_comparison
from ..scales.ratios import rounded_up
from ..scales.scale_fill_ratio import RatioLegend
from .cloud_probes import CloudProbes, density_contrast, sides_legend
from .ratio_cells import PlaneRatios
from .stat_knn_reldens import stat_knn_reldens

T = TypeVar("T")
#: The number of cells along each axis of a map, in a plot of up to `_FEW_PANELS` maps.
_CELLS = 128
#: The number of cells along each axis in a plot with more maps, which are smaller.
_FEWER_CELLS = 64
_FEW_PANELS = 6
#: A plane's key is the numbers of its two variables, the lower first. Outside a matrix
#: there is only one plane. It has this key even if it is an oblique projection.
_FIRST_PLANE = 0, 1


class RatioMapStat(stat_knn_reldens):
    # The options of `stat_knn_reldens`. `geom_ratio_map` documents how this differs.
    __doc__ = stat_knn_reldens.__doc__

    NAME = "ratio_map"
    LAYER_NAME = "geom_ratio_map"
    DEFAULT_AES = {"fill": after_stat("ratio")}
    DEFAULT_PARAMS = stat_knn_reldens.DEFAULT_PARAMS | {"geom": "ratio_map"}
    CREATES = {
        "ratio",
        "log_ratio",
        "support",
        "component",
        "chance_ratio",
        *TEST_VARIABLES,
    }

    def compute(self, build: JointBuild) -> Computed:
        """Return the cells of each panel's map.

        The probes are sampled once, in all the variables. The ratios at them are then
        estimated separately in each plane that a panel shows.
        """
        options, shown = self.params, self.shown_components(build)
        lay_out = partial(
            CloudProbes.of, options=options, shared=self.shared, for_map=True
        )
        probes = estimate_each(build, lay_out, rows_by_comparison)
        if not probes:
            return Computed()

        # A plane's two axes are weighted sums of the variables: [variable, axis].
        pairs = build.pairs() if in_matrix(build) else []
        plane_of = {panel: (min(x, y), max(x, y)) for panel, x, y in pairs}
        axes = np.eye(len(build.variables))
        weights = {
            plane: axes[:, plane] for plane in plane_of.values() or [_FIRST_PLANE]
        }
        loadings = _loadings(build, options["projection"], probes, shown)
        if loadings is not None:
            weights[_FIRST_PLANE] = loadings / mean_and_sd_of_all(build)[1][:, None]
        level = level_of(build, options, family=len(weights))

        def in_planes(own: CloudProbes) -> dict[tuple[int, int], PlaneRatios]:
            each = with_progress(list(weights.items()), "planes")
            return {plane: PlaneRatios.of(own, w, shown, level) for plane, w in each}

        planes = _for_each(build, probes, in_planes)
        frames = {
            estimate: _within_the_data(probes[estimate], own[_FIRST_PLANE])
            for estimate, own in planes.items()
        }
        frames, notes = by_component(build, frames)
        view = project_to_panels(build, frames, loadings, density_contrast)
        frames = {
            panel: rows for panel, rows in view.pop("panels").items() if len(rows)
        }

        size = _CELLS if len(frames) <= _FEW_PANELS else _FEWER_CELLS
        panels = {}
        for panel, rows in frames.items():
            estimate, component = rows["estimate"].iloc[0], rows["component"].iloc[0]
            plane = planes[estimate][plane_of.get(panel, _FIRST_PLANE)]
            panels[panel] = cells = plane.cells(rows, component, size)
            if level and not pairs:
                notes[panel] = verdict(level, plane.ratios.test_result, DIFFERENCE)
            elif evidence := plane.ratios.evidence.get(component):
                drawn = PlaceEvidence(cells["evidence"].to_numpy(), evidence.verdict)
                notes[panel] = note_on(build, probes[estimate].rows.name, drawn)
        if not panels:
            return Computed()

        peaks = [plane.ratios.peak for own in planes.values() for plane in own.values()]
        caption = ""
        if level and pairs:
            # The level holds for all planes at once, so report the smallest p-value.
            test_result = pd.concat(
                plane.ratios.test_result for plane in planes[1].values()
            )
            caption = verdict(level, test_result.sort_values("p_value"), DIFFERENCE)
        keys = [PALER] * weighs_evidence(options) + ["Faded edge: few rows."]
        return Computed(
            with_panel_aesthetics(build, panels),
            {"ratio": _legend(build, options, panels, max(peaks))},
            notes=notes,
            caption=caption,
            key=" ".join(keys),
            pales_colors=True,
            **view,
        )


def _for_each(
    build: JointBuild,
    probes: Mapping[int, CloudProbes],
    estimate: Callable[[CloudProbes], T],
) -> dict[int, T]:
    """Return an estimate from each set of probes, skipping any that is degenerate."""
    inputs = [own.rows for own in probes.values()]
    return estimate_each(
        build, lambda _, rows: estimate(probes[rows.panel]), lambda _: inputs
    )


def _loadings(
    build: JointBuild,
    projection: Any,
    probes: Mapping[int, CloudProbes],
    shown: list[str],
) -> Array | None:
    """Return the projection's loadings, indexed [variable, axis]; None if it has none.

    For "best", they are the loadings that `stat_knn_reldens` would choose.
    """
    if not isinstance(projection, str):
        return None if projection is None else np.asarray(projection, dtype=float)

    def cloud(own: CloudProbes) -> pd.DataFrame:
        return own.frame.assign(log_ratio=own.log_ratios(own.cloud, shown)[shown[0]])

    clouds = _for_each(build, probes, cloud)
    plane = project_to_panels(build, clouds, projection, density_contrast).get("plane")
    return plane and plane.loadings


def _within_the_data(probes: CloudProbes, plane: PlaneRatios) -> pd.DataFrame:
    """Return a row for each probe and component, clipped to the range of the data.

    The map then stops where the data do.
    """
    rows, frame = probes.rows, probes.frame.assign(estimate=probes.rows.panel)
    ends = rows.points.min(axis=0), rows.points.max(axis=0)
    frame[rows.columns] = probes.cloud.probes.raw.clip(*ends)
    components = list(plane.ratios.log_ratios)
    probes.warn_of_cancelling(components)
    return pd.concat([frame.assign(component=c) for c in components], ignore_index=True)


def _legend(
    build: JointBuild,
    options: Mapping[str, Any],
    panels: Mapping[int, pd.DataFrame],
    peak_of_probes: float,
) -> RatioLegend:
    """Return the colour bar that all panels share."""
    if options["alpha_scope"] == "local" and len(panels) > 1:
        raise build.error(
            'All panels of a map share one colour bar. Leave out `alpha_scope="local"`.'
        )
    peak = rounded_up(max(cells["log_ratio"].abs().max() for cells in panels.values()))
    if options["max_ratio"]:
        peak = np.log(options["max_ratio"])
    elif options["sequence"] and options["alpha_scope"] == "global":
        # Separate plots of the sequence's components then share one colour bar.
        peak = peak_of_probes
    sides = sides_legend(build)
    return RatioLegend(sides.title, sides, peak)
