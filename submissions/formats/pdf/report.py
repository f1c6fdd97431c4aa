"""A PDF of one or a few plain tables, with every row read back."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from submissions.formats.pdf.drawing.grid import Column, Grid
from submissions.formats.pdf.drawing.tables import Block, Footnote, Heading, draw_section
from submissions.formats.pdf.joining.bundle import Bundle, Entry
from submissions.formats.pdf.reading.printed_rows import ExpectedRows, Rows, printed_rows


@dataclass(frozen=True)
class ReportTable:
    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    numeric: Sequence[int] = ()  # positions of the columns that are aligned right
    footnotes: Sequence[str] = ()
    if_empty: str = "No data."
    links: Mapping[str, Mapping[str, str]] = field(default_factory=dict)  # by heading


def write_report(tables: Sequence[ReportTable], bundle: Bundle, corner: Sequence[str], path: Path) -> None:
    import pikepdf  # a build that hands its tables to another process does without the PDF libraries

    from submissions.formats.pdf.reading.read_back import failed_read_back

    entries = []
    expected: Rows = {}
    for tag, table in enumerate(tables):
        columns = [
            Column.of(heading, [row[n] for row in table.rows], n in table.numeric, table.links.get(heading))
            for n, heading in enumerate(table.headings)
        ]
        grid, rows = Grid(columns, bundle.paper.room, bundle.fonts), np.arange(len(table.rows))
        block = Block(grid, rows, tag, if_empty=table.if_empty)
        notes = [Footnote(text) for text in table.footnotes]
        pages = draw_section(Heading(corner, [], table.title), [block], bundle.paper, bundle.fonts, notes)
        entries.append(Entry(table.title, pages))
        expected |= {(tag, panel): texts for panel, texts in enumerate(ExpectedRows(grid).of(rows)) if texts}
    bundle.write(entries, path)
    with pikepdf.open(path) as pdf:
        printed = printed_rows(pdf.pages)
    if printed != expected:
        raise failed_read_back(path, "its rows differ from those written")
