import gc
import os
from collections import Counter

import matplotlib
import numpy as np
import pytest
from hypothesis import HealthCheck, settings

matplotlib.use("Agg")

settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


#: Of the cases of a test that is marked `wide`, the quick run takes one in so many.
_STRIDE = 11


def pytest_configure():
    """The workers take a core each, so more threads would only compete."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    seen = Counter()
    for item in items:
        if item.get_closest_marker("wide") and not item.get_closest_marker("spark"):
            test = item.path, item.originalname
            if seen[test] % _STRIDE:
                item.add_marker("further")
            seen[test] += 1


def pytest_collection_finish():
    """Each figure makes many objects. Spare the collector those of the libraries."""
    gc.freeze()
    gc.set_threshold(20_000, 10, 10)


@pytest.fixture
def rng():
    return np.random.default_rng(20)
