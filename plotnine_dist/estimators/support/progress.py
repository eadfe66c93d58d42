"""A progress bar for long work."""

from __future__ import annotations

import sys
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

    # In a log, each update would be a line. With None, tqdm keeps to terminals.
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel.")
    options = {"delay": PROGRESS_DELAY, "disable": False if in_notebook else None}
    return tqdm(total=total, desc=description, leave=False, **options)
