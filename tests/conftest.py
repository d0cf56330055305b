"""Fixtures for the tests that need more than the checkout."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, max_examples=25, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def reference_data():
    """The folder of data that may not be redistributed: `hmd`, `hmd-life-tables`, `samples` and so on."""
    folder = os.environ.get("MODALAGE_TEST_DATA")
    if not folder:
        pytest.skip("needs HMD files: set MODALAGE_TEST_DATA")
    return Path(folder).resolve()


@pytest.fixture(scope="session")
def hmd_folder(reference_data):
    return reference_data / "hmd"
