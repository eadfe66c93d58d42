"""The base of stats that compare the two levels of `compare`."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

import pandas as pd

from ..estimators.errors import DegenerateError
from ..estimators.samples import Sample, as_points
from .columns import is_missing, levels_of
from .joint import JointStat, Rows
from .messages import PlotnineError, level_text, listing, unknown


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


def choose_levels(
    who: str, name: object, levels: list[Any], comparison: Any, reference: Any
) -> tuple[Any, Any]:
    """The comparison's and the reference's level, as the data spell them."""
    for level in (reference, comparison):
        if level is not None and level not in levels:
            what = f"level of {name!r} called"
            raise PlotnineError(f"{who}: {unknown(what, level, levels)}")
    if reference is not None and reference == comparison:
        raise PlotnineError(f"{who}: `reference` and `comparison` must differ.")
    if len(levels) != 2 and (comparison is None or reference is None):
        raise PlotnineError(f"{who}: {_not_two(name, levels)}")
    if reference is None:
        reference = next(level for level in levels if level != comparison)
    if comparison is None:
        comparison = next(level for level in levels if level != reference)
    return levels[levels.index(comparison)], levels[levels.index(reference)]


def _not_two(name: object, levels: list[Any]) -> str:
    message = (
        f"`compare` needs two levels, and {name!r} has {len(levels):,}: "
        f"{listing(levels)}."
    )
    alike = defaultdict(list)
    for level in levels:
        alike["".join(str(level).casefold().split())].append(level)
    if twins := next((group for group in alike.values() if len(group) > 1), None):
        message += (
            f" {listing(twins)} differ only in case or spaces; "
            "`.str.strip().str.lower()` makes them one."
        )
    if len(levels) > 2:
        choice = f"reference={levels[0]!r}, comparison={levels[1]!r}"
        return f"{message} Choose two: `{choice}`."
    return f'{message} Map a column with two, as in `aes(compare="sex")`.'
