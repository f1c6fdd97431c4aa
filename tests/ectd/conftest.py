from tests.web.conftest import _database, _warm_children, member, press_build, study, upload, user  # noqa: F401
