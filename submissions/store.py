"""Stored files are named by their SHA-256 and never change."""

import hashlib
import os
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import IO

from django.conf import settings
from django.core.files import File
from django.core.files.storage import FileSystemStorage, default_storage

from submissions.engine.findings import Location, Refusal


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
        if default_storage.exists(key(sha256)) and is_intact(sha256):  # a new upload mends a damaged file
            return sha256
        if isinstance(default_storage, FileSystemStorage):
            _write_whole(file, Path(default_storage.path(key(sha256))))
        else:
            default_storage.save(key(sha256), File(file))
    return sha256


def open_stored(sha256: str) -> IO[bytes]:
    return default_storage.open(key(sha256))


def local_path(sha256: str) -> Path:
    """Where a reader can open the file; from object storage it is fetched into the cache first."""
    if isinstance(default_storage, FileSystemStorage):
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
        if not isinstance(default_storage, FileSystemStorage):
            path.unlink()  # or the cached copy would outlast the stored file's repair
    message = "The stored file is missing, or has changed since it was stored."
    raise Refusal("store.damaged", message, Location(name), "Upload or build it again, and tell the administrator.")


def is_intact(sha256: str) -> bool:
    try:
        with open_stored(sha256) as file:
            return sha256_of(file) == sha256
    except FileNotFoundError:
        return False


def _write_whole(file: IO[bytes], path: Path) -> None:
    """A full disk or a crash must not leave half a file under a hash's name."""
    path.parent.mkdir(parents=True, exist_ok=True)
    handle, partial = tempfile.mkstemp(dir=path.parent, suffix=".partial")
    try:
        with os.fdopen(handle, "wb") as target:
            shutil.copyfileobj(file, target)
            target.flush()
            os.fsync(target.fileno())
        os.replace(partial, path)
    finally:
        Path(partial).unlink(missing_ok=True)
