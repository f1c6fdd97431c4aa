import gc
import os
import sys
import tempfile
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from submissions.example.files import write_example
from tests.installation import Installation
from tlf.engine.office.libreoffice import find_office

settings.register_profile(
    "quick", derandomize=True, deadline=None, max_examples=60, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")

pytest_plugins = ["tests.schedule"]

ROOT = Path(__file__).parent.parent


def pytest_configure(config):
    cache = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    config.add_cleanup(cache.cleanup)
    os.environ["XDG_CACHE_HOME"] = cache.name  # not the developer's own, with its earlier results
    gc.set_threshold(50_000, 20, 100)


def pytest_collection_finish():
    """The collector need not visit the imported libraries again and again."""
    gc.freeze()


def pytest_runtest_setup(item):
    if item.get_closest_marker("posix") and sys.platform == "win32":
        pytest.skip("it needs a POSIX system")
    if item.get_closest_marker("linux") and sys.platform != "linux":
        pytest.skip("it needs Linux")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    report = yield
    if report.skipped and os.environ.get("CI") and not os.environ.get("MODULE5_TEST_MAY_SKIP"):
        report.outcome = "failed"
    return report


@pytest.fixture(scope="session")
def reference():
    folder = Path(os.environ.get("MODULE5_REFERENCE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("the reference data is absent: set MODULE5_REFERENCE_DATA")
    return folder


@pytest.fixture
def libreoffice():
    if not find_office():
        pytest.skip("LibreOffice is not installed")


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The synthetic study's folder. Tests copy it before they change it."""
    folder = tmp_path_factory.mktemp("example")
    write_example(folder, sites=5, subjects=60)
    return folder


@pytest.fixture(scope="session")
def migrated_home(tmp_path_factory):
    """A home with an empty database, to copy."""
    with Installation(tmp_path_factory.mktemp("migrated")) as first:
        first.migrate()
    return first.home


@pytest.fixture
def installation(tmp_path, migrated_home):
    with Installation(tmp_path / "home") as running:
        running.copy_database(migrated_home)
        yield running
