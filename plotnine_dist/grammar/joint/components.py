"""The components of a relative density that a layer estimates, and their panels."""

from __future__ import annotations

from collections.abc import Callable
from typing import TypeVar

import pandas as pd

from ...estimators.relative.cancelling import cancelling
from ...estimators.relative.unrounding import SpikeError
from ...estimators.samples.sample import Sample
from ..hosting.build import JointBuild
from ..panels.filled_facets import ComponentsFacet

T = TypeVar("T")


def components_shown(build: JointBuild, component: str) -> list[str]:
    """Return the components of `facet_components`, or else the layer's own one."""
    if not isinstance(build.facet, ComponentsFacet):
        return [component]
    if component != "overall":
        build.warn("`component` changes nothing under `facet_components`.")
    return list(build.facet.components)


def estimate_components(
    build: JointBuild, estimate: Callable[..., T], components: list[str]
) -> T:
    """Return `estimate(components)`, or only the "overall" one if there is a spike.

    The other components shift or rescale a sample, which fails if one value holds many
    rows (a `SpikeError`). If "overall" is the first component, warn and estimate only
    that. Otherwise let the error through.
    """
    try:
        return estimate(components)
    except SpikeError as error:
        if components[0] != "overall":
            raise
        build.warn(error.naming([build.names[column] for column in build.variables]))
        return estimate(["overall"])


def warn_of_cancelling(
    build: JointBuild, a: Sample, b: Sample, components: list[str], where: str
) -> None:
    """Warn of each variable whose few extreme rows make its components mislead."""
    for i in cancelling(a, b, components):
        name = build.names[build.variables[i]]
        is_positive = min(a.values[:, i].min(), b.values[:, i].min()) > 0
        build.warn(
            f"A few extreme rows set the moments of {name!r} in {where}, so its "
            "components are large and cancel each other. Compare "
            f"`numpy.{'log10' if is_positive else 'arcsinh'}` of it instead."
        )


def by_component(
    build: JointBuild, results: dict[int, pd.DataFrame]
) -> tuple[dict[int, pd.DataFrame], dict[int, str]]:
    """Under `facet_components`, split the rows by panel. Return them, and the notes.

    A component that could not be estimated gets a note in its empty panel.
    """
    if not isinstance(build.facet, ComponentsFacet) or not results:
        return results, {}
    panels, notes = {}, {}
    for panel, name in enumerate(build.facet.components, start=1):
        if len(rows := results[1][results[1]["component"] == name]):
            panels[panel] = rows
        else:
            notes[panel] = "a spike cannot be moved"
    return panels, notes
