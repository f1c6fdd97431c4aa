"""Uploaded files on their way to a view: on disk, and closed.

Django's own handler keeps each one open until the request ends. A few uploads of 200 files would use up the process's
descriptors, and on Windows no reader could open them.
"""

import os
import tempfile
import weakref
from contextlib import suppress
from pathlib import Path
from typing import IO, Any

from django.conf import settings
from django.core.files.uploadedfile import UploadedFile
from django.core.files.uploadhandler import FileUploadHandler


class SpooledFile(UploadedFile):
    """Opened only while a piece is added, or once it is read. It is removed when closed or forgotten."""

    _opened: IO[bytes] | None

    def __init__(self, name: str | None, content_type: str | None, charset: str | None):
        handle, path = tempfile.mkstemp(suffix=".upload", dir=settings.FILE_UPLOAD_TEMP_DIR)
        os.close(handle)
        self._path = Path(path)
        self.remove = weakref.finalize(self, _remove, self._path)
        super().__init__(None, name, content_type, 0, charset)

    @property
    def file(self) -> IO[bytes]:
        if self._opened is None:
            self._opened = self._path.open("rb")
        return self._opened

    @file.setter
    def file(self, opened: IO[bytes] | None) -> None:
        self._opened = opened

    def append(self, piece: bytes) -> None:
        with self._path.open("ab") as file:
            file.write(piece)

    def temporary_file_path(self) -> str:
        return str(self._path)

    def close(self) -> None:
        if self._opened is not None:
            self._opened.close()
        self.remove()


def _remove(path: Path) -> None:
    with suppress(OSError):  # on Windows a reader may still have it open; `upkeep.cleaning` then removes it
        path.unlink()


class SpoolingHandler(FileUploadHandler):
    chunk_size = 1 << 20

    def new_file(self, *arguments: Any, **keywords: Any) -> None:
        super().new_file(*arguments, **keywords)
        self.file = SpooledFile(self.file_name, self.content_type, self.charset)

    def receive_data_chunk(self, raw_data: bytes, start: int) -> None:
        try:
            self.file.append(raw_data)
        except OSError:
            self.file.close()  # Django closes only the files that are complete
            raise

    def file_complete(self, file_size: int) -> SpooledFile:
        self.file.size = file_size
        return self.file

    def upload_interrupted(self) -> None:
        if hasattr(self, "file"):
            self.file.close()
