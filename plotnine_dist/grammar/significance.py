"""What `level=` adds to a stat's rows, and how the plot states a p-value."""

from __future__ import annotations

import pandas as pd

from ..estimators.common.permutation import PermutationTest, is_significant
from .text import p_value_text


def with_test(frame: pd.DataFrame, test: PermutationTest, level: float) -> pd.DataFrame:
    """The rows, one for each of the test's places, with its verdict."""
    return frame.assign(
        significant=is_significant(test.local_p_values.ravel(), level),
        p_value=test.p_value,
        note=p_value_text(test.p_value),
    )


def lift_note(results: dict[int, pd.DataFrame]) -> str:
    """Take a matrix's one note out of its panels, as a line for the legend's title."""
    return f"\n{results[1].pop('note').iloc[0]}" if "note" in results[1] else ""
