"""What a Word document says: headings, paragraphs, tables, and marks for what is still to be written.

It is plain data, so that another process can write the file: see word_file.py.
"""

from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from submissions.engine.sharing import Unloaded

if TYPE_CHECKING:
    from submissions.formats.pdf.report import ReportTable


class Placeholder(str):
    """Text that stands for something unknown, and is highlighted."""


class Paragraph(NamedTuple):
    parts: Sequence[str]
    style: str | None = None


class Table(NamedTuple):
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    widths: Sequence[float]


class Draft:
    def __init__(self, title: str, stamp: datetime):
        self.title, self.stamp = title, stamp
        self.blocks: list[Paragraph | Table] = []

    def heading(self, text: str, level: int = 1) -> None:
        self.say(text, f"Heading {level}" if level else "Title")

    def say(self, text: str, style: str | None = None) -> None:
        self.blocks.append(Paragraph([text] if text else [], style))

    def to_write(self, text: str) -> None:
        self.say_parts([Placeholder(f"[To be written: {text}]")])

    def say_parts(self, parts: Sequence[str]) -> None:
        self.blocks.append(Paragraph(parts))

    def table(self, headings: Sequence[str], rows: Sequence[Sequence[str]], widths: Sequence[float] = ()) -> None:
        self.blocks.append(Table(headings, rows, widths))
        self.say("")

    def report(self, table: "ReportTable") -> None:
        self.table(table.headings, table.rows)


WRITE_DOCX: Callable[[Draft, Path], None] = Unloaded("submissions.formats.word_file:write_docx")
