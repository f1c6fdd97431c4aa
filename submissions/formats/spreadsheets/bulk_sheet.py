"""A sheet of XlsxWriter's that takes its rows all at once. Cell by cell, a large one takes ten times as long."""

import math
from collections.abc import Sequence
from functools import cache, partial
from operator import call
from typing import Any

from xlsxwriter.utility import xl_col_to_name, xl_range
from xlsxwriter.worksheet import Worksheet

from submissions.formats.spreadsheets.writer import Cell

ANY_ROW = "#"  # in a cell's XML, which holds no text: only its place in the workbook's table of texts


class BulkSheet(Worksheet):
    """The library still writes the headings, the styles and every text, with its escapes."""

    def write_below_headings(self, rows: Sequence[Sequence[Cell]], text_style: Any, number_style: Any) -> None:
        """Call it once, after writing the headings. No text may be longer than a cell holds."""
        text_index, number_index = text_style._get_xf_index(), number_style._get_xf_index()

        def cell_xml(column: str, cell: Cell) -> str:
            stored = _stored(cell)
            if stored is None:
                return ""
            start = f'<c r="{column}{ANY_ROW}" s="{text_index if isinstance(cell, str) else number_index}"'
            if isinstance(stored, str):
                return f'{start} t="s"><v>{self.str_table._get_shared_string_index(stored)}</v></c>'
            return f"{start}><v>{stored:.16G}</v></c>"

        width = max([self.dim_colmax + 1, *map(len, rows)])
        by_column = [cache(partial(cell_xml, xl_col_to_name(column))) for column in range(width)]
        counted_before = self.str_table.count
        lines = []
        for number, row in enumerate(rows, 2):
            cells = "".join(map(call, by_column, row)).replace(ANY_ROW, str(number))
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
