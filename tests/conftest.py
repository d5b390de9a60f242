import pytest
from hypothesis import HealthCheck, settings

from bppkit.base.cores import usable_cores
from bppkit.kernels.build import build, unbuilt_modules
from bppkit.kernels.object_files import cache_folder

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_sessionstart(session):
    """Build the kernels that were edited, so that no test spends its time limit on that."""
    if not hasattr(session.config, "workerinput"):
        build(unbuilt_modules(), cache_folder(), usable_cores())


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
