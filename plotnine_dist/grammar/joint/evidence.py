"""The `evidence` of a default picture, and the words that go with it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from ...estimators.chance.clusters import Clustering, OneClusterError
from ...estimators.chance.evidence import (
    CONVINCING,
    WITHIN_CHANCE,
    PlaceEvidence,
    Verdict,
    uniform_evidence,
)
from ...estimators.samples.sample import Sample
from ...estimators.support.rules import Choice
from ..hosting.build import JointBuild

PALER = "Paler: less sure."


def weighs_evidence(options: Mapping[str, Any]) -> bool:
    """Return whether colours follow the evidence: with `chance`, and no `level`."""
    return bool(options["chance"] and not options.get("level"))


def evidence_if_untestable(
    build: JointBuild, where: str, samples: Sequence[Sample], places: int
) -> PlaceEvidence | None:
    """Return the minimum evidence if no sample has more than one cluster, or else None.

    No test is possible then. `places` is the number of points or cells that need a
    value. Before it returns None, it warns if there are few clusters.
    """
    try:
        Clustering.of(*samples)
    except OneClusterError:
        verdict = Verdict(np.nan, "no sample has more than one cluster")
        return uniform_evidence(verdict, places)
    build.check_clusters(where, *samples)
    return None


def note_on(build: JointBuild, where: str, weighed: PlaceEvidence) -> str:
    """Return the panel's note on why it is pale, or "" if it is not.

    If there was too little to test, it also warns.
    """
    p_value, cannot_tell = weighed.verdict
    if cannot_tell:
        place = f" in {where}" if len(build.layout.layout) > 1 else ""
        build.warn(
            f"Cannot tell the picture{place} from chance, so it is pale: {cannot_tell}."
        )
        return "cannot tell"
    why = f"colours follow the evidence; the overall p-value is {p_value:.2g}"
    build.choose(Choice("chance", True, why), panel=where)
    if p_value > WITHIN_CHANCE:
        return "within chance"
    return "weak evidence" if weighed.evidence.max() < CONVINCING else ""


def rows_and_notes(
    estimates: Mapping[int, tuple[pd.DataFrame, str]],
) -> tuple[dict[int, pd.DataFrame], dict[int, str]]:
    """Return the rows by panel and the notes by panel, from a pair for each panel."""
    panels = {panel: rows for panel, (rows, _) in estimates.items()}
    notes = {panel: note for panel, (_, note) in estimates.items()}
    return panels, notes


def with_paling(
    options: Mapping[str, Any], estimates: Mapping[int, tuple[pd.DataFrame, str]]
) -> tuple[dict[int, pd.DataFrame], dict[str, Any]]:
    """Return each panel's rows, and the `Computed` fields that make them pale."""
    panels, notes = rows_and_notes(estimates)
    key = PALER if weighs_evidence(options) and estimates else ""
    return panels, {
        "notes": notes,
        "key": key,
        "pales_colors": weighs_evidence(options),
    }
