"""What `level=` adds to a stat's rows, and the verdict in words."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from ..estimators.common.permutation import PermutationTest, is_significant
from ..estimators.common.samples import Sample
from ..estimators.relative.difference import difference_of


class Finding(NamedTuple):
    """How to say that a test found something, and that it did not."""

    something: str
    nothing: str


DIFFERENCE = Finding("the samples differ", "no difference beyond chance")
DEPENDENCE = Finding("the variables depend", "no dependence beyond chance")
DEPARTURE = Finding("the data depart from the null", "no departure beyond chance")


def with_test(frame: pd.DataFrame, test: PermutationTest, level: float) -> pd.DataFrame:
    """The rows, one for each of the test's places, with its verdict."""
    return frame.assign(
        significant=is_significant(test.local_p_values.ravel(), level),
        p_value=test.p_value,
    )


def at_all_scales(
    own: PermutationTest, a: Sample, b: Sample, options: Mapping[str, Any], seed: int
) -> PermutationTest:
    """A layer's own test, with the p-value of `difference_test` if that is wanted."""
    if options["test"] == "single":
        return own
    return replace(
        own, p_value=difference_of(a, b, options["n_permutations"], seed).p_value
    )


def p_value_text(p_value: float, n_permutations: int) -> str:
    least = p_value * (n_permutations + 1) < 1.5  # no test can give a smaller one
    return f"p {'≤' if least else '='} {p_value:.2g}"


def verdicts(
    results: Mapping[int, pd.DataFrame], options: Mapping[str, Any], finding: Finding
) -> dict[int, str]:
    """What to say of each estimate that was tested."""
    said = {}
    for panel, rows in results.items():
        if "p_value" in rows:
            p_value, somewhere = rows["p_value"].iloc[0], rows["significant"].any()
            p = p_value_text(p_value, options["n_permutations"])
            if is_significant(p_value, options["level"]):
                but = "" if somewhere else ", but no one place stands out"
                said[panel] = f"{finding.something} ({p}){but}"
            elif somewhere:
                said[panel] = f"some places stand out, but not the whole ({p})"
            else:
                said[panel] = f"{finding.nothing} ({p})"
    return said
