"""Which tests `make quick` leaves out, and which start first."""

import os

import pytest

SLOW_FIXTURES = {"installation", "installed", "new_database", "libreoffice", "reference", "press_build"}
# A whole build, a new process, a round of uploads or hundreds of inputs in nearly every test.
SLOW_PATHS = (
    "tests/bimo/clinsite/test_grades.py",
    "tests/bimo/clinsite/test_second_opinions.py",
    "tests/bimo/documents/",
    "tests/bimo/fdf/test_fdf.py",
    "tests/bimo/listings/",
    "tests/bimo/spec/",
    "tests/bimo/study/test_designs.py",
    "tests/bimo/test_command.py",
    "tests/ectd/test_package.py",
    "tests/formats/test_reader_limits.py",
    "tests/readers/",
    "tests/released/",
    "tests/team/",
    "tests/test_docs.py::test_the_command_line_pages_examples_run",
    "tests/test_packaging.py",
    "tests/test_same_bytes.py",
    "tests/tlf/rtf/test_any_input.py",
    "tests/web/test_bimo_pages.py",
    "tests/web/test_conflicts.py",
    "tests/web/test_large_uploads.py",
    "tests/web/test_reasons_and_requests.py",
    "tests/web/test_same_names.py",
    "tests/web/test_second_sources.py",
    "tests/web/test_sign_on.py",
    "tests/web/test_untouched_fields.py",
)
LONGEST_PATHS = ("tests/browser/", "tests/team/")


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    for test in items:
        if test.nodeid.startswith(SLOW_PATHS) or SLOW_FIXTURES.intersection(test.fixturenames):
            test.add_marker("slow")


@pytest.hookimpl(wrapper=True, specname="pytest_collection_modifyitems")
def pytest_start_with_the_longest(items):
    """So that no core is left with a long test at the end. It comes after pytest-django's own sorting."""
    yield
    items.sort(key=lambda test: not test.nodeid.startswith(LONGEST_PATHS))


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_auto_num_workers(config):
    """The slow tests often wait for a server, and two more processes use that time."""
    if not config.getoption("markexpr"):
        return (os.cpu_count() or 1) + 2
    return None
