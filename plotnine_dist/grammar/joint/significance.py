"""What `level=` adds to a stat's rows, and the verdict in words."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...estimators.chance.permutation import Level, PermutationTest, is_significant
from ...estimators.support.rules import Choice
from ...tables.messages import counted
from ..hosting.build import Build
from ..panels.filled_facets import CompareFacet
from .joint_stat import Rows

#: The computed variables that a test adds.
TEST_VARIABLES = {"significant", "p_value", "evidence"}


class Finding(NamedTuple):
    """The words for a significant result, and for one that is not."""

    something: str
    nothing: str


DIFFERENCE = Finding("the samples differ", "no difference beyond chance")
DEPENDENCE = Finding("the variables depend", "no dependence beyond chance")


def departure_from(null: str) -> Finding:
    """Return the finding against a null, by the name that the legend gives it."""
    return Finding(f"the data depart from {null}", "no departure beyond chance")


def level_of(build: Build, options: Mapping[str, Any], family: int = 1) -> Level | None:
    """Return the layer's `level`, adjusted for a `family` of tests; or None.

    Under `facet_compare`, the family is all of its panels.
    """
    if not options["level"]:
        return None
    if isinstance(build.facet, CompareFacet):
        family = len(build.facet.levels)
    level = Level.of(options["level"], options["n_permutations"], family, build.seed)
    why = f"enough for {counted(family, 'test')} at this level"
    build.choose(Choice("n_permutations", level.shuffles.n_permutations, why))
    return level


def with_test_result(
    build: Build,
    rows: Rows,
    frame: pd.DataFrame,
    level: Level,
    test: PermutationTest,
    overall: PermutationTest | None = None,
) -> pd.DataFrame:
    """Add `significant`, `p_value` and `evidence` to a row for each tested place.

    The p-value is that of the `overall` test, if there is one.
    """
    if shortage := test.cannot_tell or (overall.cannot_tell if overall else ""):
        where = f" in {rows.name}" if len(build.layout.layout) > 1 else ""
        build.warn(f"The test cannot tell{where}: {shortage}.")
        return frame.assign(significant=False, p_value=np.nan, evidence=0.0)
    p_value, significant = level.adjusted(overall or test), level.significant(test)
    evidence = significant.astype(float)
    return frame.assign(significant=significant, p_value=p_value, evidence=evidence)


def verdict(level: Level, rows: pd.DataFrame, finding: Finding) -> str:
    """Return the result of the test in words, with its p-value."""
    p_value, somewhere = rows["p_value"].iloc[0], rows["significant"].any()
    if np.isnan(p_value):
        return "cannot tell: too little to test"
    p = f"p {'≤' if level.is_least(p_value) else '='} {p_value:.2g}"
    if is_significant(p_value, level.level):
        but = "" if somewhere else ", but no one place stands out"
        return f"{finding.something} ({p}){but}"
    if somewhere:
        return f"some places stand out, but not the whole ({p})"
    return f"{finding.nothing} ({p})"


def verdicts(
    level: Level | None, results: Mapping[int, pd.DataFrame], finding: Finding
) -> dict[int, str]:
    """Return each panel's verdict; none if there is no `level`."""
    return {p: verdict(level, rows, finding) for p, rows in results.items() if level}
