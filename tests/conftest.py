import logging

import pytest
from hypothesis import HealthCheck, settings

from benchmarks.public_data import FOLDER

pytest_plugins = ["tests.skips"]

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def logging_restored():
    """Resets the log level, which a command that a test runs in this process would leave changed."""
    yield
    logging.getLogger("edgethresh").setLevel(logging.NOTSET)


@pytest.fixture(scope="session")
def data():
    """Returns the folder of public pictures and clips, which may not be redistributed with the project."""
    if not FOLDER.is_dir():
        pytest.skip("the public test pictures are not in ../shared/data")
    return FOLDER
