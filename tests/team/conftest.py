import shutil

import pytest

from tests.installation import Installation
from tests.team import services


@pytest.fixture(scope="session")
def new_database():
    if not services.postgres_programs() or not shutil.which("redis-server"):
        pytest.skip("PostgreSQL or Redis is not installed")
    with services.postgres() as make:
        yield make


@pytest.fixture(scope="session")
def migrated_database(new_database, tmp_path_factory):
    database = new_database()
    with Installation(tmp_path_factory.mktemp("migrated"), MODULE5_DATABASE_URL=database) as first:
        first.migrate()
    return database


@pytest.fixture(params=["embedded", "team"])
def installed(request, tmp_path):
    """Not started yet. It gives up on a silent worker after five seconds."""
    if request.param == "embedded":
        with Installation(tmp_path / "home", MODULE5_SILENCE_SECONDS="5") as installation:
            installation.copy_database(request.getfixturevalue("migrated_home"))
            yield installation
        return
    database = request.getfixturevalue("new_database")(copy_of=request.getfixturevalue("migrated_database"))
    with (
        services.Redis() as redis,
        Installation(
            tmp_path / "home", MODULE5_SILENCE_SECONDS="5", MODULE5_DATABASE_URL=database, MODULE5_BROKER_URL=redis.url
        ) as installation,
    ):
        installation.redis = redis
        yield installation
