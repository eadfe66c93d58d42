"""Work on several cores, which NumPy and SciPy allow."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

T = TypeVar("T")
_MOST = 8


def cores() -> int:
    """Those that this process may use, which may be fewer than the machine has."""
    affinity = getattr(os, "sched_getaffinity", None)
    return min(len(affinity(0)) if affinity else os.cpu_count() or 1, _MOST)


def in_threads(work: Callable[[Any], T], items: Sequence[Any]) -> list[T]:
    if len(items) < 2 or cores() < 2:
        return list(map(work, items))
    with ThreadPoolExecutor(cores()) as workers:
        return list(workers.map(work, items))
