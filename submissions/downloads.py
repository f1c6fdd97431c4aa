"""Sending files to the browser."""

import io
import shutil
import tempfile
import zipfile
from collections.abc import Mapping
from typing import IO

from django.conf import settings
from django.http import FileResponse

from submissions import store
from submissions.formats.archives import MANIFEST, zip_entry

# Python's own guess comes from the registry on Windows, where a CSV is often said to be a workbook.
MEDIA_TYPES = {
    "csv": "text/csv",
    "docx": "application/vnd.openxmlformats-officedocument.wordprocessingml.document",
    "html": "text/html",
    "json": "application/json",
    "pdf": "application/pdf",
    "rtf": "application/rtf",
    "txt": "text/plain",
    "xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
    "xml": "application/xml",
    "zip": "application/zip",
}


def stored_download(sha256: str, name: str) -> FileResponse:
    return _attachment(store.checked_path(sha256, name).open("rb"), name)


def made_download(content: bytes, name: str) -> FileResponse:
    return _attachment(io.BytesIO(content), name)


def zip_download(hashes: Mapping[str, str], name: str, extras: Mapping[str, bytes] | None = None) -> FileResponse:
    """Stored files by path, with a manifest that `sha256sum -c` reads."""
    stored = {path: store.checked_path(sha256, path) for path, sha256 in hashes.items()}
    file = tempfile.TemporaryFile(dir=settings.SCRATCH)  # noqa: SIM115 - the response closes it
    listed = dict(hashes)
    with zipfile.ZipFile(file, "w") as archive:
        for path, local in stored.items():
            with local.open("rb") as source, archive.open(zip_entry(path), "w", force_zip64=True) as entry:
                shutil.copyfileobj(source, entry)
        for path, content in (extras or {}).items():
            archive.writestr(zip_entry(path), content)
            listed[path] = store.sha256_of(io.BytesIO(content))
        archive.writestr(zip_entry(MANIFEST), "".join(f"{sha256}  {path}\n" for path, sha256 in listed.items()))
    file.seek(0)
    return _attachment(file, name)


def _attachment(file: IO[bytes], name: str) -> FileResponse:
    media_type = MEDIA_TYPES.get(name.rpartition(".")[2].lower(), "application/octet-stream")
    return FileResponse(file, as_attachment=True, filename=name, content_type=media_type)
