"""The base of stats that compare the two levels of `compare`."""

from __future__ import annotations

from typing import Any

import pandas as pd

from ..estimators.common.errors import DegenerateError
from ..estimators.common.samples import Sample, as_points
from ..tables.columns import is_missing, levels_of
from ..tables.levels import choose_levels
from ..tables.messages import PlotnineError
from .joint_stat import JointStat, Rows
from .text import level_text


class TwoSampleStat(JointStat):
    #: The levels of `compare` that name the two samples.
    comparison: Any
    reference: Any

    def select(self, frame: pd.DataFrame, source: pd.DataFrame) -> pd.DataFrame:
        return self.select_samples(super().select(frame, source))

    def select_samples(self, frame: pd.DataFrame) -> pd.DataFrame:
        if "compare" not in frame:
            raise PlotnineError(
                f"{self.who} needs `compare` mapped to the column that tells the two "
                'samples apart, as in `aes(compare="sex")`.'
            )
        column = frame["compare"]
        missing = is_missing(column)
        if missing.all():
            return frame
        self.comparison, self.reference = choose_levels(
            self.who,
            self.names["compare"],
            levels_of(column),
            **self.options("comparison", "reference"),
        )
        return frame[column.isin([self.comparison, self.reference]) | missing]

    def needed(self, frame: pd.DataFrame) -> list[str]:
        return [*super().needed(frame), "compare"]

    def split(self, rows: Rows) -> tuple[Sample, Sample, pd.DataFrame]:
        """The comparison, the reference, and their other columns in that order."""
        parts = []
        for level in (self.comparison, self.reference):
            frame = rows.frame[rows.frame["compare"] == level]
            if not len(frame):
                message = f"It has no rows where {self.names['compare']} is {level!r}."
                raise DegenerateError(message.replace("{", "{{").replace("}", "}}"))
            parts.append(Rows(rows.panel, frame, rows.columns))
        a, b = (as_points(part.points, part.weights) for part in parts)
        others = pd.concat([part.frame for part in parts], ignore_index=True)
        return a, b, others.drop(columns=[*rows.columns, "weight"], errors="ignore")

    def by_component(self, frame: pd.DataFrame) -> dict[int, pd.DataFrame]:
        """One estimate's rows, dealt to the panels of `facet_components`."""
        panels = enumerate(self.facet.components, start=1)
        return {panel: frame[frame["component"] == name] for panel, name in panels}

    @property
    def ratio_name(self) -> str:
        return f"{level_text(self.comparison)} / {level_text(self.reference)}"
