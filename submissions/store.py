"""Stored files are named by their SHA-256 and never change."""

import filecmp
import hashlib
import io
import os
import shutil
import tempfile
import threading
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from django.conf import settings
from django.core.files.storage import FileSystemStorage, default_storage

from submissions import bucket
from submissions.engine.findings import Location, Refusal
from submissions.engine.operating_system import replace_file
from submissions.engine.runs import Outage
from submissions.logs import reason_of

PROBE_EVERY_SECONDS = 10


@dataclass
class _LastProbe:
    trouble: str = ""
    good_until: float = 0


_last_probe = _LastProbe()
_probing = threading.Lock()


def sha256_of(file: IO[bytes]) -> str:
    digest = hashlib.sha256()
    while chunk := file.read(1 << 20):
        digest.update(chunk)
    return digest.hexdigest()


def key(sha256: str) -> str:
    return f"{sha256[:2]}/{sha256}"


def put(path: Path) -> str:
    with path.open("rb") as file:
        sha256 = sha256_of(file)
        file.seek(0)
        is_there = default_storage.exists(key(sha256)) if _is_on_disk() else bucket.has(key(sha256))
        if is_there and is_intact(sha256):  # a new upload mends a damaged file
            return sha256
        if _is_on_disk():
            _write_whole(file, Path(default_storage.path(key(sha256))))
        else:
            bucket.save(key(sha256), file)
    return sha256


@dataclass(frozen=True)
class Staged:
    """A file on its way in. On disk, its copy is written and only its name is wanting."""

    path: Path
    sha256: str = ""
    partial: str = ""

    def keep(self) -> str:
        if not self.partial:
            return put(self.path)
        _put_in_place(self.partial, local_path(self.sha256))
        return self.sha256

    def discard(self) -> None:
        if self.partial:
            Path(self.partial).unlink(missing_ok=True)


def writes_at_once() -> int:
    """A bucket is mostly waited for. On disk, more threads than two only take Python's lock from each other."""
    return 2 if _is_on_disk() else 8


def stage(path: Path) -> Staged:
    """The slow part of `put`, for a caller who does not yet know whether the file may be kept."""
    if not _is_on_disk():
        return Staged(path)
    with path.open("rb") as file:
        sha256 = sha256_of(file)
        file.seek(0)
        target = local_path(sha256)
        return Staged(path) if target.exists() else Staged(path, sha256, _write_partial(file, target.parent))


def open_stored(sha256: str) -> IO[bytes]:
    return default_storage.open(key(sha256)) if _is_on_disk() else bucket.fetch(key(sha256))


def open_ranged(sha256: str, size: int) -> IO[bytes]:
    """For reading a little of a large file: from object storage, only what is read is fetched."""
    if _is_on_disk():
        return local_path(sha256).open("rb")
    return io.BufferedReader(bucket.RangedFile(key(sha256), size))


def local_path(sha256: str) -> Path:
    """Where a reader can open the file; from object storage it is fetched into the cache first."""
    if _is_on_disk():
        return Path(default_storage.path(key(sha256)))
    path = Path(settings.CACHE) / "files" / sha256
    if path.exists():
        path.touch()
    else:
        with open_stored(sha256) as file:
            _write_whole(file, path)
    return path


def checked_path(sha256: str, name: str) -> Path:
    """As `local_path`, for a file that is about to be built from or handed out."""
    with suppress(FileNotFoundError):
        path = local_path(sha256)
        with path.open("rb") as file:
            if sha256_of(file) == sha256:
                return path
        if not _is_on_disk():
            path.unlink()  # or the cached copy would outlast the stored file's repair
    raise damaged(name)


def damaged(name: str) -> Refusal:
    message = "The stored file is missing, or has changed since it was stored."
    return Refusal("store.damaged", message, Location(name), "Upload or build it again, and tell the administrator.")


def is_intact(sha256: str) -> bool:
    try:
        with open_stored(sha256) as file:
            return sha256_of(file) == sha256
    except FileNotFoundError:
        return False


def trouble() -> str:
    """Why files cannot be stored or fetched; blank when they can. While one caller asks the store, none waits."""
    if time.monotonic() >= _last_probe.good_until and _probing.acquire(blocking=False):
        try:
            _last_probe.trouble = _probe()
            _last_probe.good_until = time.monotonic() + PROBE_EVERY_SECONDS
        finally:
            _probing.release()
    return _last_probe.trouble


def _probe() -> str:
    try:
        if _is_on_disk():
            _probe_folder(Path(default_storage.path("")))
        else:
            bucket.probe()
    except Outage as outage:
        return outage.finding.message
    except OSError as error:
        return f"The file store cannot be written to ({reason_of(error)})."
    return ""


def _probe_folder(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=folder, buffering=0) as file:
        file.write(b"well")


def _is_on_disk() -> bool:
    return isinstance(default_storage, FileSystemStorage)


def _write_whole(file: IO[bytes], path: Path) -> None:
    """A full disk or a crash must not leave half a file under a hash's name."""
    partial = _write_partial(file, path.parent)
    try:
        _put_in_place(partial, path)
    finally:
        Path(partial).unlink(missing_ok=True)


def _write_partial(file: IO[bytes], folder: Path) -> str:
    folder.mkdir(parents=True, exist_ok=True)
    handle, partial = tempfile.mkstemp(dir=folder, suffix=".partial")
    try:
        with os.fdopen(handle, "wb") as target:
            shutil.copyfileobj(file, target)
            target.flush()
            os.fsync(target.fileno())
    except BaseException:
        Path(partial).unlink(missing_ok=True)
        raise
    return partial


def _put_in_place(partial: str, path: Path) -> None:
    try:
        replace_file(partial, path)
    except PermissionError:
        # Someone else stored the same file first and is reading it, so Windows will not replace it.
        if not path.exists() or not filecmp.cmp(partial, path, shallow=False):
            raise
