"""What differs when the store is an S3 bucket. boto3 retries passing errors; those that last are named here."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO, Any

from django.core.files import File
from django.core.files.storage import default_storage, storages

from submissions.engine.findings import Finding, Severity
from submissions.engine.runs import Outage
from submissions.logs import causes_of, library_of, reason_of

log = logging.getLogger(__name__)
LIBRARIES = ("botocore", "boto3", "s3transfer", "urllib3")
PROBE_KEY = "module5-health"
_has_written = threading.Event()  # clear until a write succeeds, and again when one fails


def has(key: str) -> bool:
    """Without s3:ListBucket a missing key gives 403. If the 403 means more, the write that follows will say so."""
    with _naming_faults():
        try:
            return default_storage.exists(key)
        except Exception as error:
            if _status_of(error) == 403:
                return False
            raise


def save(key: str, file: IO[bytes]) -> None:
    try:
        with _naming_faults():
            default_storage.save(key, File(file))
    except Outage:
        _has_written.clear()
        raise


def fetch(key: str) -> IO[bytes]:
    """Raises FileNotFoundError for a missing key, which a 403 means if another key can be read."""
    with _naming_faults():
        try:
            file = default_storage.open(key)
        except Exception as error:
            if _status_of(error) != 403:
                raise
            _read_probe()
            raise FileNotFoundError(key) from error
        file.seek(0)  # downloads it, so that a fault comes here and not in a reader
        return file


def probe() -> None:
    """Raises Outage unless the bucket can be used. It seldom writes, since a bucket may keep every version."""
    with _naming_faults():
        if not _has_written.is_set():
            _write_probe()
        _read_probe()


def _write_probe() -> None:
    _probe_object().put(Body=b"well")
    _has_written.set()


def _read_probe() -> None:
    try:
        _probe_object().get()["Body"].read()
    except Exception as error:
        if _status_of(error) not in (403, 404):
            raise
        _write_probe()  # it may never have been written, or have been removed
        _probe_object().get()["Body"].read()


def _probe_object() -> Any:
    impatient: Any = storages["probe"]
    return impatient.bucket.Object(PROBE_KEY)


def _status_of(error: Exception) -> int | None:
    response = getattr(error, "response", None)
    return response.get("ResponseMetadata", {}).get("HTTPStatusCode") if isinstance(response, dict) else None


@contextmanager
def _naming_faults() -> Iterator[None]:
    try:
        yield
    except Exception as error:
        if library_of(error) not in LIBRARIES:
            raise
        log.error("The S3 store failed: %s", "; from ".join(map(reason_of, causes_of(error))))
        reason = reason_of(getattr(error, "last_exception", error))
        message = f"The file store (S3) cannot be used: {reason.removeprefix('ClientError: ')}."
        raise Outage(Finding("store.unavailable", Severity.ERROR, message, remedy=_remedy(error))) from error


def _remedy(error: Exception) -> str:
    if _status_of(error) in (400, 401, 403) or "Credential" in type(error).__name__:
        return "Ask the administrator to check the store's credentials and permissions."
    if _status_of(error) in (301, 404):
        return "Ask the administrator to check the bucket's name and region."
    if type(error).__name__ == "SSLError":
        return "Ask the administrator to check the store's certificate."
    return "Try again in a few minutes. If it lasts, tell the administrator."
