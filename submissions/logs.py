"""A log that is enough to find a fault, and holds none of the studies' data."""

import errno
import logging
import os
import re
import smtplib
import socket
import sqlite3
import ssl
import traceback
from collections.abc import Iterator
from typing import Any

# Their messages speak of connections, keys and hashes. Nothing of a study reaches them.
INFRASTRUCTURE = ("botocore", "boto3", "s3transfer", "redis", "kombu")
PASSWORD_IN_URL = re.compile(r"(?<=://)[^/\s]*@")
MAIL_STATUS = re.compile(rb"[245]\.\d{1,3}\.\d{1,3}\b")


class WithoutValues(logging.Formatter):
    """An exception's message may quote a cell, such as a disclosed amount, so only `reason_of` it is kept."""

    def format(self, record: logging.LogRecord) -> str:
        if isinstance(record.args, dict) and "exc" in record.args:  # Celery quotes what a task raised
            record.args = record.args | {"exc": "see below"}
        return super().format(record)

    def formatMessage(self, record: logging.LogRecord) -> str:
        line = super().formatMessage(record)
        status = getattr(record, "status_code", None)
        return f"{line} (HTTP {status})" if status else line

    def formatException(self, error: Any) -> str:
        _kind, exception, _trace = error
        return trace_of(exception) if exception else ""


def trace_of(error: BaseException) -> str:
    """The place and reason of the error, after those of its causes."""
    traces = ["".join([*traceback.format_tb(link.__traceback__), reason_of(link)]) for link in causes_of(error)]
    return "\nwhich led to\n".join(reversed(traces))


def causes_of(error: BaseException) -> Iterator[BaseException]:
    """The error itself, then what led to it."""
    seen = set()
    link: BaseException | None = error
    while link is not None and id(link) not in seen:
        seen.add(id(link))
        yield link
        link = link.__cause__ or link.__context__


def reason_of(error: BaseException) -> str:
    """A full disk gives `OSError: ENOSPC, No space left on device`. `int("$25,000")` gives only `ValueError`."""
    details = _of_service(error) or _of_database(error) or _of_mail(error) or _of_system(error)
    kind = type(error).__name__
    return f"{kind}: {PASSWORD_IN_URL.sub('', details)}" if details else kind


def library_of(error: BaseException) -> str:
    return type(error).__module__.partition(".")[0]


def _of_service(error: BaseException) -> str:
    response = getattr(error, "response", None)
    if library_of(error) == "botocore" and isinstance(response, dict):
        status = response.get("ResponseMetadata", {}).get("HTTPStatusCode")
        code = response.get("Error", {}).get("Code")
        return f"HTTP {status} {code} on {getattr(error, 'operation_name', 'a request')}"
    if status := getattr(response, "status_code", None):
        return f"HTTP {status}"
    if library_of(error) in INFRASTRUCTURE:
        return str(error)
    return getattr(getattr(error, "finding", None), "code", "")


def _of_database(error: BaseException) -> str:
    """A broken constraint or a bad value is quoted in the message, so those give their code alone."""
    if isinstance(error, sqlite3.Error) and hasattr(error, "sqlite_errorname"):
        is_of_machine = isinstance(error, sqlite3.OperationalError)
        return f"{error.sqlite_errorname}, {error}" if is_of_machine else error.sqlite_errorname
    if library_of(error) != "psycopg":
        return ""
    if state := getattr(error, "sqlstate", None):
        return f"SQLSTATE {state}"
    is_of_connection = type(error).__name__ in ("OperationalError", "ConnectionTimeout")
    return str(error).partition("\n")[0] if is_of_connection else ""


def _of_mail(error: BaseException) -> str:
    """A mail server's words repeat the address, so only its codes are kept."""
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        replies = list(error.recipients.values())
    elif isinstance(error, smtplib.SMTPResponseException):
        words = error.smtp_error
        replies = [(error.smtp_code, words.encode() if isinstance(words, str) else words)]
    else:
        return ""
    codes = []
    for code, words in replies:
        status = MAIL_STATUS.match(words)
        codes.append(f"SMTP {code} {status[0].decode()}" if status else f"SMTP {code}")
    return ", ".join(codes)


def _of_system(error: BaseException) -> str:
    if isinstance(error, ssl.SSLError | socket.gaierror):
        return str(error)
    if isinstance(error, OSError) and error.errno and error.errno in errno.errorcode:
        return f"{errno.errorcode[error.errno]}, {os.strerror(error.errno)}"
    return ""
