"""A progress bar for long work."""

from __future__ import annotations

import warnings
from typing import Any

#: Seconds of work before a progress bar appears.
PROGRESS_DELAY = 2.0


def progress_bar(total: float | None, description: str) -> Any:
    """A bar for a `with` block, which shows only if the work takes long."""
    with warnings.catch_warnings():
        # Without ipywidgets, tqdm warns in a notebook and then prints a text bar.
        warnings.simplefilter("ignore")
        from tqdm.auto import tqdm

    return tqdm(total=total, desc=description, delay=PROGRESS_DELAY, leave=False)
