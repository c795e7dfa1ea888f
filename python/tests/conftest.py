"""Pictures for the tests."""

import numpy as np
import pytest
from numpy.typing import NDArray


@pytest.fixture
def photo() -> NDArray[np.uint8]:
    """96 x 64 RGB of waves and grain."""
    y, x, channel = np.mgrid[:64, :96, :3]
    grain = np.random.default_rng(1).normal(0, 4, y.shape)
    return np.asarray(128 + 60 * np.sin(x / (5 + channel)) + 40 * np.cos(x * y / 300) + grain, np.uint8)


@pytest.fixture(scope="session")
def large() -> NDArray[np.uint8]:
    """Just large enough to get a preview."""
    y, x = np.mgrid[:1024, :2048]
    grain = np.random.default_rng(1).integers(0, 40, x.shape)
    return np.dstack([x // 10 + grain, y // 5 + grain, (x + y) // 16 + grain]).astype(np.uint8)
