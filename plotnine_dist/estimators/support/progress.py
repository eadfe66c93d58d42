"""Long work: a bar that shows its progress, and several cores to do it."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence, Sized
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar

#: Seconds of work before a progress bar appears.
PROGRESS_DELAY = 2.0


def progress_bar(total: float | None, description: str) -> Any:
    """A bar for a `with` block, which shows only if the work takes long."""
    with warnings.catch_warnings():
        # Without ipywidgets, tqdm warns in a notebook and then prints a text bar.
        warnings.simplefilter("ignore")
        from tqdm.auto import tqdm

    # In a log, each update would be a line. With None, tqdm keeps to terminals.
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel.")
    options = {"delay": PROGRESS_DELAY, "disable": False if in_notebook else None}
    return tqdm(total=total, desc=description, leave=False, **options)


T = TypeVar("T")
_MAX_THREADS = 8


def each_of(items: Iterable[T], description: str, total: int = 0) -> Iterator[T]:
    """The items, with a bar for the loop over them if they are several."""
    total = len(items) if isinstance(items, Sized) else total
    if total < 2:
        yield from items
        return
    with progress_bar(total, description) as bar:
        for item in items:
            yield item
            bar.update()


def cores() -> int:
    """Those that this process may use, which may be fewer than the machine has."""
    affinity = getattr(os, "sched_getaffinity", None)
    return min(len(affinity(0)) if affinity else os.cpu_count() or 1, _MAX_THREADS)


def in_threads(
    work: Callable[[Any], T], items: Sequence[Any], description: str
) -> list[T]:
    if len(items) < 2 or cores() < 2:
        return list(map(work, each_of(items, description)))
    with ThreadPoolExecutor(cores()) as workers:
        return list(each_of(workers.map(work, items), description, len(items)))


def one_ahead(work: Callable[[], T], count: int) -> Generator[T, None, None]:
    """The results of so many calls, each made while the caller uses the one before."""
    if count < 2 or cores() < 2:
        yield from (work() for _ in range(count))
        return
    with ThreadPoolExecutor(1) as worker:
        pending = worker.submit(work)
        for _ in range(count - 1):
            result, pending = pending.result(), worker.submit(work)
            yield result
        yield pending.result()
