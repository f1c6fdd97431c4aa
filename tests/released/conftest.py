"""Each release has a folder here, named for its commit, and one of that name beside the reference data."""

from contextlib import contextmanager
from pathlib import Path

import pytest

from tests.installation import Installation
from tests.team import services

RELEASES = sorted(path.parent.name for path in Path(__file__).parent.glob("*/names.txt"))


@pytest.fixture(scope="session", params=RELEASES)
def committed(request):
    """The release's names, routes and corrected study."""
    return Path(__file__).parent / request.param


@pytest.fixture(scope="session")
def samples(committed, reference):
    """What the release stored of the demo study, and what it offered."""
    folder = reference.parent / "released" / committed.name
    if not folder.is_dir():
        pytest.skip(f"the release's samples are absent from {folder}")
    return folder


@pytest.fixture(scope="session")
def new_postgres_database():
    if not services.postgres_programs():
        pytest.skip("PostgreSQL is not installed")
    with services.postgres() as make:
        yield make


@pytest.fixture(scope="session")
def upgrade(request):
    """Starts today's server, with no worker, on a data folder or on a backup that it first restores there."""

    @contextmanager
    def start(home, backup=None, on_postgres=False):
        settings = {"MODULE5_MAX_REQUESTS_PER_MINUTE": "100000"}
        if on_postgres:
            settings["MODULE5_DATABASE_URL"] = request.getfixturevalue("new_postgres_database")()
        with Installation(home, **settings) as installation:
            if backup:
                status, printed = installation.run("restore", str(backup))
                assert status == 0, printed
            yield installation.serve("--no-worker")

    return start
