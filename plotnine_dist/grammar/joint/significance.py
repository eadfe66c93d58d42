"""What `level=` adds to a stat's rows, and the verdict in words."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import pandas as pd

from ...estimators.chance.permutation import PermutationTest, is_significant
from ...estimators.relative.difference import difference_of
from ...estimators.samples.sample import Sample
from ..hosting.build import Build
from ..panels.filled_facets import CompareFacet


class Finding(NamedTuple):
    """How to say that a test found something, and that it did not."""

    something: str
    nothing: str


DIFFERENCE = Finding("the samples differ", "no difference beyond chance")
DEPENDENCE = Finding("the variables depend", "no dependence beyond chance")
DEPARTURE = Finding("the data depart from the null", "no departure beyond chance")


@dataclass(frozen=True)
class Testing:
    """The tests of a layer that has a `level`."""

    level: float
    n_permutations: int
    #: The number of estimates for which the level holds together (Bonferroni).
    family: int
    #: Whether to state the p-value of `difference_test`, and not the layer's own.
    all_scales: bool
    seed: int

    @classmethod
    def of(cls, build: Build, options: Mapping[str, Any]) -> Testing | None:
        if not (level := options["level"]):
            return None
        size, family = options["n_permutations"], 1
        if isinstance(build.facet, CompareFacet):
            family = len(build.facet.levels)
            size = (
                max(size, round(2 * family / (1 - level)) - 1) if family > 1 else size
            )
        return cls(level, size, family, options.get("test") == "difference", build.seed)

    def marked(
        self, frame: pd.DataFrame, test: PermutationTest, *samples: Sample
    ) -> pd.DataFrame:
        """The rows, one for each of the test's places, with the result."""
        p_value = test.p_value
        if samples and self.all_scales:
            a, b = samples
            p_value = difference_of(a, b, self.n_permutations, self.seed).p_value
        local = self.family * test.local_p_values.ravel()
        return frame.assign(
            significant=is_significant(local, self.level),
            p_value=min(self.family * p_value, 1.0),
        )

    def verdict(self, rows: pd.DataFrame, finding: Finding) -> str:
        p_value, somewhere = rows["p_value"].iloc[0], rows["significant"].any()
        least = p_value * (self.n_permutations + 1) < 1.5 * self.family
        p = f"p {'≤' if least else '='} {p_value:.2g}"
        if is_significant(p_value, self.level):
            but = "" if somewhere else ", but no one place stands out"
            return f"{finding.something} ({p}){but}"
        if somewhere:
            return f"some places stand out, but not the whole ({p})"
        return f"{finding.nothing} ({p})"


def verdicts(
    testing: Testing | None, results: Mapping[int, pd.DataFrame], finding: Finding
) -> dict[int, str]:
    """What to say of each estimate, if they were tested."""
    return {p: testing.verdict(rows, finding) for p, rows in results.items() if testing}
