"""The names that a figure shows for the user's columns."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

from plotnine import as_labeller

from ...estimators.support.rules import NONE, Rule
from ...tables.messages import PlotnineError, check_arguments, unknown
from .text import escape_math

#: The type of the argument `names`.
Names = Mapping[Hashable, str] | None
NAMES = NONE | Rule(
    lambda names: (
        isinstance(names, Mapping) and all(isinstance(n, str) for n in names.values())
    ),
    'a dict of texts by column, such as {"bwt": "Birth weight (g)"}',
)


class ColumnNames(dict[Hashable, str]):
    """The reader's name for each column that has one. Others go by their own."""

    @classmethod
    def checked(cls, who: str, names: Names, columns: Iterable[Any]) -> ColumnNames:
        """Return the argument `names`, or raise an error if a key is no column."""
        check_arguments(who, {"names": NAMES}, names=names)
        columns = list(columns)
        for name in names or ():
            if name not in columns:
                problem = unknown("column", name, columns)
                raise PlotnineError(f"{who}, in `names`: {problem}")
        # A mapping has a column's name as text, even where the table has a number.
        return cls({str(column): text for column, text in (names or {}).items()})

    @classmethod
    def of(cls, plot: Any) -> ColumnNames:
        """Return the names that a figure or `facet_pairs` has given to a plot."""
        return vars(plot).get("column_names", cls())

    def give_to(self, plot: Any) -> None:
        """Make the plot's layers use these names, beside any that it has."""
        plot.column_names = ColumnNames(self.of(plot) | self)

    def name(self, column: Any) -> Any:
        """Return the reader's name for a column, or else its own."""
        return self.get(str(column), column)

    def text(self, column: Any) -> str:
        """Return that name as text that matplotlib shows as it was typed."""
        return escape_math(self.name(column))


class StripTexts:
    """A labeller that shows a text for each panel's key, unless the user's changes it.

    The user's `labeller` gets the key, such as a column's name, as it would in
    `facet_wrap`.
    """

    def __init__(self, texts: Mapping[str, str], labeller: Any = None) -> None:
        self.texts, self.labeller = texts, as_labeller(labeller)

    def __call__(self, keys: Any) -> Any:
        labels = self.labeller(keys.copy())
        for name, label in labels.variables.items():
            if label == keys.variables.get(name):
                labels.variables[name] = self.texts.get(label, label)
        return labels
