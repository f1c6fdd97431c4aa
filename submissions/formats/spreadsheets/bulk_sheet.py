"""A sheet of XlsxWriter's that takes its rows all at once. Cell by cell, a large one takes ten times as long."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

from xlsxwriter.utility import xl_col_to_name, xl_range
from xlsxwriter.worksheet import Worksheet

Cell = str | float | int | None


class BulkSheet(Worksheet):
    """The library still writes the headings, the styles and every text, with its escapes."""

    def write_below_headings(self, rows: Sequence[Sequence[Cell]], text_style: Any, number_style: Any) -> None:
        """Call it once, after writing the headings. No text may be longer than a cell holds."""
        text_index, number_index = text_style._get_xf_index(), number_style._get_xf_index()

        @cache
        def content_of(cell: Cell) -> str:
            stored = _stored(cell)
            if stored is None:
                return ""
            style = text_index if isinstance(cell, str) else number_index
            if isinstance(stored, str):
                return f's="{style}" t="s"><v>{self.str_table._get_shared_string_index(stored)}</v></c>'
            return f's="{style}"><v>{stored:.16G}</v></c>'

        width = max([self.dim_colmax + 1, *map(len, rows)])
        letters = list(map(xl_col_to_name, range(width)))
        counted_before = self.str_table.count
        lines = []
        for number, row in enumerate(rows, 2):
            place = f'{number}" '
            contents = zip(letters, map(content_of, row), strict=False)
            cells = "".join([f'<c r="{letter}{place}{content}' for letter, content in contents if content])
            lines.append(f'<row r="{number}">{cells}</row>')
        self._rows_xml = "".join(lines)
        self._used_range = xl_range(0, 0, len(rows), width - 1)
        self.str_table.count = counted_before + self._rows_xml.count('t="s"')

    def _write_dimension(self) -> None:
        self._xml_empty_tag("dimension", [("ref", self._used_range)])

    def _write_rows(self) -> None:
        super()._write_rows()
        self.fh.write(self._rows_xml)


def _stored(cell: Cell) -> Cell:
    """None for a blank cell."""
    if cell is None or isinstance(cell, str):
        return cell or None
    if math.isinf(cell):  # a workbook has no such number
        return "Infinity" if cell > 0 else "-Infinity"
    return None if math.isnan(cell) else cell
