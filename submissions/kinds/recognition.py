"""Telling what a file is for.

The web process imports this, so each function imports the libraries that it needs, when a reader runs it.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import PurePosixPath
from typing import TYPE_CHECKING, Any

from submissions.engine.findings import Findings, Refusal, counted
from submissions.engine.runs import Source
from submissions.models import StoredFile
from submissions.permissions import Can

if TYPE_CHECKING:
    from submissions.formats.spreadsheets.sheet import Sheet

LARGEST_SHEET = 20_000_000  # bytes; a larger CSV is data


@dataclass(frozen=True)
class Description:
    summary: str = ""
    rows: int | None = None
    columns: int | None = None


class Probe:
    """A file under inspection. What one use reads of it is kept for the next."""

    def __init__(self, source: Source, folder: str, settings: dict[str, Any]):
        self.source, self.settings = source, settings
        self.path = f"{folder}/{PurePosixPath(source.name).name}".lower()
        self.suffix = PurePosixPath(self.path).suffix

    @cached_property
    def head(self) -> bytes:
        with self.source.path.open("rb") as file:
            return file.read(8192)

    @property
    def is_pdf(self) -> bool:
        return b"%PDF-" in self.head[:1024]

    @cached_property
    def sheets(self) -> list["Sheet"]:
        """Nothing, unless it is a spreadsheet that can be read."""
        from submissions.formats.spreadsheets import reader as spreadsheets

        is_sheet = (
            self.suffix in spreadsheets.SUFFIXES
            or self.head.startswith((b"PK", spreadsheets.OLE))
            or spreadsheets.is_xml_workbook(self.head)
        )
        is_data = self.source.path.stat().st_size > LARGEST_SHEET or b"USUBJID" in self.head[:300]
        if is_data or not is_sheet:
            return []
        try:
            return spreadsheets.read_sheets(self.source, Findings())
        except Refusal:
            return []


@dataclass(frozen=True)
class FileUse:
    key: str
    label: str
    fits: Callable[[Probe], bool]
    describe: Callable[[Probe], Description] = lambda probe: Description()  # raises Refusal for a broken file
    order: int = 50  # the lowest that fits wins
    is_single: bool = False  # a new one replaces the old, whatever its name
    owner: Can = Can.PROGRAM
    review_route: str = ""  # a page that shows how the file was read
    # What to say of corrections made in the browser that a newly stored file may set aside. It runs in the
    # web process, outside any transaction.
    edits_at_stake: Callable[[StoredFile], str] = lambda file: ""
    shares_name: bool = False  # it stands beside a file of its name that has another use, and never replaces that


def describe_pdf(probe: Probe) -> Description:
    from submissions.formats.pdf.reading.opening import open_pdf

    with open_pdf(probe.source) as pdf:
        return Description(f"PDF, {counted(len(pdf.pages), 'page')}")


def _is_dataset(probe: Probe) -> bool:
    from submissions.formats.datasets.recognition import is_dataset

    return is_dataset(probe.source)


def _describe_dataset(probe: Probe) -> Description:
    from submissions.formats.datasets.reader import format_of, read_dataset

    dataset = read_dataset(probe.source, Findings())
    summary = ", ".join(filter(None, [format_of(probe.source), dataset.label]))
    return Description(summary, rows=len(dataset), columns=len(dataset.types))


DATASET = FileUse("dataset", "Dataset", _is_dataset, _describe_dataset, order=40)
