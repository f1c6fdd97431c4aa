"""The files in a folder or a ZIP, without the litter that desktops leave."""

import calendar
import errno
import lzma
import os
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path, PurePosixPath
from typing import BinaryIO

from submissions.engine import limits
from submissions.engine.findings import Findings, Location, Refusal
from submissions.engine.operating_system import is_link
from submissions.engine.runs import File, Progress, Source, quiet
from submissions.engine.text import natural

MB = 1_000_000
LITTER = ("__macosx", "thumbs.db", "desktop.ini")
MANIFEST = "SHA256SUMS.txt"  # in the ZIPs that are downloaded
ENCRYPTED = 1  # of an entry's flags
UNIX = 3  # as the system that made an entry


def is_litter(name: str) -> bool:
    """Takes .DS_Store, ~$spec.xlsx and __MACOSX/adsl.xpt; leaves ../adsl.xpt."""
    parts = [part for part in name.split("/") if part not in ("", ".")]
    is_hidden = any(part.startswith((".", "~$")) and part != ".." for part in parts)
    return not parts or is_hidden or any(part.lower() in LITTER for part in parts)


def zip_names(path: Path) -> list[str]:
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.namelist()
    except (zipfile.BadZipFile, OSError, NotImplementedError, ValueError):
        return []


def is_archive(source: Source) -> bool:
    """Workbooks and Word files are ZIPs too, but hold no files of the user's."""
    with source.path.open("rb") as file:
        zipped = file.read(4) == b"PK\x03\x04"
    names = set(zip_names(source.path)) if zipped else set()
    if names & {"[Content_Types].xml", "mimetype"}:
        return False
    return bool(names) or source.name.lower().endswith(".zip")


def check_expansion(archive: zipfile.ZipFile, at: Location) -> None:
    limits.enforce("ZIP_ENTRIES", len(archive.infolist()), at)
    limits.enforce("ZIP_MB", sum(entry.file_size for entry in archive.infolist()) / MB, at)


def unpack(source: Source, folder: Path, progress: Progress = quiet) -> list[Source]:
    """Entries are written under numbers, so no name in the archive can lead out of the folder."""
    read_bytes(source, 1)  # refuses an empty file
    folder.mkdir(parents=True, exist_ok=True)
    files = []
    try:
        with zipfile.ZipFile(source.path) as archive:
            check_expansion(archive, source.location)
            for number, entry in enumerate(archive.infolist()):
                progress(f"Unpacking {source.name}", number / len(archive.infolist()))
                name = entry.filename.replace("\\", "/")
                if name.endswith("/") or is_litter(name):
                    continue
                if entry.flag_bits & ENCRYPTED:
                    raise Refusal(
                        "zip.password", "The ZIP needs a password.", source.location, "Zip the files without one."
                    )
                with archive.open(entry) as packed, (folder / str(number)).open("wb") as unpacked:
                    shutil.copyfileobj(packed, unpacked)
                files.append(Source(folder / str(number), relative_name(name), modified=_time_of(entry)))
    except (
        zipfile.BadZipFile,
        zlib.error,
        lzma.LZMAError,
        MemoryError,  # a damaged header can ask for any amount
        EOFError,
        NotImplementedError,
        ValueError,
        OSError,
    ) as error:
        if isinstance(error, OSError) and error.errno not in (None, errno.EINVAL):
            raise  # a full disk is not the ZIP's fault
        raise Refusal(
            "zip.unreadable",
            f"The ZIP is damaged, cut off or packed in an unusual way ({error}).",
            source.location,
            "Zip the files again with ordinary compression.",
        ) from error
    return sorted(files, key=lambda file: natural(file.name))


def _time_of(entry: zipfile.ZipInfo) -> float | None:
    year, month, day, *_ = entry.date_time
    return calendar.timegm(entry.date_time) if year > 1980 and 1 <= month <= 12 and day else None


def relative_name(name: str) -> str:
    return "/".join(part for part in name.split("/") if part.strip(".") and not part.endswith(":")) or "file"


def files_in(path: Path, scratch: Path, with_dead_links: bool = False) -> list[Source]:
    """Every file of a folder (in depth) or a ZIP, or else the one file named."""
    if not path.exists():
        raise _missing(Location(str(path)))
    if path.is_file():
        return unpack(Source.of(path), scratch) if is_archive(Source.of(path)) else [Source.of(path)]
    return sorted(_walk(path, "", set(), with_dead_links), key=lambda file: natural(file.name))


def _missing(at: Location) -> Refusal:
    return Refusal("input.missing", "There is no such file or folder.", at, "Check the path.")


def _walk(folder: Path, within: str, seen: set[Path], with_dead_links: bool) -> Iterator[Source]:
    """A link to a folder is followed, unless that folder is, or holds, one that has been read."""
    seen.add(folder.resolve())
    for entry in sorted(os.scandir(folder), key=lambda entry: (is_link(entry), entry.name)):
        path = folder / entry.name
        if is_litter(entry.name):
            continue
        if is_link(entry) and not path.exists():
            if with_dead_links:
                yield Source(path, within + entry.name)
        elif entry.is_file():
            yield Source(path, within + entry.name, modified=entry.stat().st_mtime)
        elif entry.is_dir():
            leads_back = is_link(entry) and any(read.is_relative_to(path.resolve()) for read in seen)
            if not leads_back:
                yield from _walk(path, f"{within}{entry.name}/", seen, with_dead_links)


def empty_folders_in(path: Path) -> list[str]:
    """Those of a folder (in depth) or a ZIP that hold nothing, or only litter."""
    names = _empty_on_disk(path) if path.is_dir() else _empty_in_zip(path)
    return sorted(names, key=natural)


def _empty_on_disk(top: Path) -> set[str]:
    names = set()
    for folder, subfolders, files in os.walk(top):
        subfolders[:] = [name for name in subfolders if not is_litter(name)]
        if not subfolders and all(map(is_litter, files)) and Path(folder) != top:
            names.add(Path(folder).relative_to(top).as_posix())
    return names


def _empty_in_zip(path: Path) -> set[str]:
    entries = [name.replace("\\", "/") for name in zip_names(path)]
    kept = [name for name in entries if not is_litter(name)]
    folders = {relative_name(name) for name in kept if name.endswith("/")}
    filled = {parent.as_posix() for name in kept for parent in PurePosixPath(relative_name(name)).parents}
    return folders - filled


def gather(given: File | Sequence[File], scratch: Path, findings: Findings | None = None) -> list[Source]:
    """The files of any mix of folders, ZIPs and single files."""
    found = []
    for file in as_list(given):
        if isinstance(file, Source):
            found.append(file)
        else:
            found += files_in(Path(file), Path(tempfile.mkdtemp(dir=scratch)), with_dead_links=True)
    return present(found, findings or Findings())


def present(sources: list[Source], findings: Findings) -> list[Source]:
    """A link that leads nowhere is left out, and named. A file that has gone since it was listed is refused."""
    gone = dict.fromkeys(source for source in sources if not source.path.exists())
    for source in gone:
        if not source.path.is_symlink():
            raise _missing(source.location)
        remedy = "Mend them, or remove them."
        findings.warning("input.dead-link", "Links that lead nowhere are left out", remedy=remedy, items=[source.name])
    return [source for source in sources if source not in gone] if gone else sources


def as_list(given: File | Sequence[File]) -> list[File]:
    return [given] if isinstance(given, Path | str | Source) else list(given)


def read_bytes(source: Source, size: int = -1) -> bytes:
    with reading(source) as file:
        return file.read(size)


@contextmanager
def reading(source: Source) -> Iterator[BinaryIO]:
    """Refuses a file that is missing or empty."""
    try:
        with open(source.path, "rb") as file:
            if not file.peek(1):
                raise Refusal("input.empty", "The file is empty.", source.location, "Save or copy it again.")
            yield file
    except OSError as error:
        raise Refusal(
            "input.missing", f"The file cannot be opened ({error.strerror}).", source.location, "Check the path."
        ) from error


def read_text_file(source: Source) -> bytes:
    """Of a file that is taken apart in memory."""
    read_bytes(source, 1)
    limits.enforce("TEXT_MB", source.path.stat().st_size / MB, source.location)
    return read_bytes(source)


def zip_entry(name: str) -> zipfile.ZipInfo:
    """With a fixed time, so that equal content gives equal bytes."""
    entry = zipfile.ZipInfo(name)
    entry.compress_type = (
        zipfile.ZIP_STORED if name.endswith((".pdf", ".zip", ".xlsx", ".docx")) else zipfile.ZIP_DEFLATED
    )
    entry.create_system = UNIX  # zipfile would name the system that it runs on
    entry.external_attr = 0o644 << 16
    return entry


def write_zip(path: Path, files: list[Path], root: Path) -> None:
    with zipfile.ZipFile(path, "w") as archive:
        for file in sorted(files):
            entry = zip_entry(file.relative_to(root).as_posix())
            entry.file_size = file.stat().st_size
            with file.open("rb") as content, archive.open(entry, "w") as packed:
                shutil.copyfileobj(content, packed)
