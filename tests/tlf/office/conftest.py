import pytest

from tests.tlf.office.batch import convert_all


@pytest.fixture(scope="session")
def batch():
    return {}


@pytest.fixture
def outputs(libreoffice, batch, request, tmp_path_factory):
    """What LibreOffice made of the test's files. The first test to ask converts those of all that are to run."""
    if not batch:
        tests = [test.function for test in request.session.items if hasattr(getattr(test, "function", None), "sources")]
        files = [(test, name, content) for test in tests for name, content in test.sources().items()]
        sources = {f"{number}-{name}": content for number, (_, name, content) in enumerate(files)}
        converted = convert_all(tmp_path_factory.mktemp("batch"), sources)
        for (test, name, _), output in zip(files, converted.values(), strict=True):
            batch.setdefault(test, {})[name] = output
    return batch[request.function]
