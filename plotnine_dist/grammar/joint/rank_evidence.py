"""The evidence for the colours of a copula's cells, points and lines."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import pandas as pd

from ...estimators.chance.evidence import PlaceEvidence, shuffles_for_evidence
from ...estimators.copula.ranks import RankedPair
from ...estimators.evidence.copula import CopulaScores
from ..hosting.build import JointBuild
from .evidence import evidence_if_untestable, note_on, weighs_evidence
from .joint_stat import SharedEstimates, compute_once


def with_evidence(
    build: JointBuild,
    where: str,
    options: Mapping[str, Any],
    pair: RankedPair,
    frame: pd.DataFrame,
    weigh: Callable[[CopulaScores], PlaceEvidence],
    shared: SharedEstimates | None,
    **null: Any,
) -> tuple[pd.DataFrame, str]:
    """Return the rows with their `evidence`, and the note on why they are pale.

    `weigh` computes each row's evidence from the copula's scores. The null hypothesis
    is independence. For another, pass the keywords `null` and `expected`, which go on
    to `CopulaScores.of`.
    """
    if not weighs_evidence(options):
        return frame.assign(evidence=1.0), ""
    shuffles = shuffles_for_evidence(build.seed)
    weighed = evidence_if_untestable(build, where, [pair.x.sample], len(frame))
    if not weighed:
        resolution = options["resolution"]
        scores = partial(CopulaScores.of, pair, resolution, shuffles, **null)
        against = null.get("null", "independence")
        name = f"scores of {resolution} cells against {against}"
        weighed = weigh(compute_once(shared, name, [pair.sample], scores))
    return frame.assign(evidence=weighed.evidence), note_on(build, where, weighed)


def rows_with_evidence(
    build: JointBuild,
    where: str,
    options: Mapping[str, Any],
    pair: RankedPair,
    frame: pd.DataFrame,
    shared: SharedEstimates | None = None,
) -> tuple[pd.DataFrame, str]:
    """Do as `with_evidence`, for points with the columns `u`, `v` and `normalized`."""
    columns = {name: frame[name].to_numpy() for name in ("u", "v", "normalized")}
    weigh = partial(CopulaScores.at_rows, **columns)
    return with_evidence(build, where, options, pair, frame, weigh, shared)
