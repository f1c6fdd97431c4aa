"""Having a reader unpack the ZIPs of an upload."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from submissions.engine.findings import Location, Refusal
from submissions.engine.runs import Progress, Source
from submissions.files.inspection import clean_name
from submissions.files.receipt import Receipt
from submissions.formats.archives import is_archive, is_litter, unpack
from submissions.readers.pool import read_apart, report


def unpacked(sources: list[Source], scratch: Path, receipt: Receipt, progress: Progress) -> Iterator[Source]:
    """Each file, or a ZIP's files, under a clean name."""
    archives = read_apart(_archives_among, sources, is_slow=True, at=Location("The upload")) if sources else set()
    for number, source in enumerate(sources):
        files = _files_of(source, scratch / str(number), receipt, progress) if source in archives else [source]
        for file in files:
            name = clean_name(file.name)
            if not is_litter(name):
                yield replace(file, name=name)


def _archives_among(sources: list[Source]) -> set[Source]:
    return set(filter(is_archive, sources))


def _files_of(archive: Source, folder: Path, receipt: Receipt, progress: Progress) -> list[Source]:
    try:
        files = read_apart(unpack, archive, folder, report, is_slow=True, progress=progress)
    except Refusal as refusal:
        receipt.refused.append(str(refusal))
        return []
    if not files:
        receipt.refused.append(f"{archive.name}: The ZIP holds no files. Zip the folder's content again.")
    return files
