"""The digest of a file that is compared as a whole, without the time at which it was written."""

import hashlib
import re
import zipfile
import zlib
from collections.abc import Container
from typing import IO, NamedTuple

from submissions.comparing.model import digest_of
from submissions.engine.findings import Refusal
from submissions.engine.runs import Source
from submissions.formats.archives import check_expansion, reading, zip_names

HEAD = 1 << 16  # bytes, in which any timestamps stand
XPORT = b"HEADER RECORD*******LIB"
XPORT_HEADER = 560  # bytes, ahead of the variables
XPORT_STAMP = re.compile(rb"\d\d[A-Z]{3}\d\d:\d\d:\d\d:\d\d")
ODM_ROOT = re.compile(rb"<(?:\w+:)?ODM\b[^>]*>")
ODM_STAMP = re.compile(rb"""(?<=CreationDateTime=["'])[^"']*""")
OFFICE_STAMPS = {
    "docProps/core.xml": re.compile(rb"(?<=>)\d{4}-[^<]*(?=</(?:dcterms:created|dcterms:modified|cp:lastPrinted)>)"),
    "word/document.xml": re.compile(rb"(?<=>Draft of )\d{4}-\d\d-\d\d(?=<)"),
}


class Whole(NamedTuple):
    digest: str
    ignored: tuple[str, ...] = ()


def head_of(source: Source) -> bytes:
    if source.path.is_file() and not source.path.stat().st_size:
        return b""
    with reading(source) as file:
        return file.read(HEAD)


def hash_of(source: Source) -> str:
    with source.path.open("rb") as file:
        return _hashed(b"", file)


def read_whole(source: Source, beside: Container[str] = ()) -> Whole:
    """`beside` has the hashes of the other files, whose copies in a ZIP need not be compared again."""
    head = head_of(source)
    if head.startswith(b"PK") and zip_names(source.path):
        return _archive(source, beside)
    if head.startswith(XPORT):
        kept, stamps = _without(XPORT_STAMP, head, XPORT_HEADER)
    else:
        root = ODM_ROOT.search(head)
        kept, stamps = _without(ODM_STAMP, head, root.end() if root else 0)
    with source.path.open("rb") as file:
        file.seek(len(head))
        return Whole(_hashed(kept, file), stamps)


def _without(stamp: re.Pattern[bytes], head: bytes, end: int) -> tuple[bytes, tuple[str, ...]]:
    stamps = dict.fromkeys(f"Written {found.decode('latin-1')}" for found in stamp.findall(head[:end]))
    return stamp.sub(b"", head[:end]) + head[end:], tuple(stamps)


def _hashed(head: bytes, rest: IO[bytes]) -> str:
    digest = hashlib.sha256(head)
    while block := rest.read(1 << 20):
        digest.update(block)
    return digest.hexdigest()


def _archive(source: Source, beside: Container[str]) -> Whole:
    members = []
    ignored: list[str] = []
    try:
        with zipfile.ZipFile(source.path) as archive:
            check_expansion(archive, source.location)
            for entry in archive.infolist():
                with archive.open(entry) as member:
                    head = member.read(HEAD)
                    if entry.filename in OFFICE_STAMPS:
                        head, stamps = _without(OFFICE_STAMPS[entry.filename], head, len(head))
                        ignored += stamps
                    digest = _hashed(head, member)
                members.append((entry.filename, "" if digest in beside else digest))
                if digest in beside:
                    ignored.append("A ZIP's copies of the files beside it")
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, NotImplementedError) as error:
        message = "The file is damaged, cut off or protected."
        raise Refusal("zip.unreadable", message, source.location, "Save or copy it again.") from error
    return Whole(digest_of(sorted(members)), tuple(dict.fromkeys(ignored)))
