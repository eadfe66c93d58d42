import gc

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


def pytest_collection_finish():
    """Each figure makes many objects. Spare the collector those of the libraries."""
    gc.freeze()
    gc.set_threshold(20_000, 10, 10)


@pytest.fixture
def rng():
    return np.random.default_rng(20)
