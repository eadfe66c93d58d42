"""Progress bars and threads for long computations."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence, Sized
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

#: Seconds of work before a progress bar appears.
PROGRESS_DELAY = 2.0


def progress_bar(total: float | None, description: str) -> Any:
    """Return a bar for a `with` block. It appears only after `PROGRESS_DELAY`."""
    with warnings.catch_warnings():
        # Without ipywidgets, tqdm warns in a notebook and then prints a text bar.
        warnings.simplefilter("ignore")
        from tqdm.auto import tqdm

    # In a log file, each update would be a line. With `disable=None`, tqdm shows the
    # bar only in a terminal, so a notebook has to ask for it.
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel.")
    options = {"delay": PROGRESS_DELAY, "disable": False if in_notebook else None}
    return tqdm(total=total, desc=description, leave=False, **options)


T = TypeVar("T")
_MAX_THREADS = 8


def with_progress(items: Iterable[T], description: str, total: int = 0) -> Iterator[T]:
    """Yield the items, with a progress bar if there are two or more.

    `total` is the number of items, and is needed only if they have no length.
    """
    total = len(items) if isinstance(items, Sized) else total
    if total < 2:
        yield from items
        return
    with progress_bar(total, description) as bar:
        for item in items:
            yield item
            bar.update()


def cores() -> int:
    """Return the number of cores that this process may use, but at most 8."""
    affinity = getattr(os, "sched_getaffinity", None)
    return min(len(affinity(0)) if affinity else os.cpu_count() or 1, _MAX_THREADS)


def in_threads(
    work: Callable[[Any], T], items: Sequence[Any], description: str
) -> list[T]:
    """Return `work(item)` for each item, in order, computed on several threads."""
    if len(items) < 2 or cores() < 2:
        return list(map(work, with_progress(items, description)))
    with ThreadPoolExecutor(cores()) as workers:
        return list(with_progress(workers.map(work, items), description, len(items)))
