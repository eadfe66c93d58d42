"""What `level=` adds to a stat's rows, and how the plot states a p-value."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from ..estimators.common.permutation import PermutationTest, is_significant
from .text import p_value_text


def with_test(frame: pd.DataFrame, test: PermutationTest, level: float) -> pd.DataFrame:
    """The rows, one for each of the test's places, with its verdict."""
    return frame.assign(
        significant=is_significant(test.local_p_values.ravel(), level),
        p_value=test.p_value,
    )


def verdicts(results: Mapping[int, pd.DataFrame]) -> dict[int, str]:
    """What to say of each estimate that was tested."""
    return {
        panel: p_value_text(frame["p_value"].iloc[0])
        for panel, frame in results.items()
        if "p_value" in frame
    }
