"""One estimate for several plots."""

from __future__ import annotations

import hashlib
from collections.abc import Callable, Iterable
from typing import Any, TypeVar

from ...estimators.samples.sample import Array

T = TypeVar("T")


class Memory:
    """Results by their input arrays, shared between all copies of a plot."""

    def __init__(self) -> None:
        self._results: dict[tuple[bytes, ...], Any] = {}

    def __deepcopy__(self, memo: Any) -> Memory:
        return self

    def recall(self, arrays: Iterable[Array], compute: Callable[[], T]) -> T:
        key = tuple(hashlib.sha256(array.tobytes()).digest() for array in arrays)
        if key not in self._results:
            self._results[key] = compute()
        return self._results[key]

    def results(self) -> list[Any]:
        return list(self._results.values())
