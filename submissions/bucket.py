"""What differs when the store is an S3 bucket. boto3 retries passing errors; those that last are named here."""

import io
import logging
import threading
from collections import OrderedDict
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
BLOCK_BYTES = 1 << 16
BLOCKS_KEPT = 1024
_blocks: OrderedDict[tuple[str, int], bytes] = OrderedDict()  # by key and number, the last used last
_using_blocks = threading.Lock()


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


class RangedFile(io.RawIOBase):
    """Fetches the blocks that are read. A stored file never changes, so they are kept for whoever reads it next."""

    def __init__(self, key: str, size: int) -> None:
        self.key = key
        self.size = size
        self._position = 0

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = io.SEEK_SET) -> int:
        origin = {io.SEEK_SET: 0, io.SEEK_CUR: self._position, io.SEEK_END: self.size}[whence]
        self._position = max(origin + offset, 0)
        return self._position

    def readinto(self, buffer: Any) -> int:
        end = min(self._position + len(buffer), self.size)
        if end <= self._position:
            return 0
        first, skipped = divmod(self._position, BLOCK_BYTES)
        with _using_blocks:
            blocks = self._blocks(range(first, (end - 1) // BLOCK_BYTES + 1))
        count = end - self._position
        buffer[:count] = b"".join(blocks)[skipped : skipped + count]
        self._position = end
        return count

    def _blocks(self, numbers: range) -> list[bytes]:
        if missing := [number for number in numbers if (self.key, number) not in _blocks]:
            content = _fetch_range(self.key, missing[0] * BLOCK_BYTES, min((missing[-1] + 1) * BLOCK_BYTES, self.size))
            for number, start in enumerate(range(0, len(content), BLOCK_BYTES), missing[0]):
                _blocks[self.key, number] = content[start : start + BLOCK_BYTES]
        for number in numbers:
            _blocks.move_to_end((self.key, number))
        blocks = [_blocks[self.key, number] for number in numbers]
        while len(_blocks) > BLOCKS_KEPT:
            _blocks.popitem(last=False)
        return blocks


def _fetch_range(key: str, start: int, end: int) -> bytes:
    """Raises FileNotFoundError as `fetch` does, and for a file that has become too short."""
    storage: Any = default_storage
    with _naming_faults():
        try:
            content = storage.bucket.Object(key).get(Range=f"bytes={start}-{end - 1}")["Body"].read()
        except Exception as error:
            if _status_of(error) not in (403, 404, 416):
                raise
            _read_probe()
            raise FileNotFoundError(key) from error
    if len(content) != end - start:
        raise FileNotFoundError(key)
    return content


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
