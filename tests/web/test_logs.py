import errno
import logging
import smtplib
import sqlite3
from contextlib import closing

import pytest
import redis
import requests

from submissions.logs import WithoutValues

AMOUNT = "31,415"
CONTACT = "pi@example.org"


def logged(error):
    record = logging.makeLogRecord({"msg": "Failed", "exc_info": (type(error), error, error.__traceback__)})
    return WithoutValues().format(record)


def http_error():
    response = requests.Response()
    response.status_code = 502
    return requests.HTTPError(f"for {CONTACT}", response=response)


@pytest.mark.parametrize(
    ("error", "reason"),
    [
        (ValueError(AMOUNT), "ValueError"),
        (OSError(errno.ENOSPC, AMOUNT, CONTACT), "OSError: ENOSPC, No space left on device"),
        (smtplib.SMTPRecipientsRefused({CONTACT: (550, f"5.1.1 {CONTACT} is unknown".encode())}), "SMTP 550 5.1.1"),
        (smtplib.SMTPAuthenticationError(535, CONTACT), "SMTP 535"),
        (http_error(), "HTTPError: HTTP 502"),
        (redis.ConnectionError(f"redis://:{AMOUNT}@queue:6379 refused"), "redis://queue:6379 refused"),
    ],
)
def test_a_reason_is_kept_without_values_also_for_a_cause(error, reason):
    wrapper = RuntimeError(AMOUNT)
    wrapper.__cause__ = error
    for line in logged(error), logged(wrapper):
        assert reason in line and AMOUNT not in line and CONTACT not in line


def test_a_locked_database_says_so(tmp_path):
    with closing(sqlite3.connect(tmp_path / "d")) as first, closing(sqlite3.connect(tmp_path / "d", 0)) as second:
        first.execute("BEGIN IMMEDIATE")
        with pytest.raises(sqlite3.OperationalError) as caught:
            second.execute("BEGIN IMMEDIATE")
    assert "SQLITE_BUSY, database is locked" in logged(caught.value)


def test_a_requests_status_is_kept_and_what_a_task_raised_is_not_quoted():
    request = logging.makeLogRecord({"msg": "Failed", "status_code": 507})
    task = logging.makeLogRecord({"msg": "Task raised %(exc)s", "args": {"exc": repr(ValueError(AMOUNT))}})
    assert WithoutValues().format(request) == "Failed (HTTP 507)"
    assert AMOUNT not in WithoutValues().format(task)
