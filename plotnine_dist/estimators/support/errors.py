"""This package's own errors, which a caller may pass on, name or skip."""

from __future__ import annotations

from collections.abc import Iterable, Sequence


class InputError(ValueError):
    """A fault of the data or the options. Any other ValueError is a bug."""


class VariableError(InputError):
    """A fault of the data in some of its columns.

    A `{}` in the message is replaced by the columns at fault. An estimator knows only
    their positions; a caller that knows their names uses `naming`.
    """

    def __init__(self, message: str, columns: Iterable[int] = ()) -> None:
        self.template = message
        self.columns = [int(column) for column in columns]
        super().__init__(message.format(", ".join(f"column {c}" for c in self.columns)))

    def naming(self, names: Sequence[object]) -> str:
        """Return the message, with the columns called by their names."""
        return self.template.format(", ".join(repr(names[c]) for c in self.columns))


class DegenerateError(VariableError):
    """The data are valid, but too few or too uniform for the estimate."""
