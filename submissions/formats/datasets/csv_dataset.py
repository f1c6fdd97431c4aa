"""CSV datasets: which lines are the table, and which values are missing."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from submissions.engine import limits
from submissions.engine.findings import Findings, Location, Refusal, counted
from submissions.engine.runs import Source
from submissions.engine.text import plain, tidy
from submissions.formats.archives import MB
from submissions.formats.datasets.csv_types import NAME_OR_ADDRESS, typed
from submissions.formats.datasets.model import STR, Dataset, Variable
from submissions.formats.delimited import read_delimited, rows_of

HEADING_LINES_SEARCHED = 20
# What stands under USUBJID on a line that is no record: its name again, its label, a dash for its unit, or Total.
NO_SUBJECT = re.compile(r"(?i)\ufeff?usubjid|unique subject id(entifier)?|-+|total")


@dataclass(slots=True)
class _Line:
    number: int
    cells: list[str]


class _Table(NamedTuple):
    header: list[str]
    records: list[list[str]]


def read_csv(source: Source, findings: Findings, encoding: str) -> Dataset:
    limits.enforce("DATASET_MB", source.path.stat().st_size / MB, source.location)
    text, delimiter = read_delimited(source, findings, encoding, "DATASET_CELLS")
    header, records = _table(text, delimiter, source, findings)
    with_bare_na = _records_with_only_bare_na(text, delimiter, source)
    variables = []
    columns = zip(*records, strict=True) if records else [() for _ in header]
    for position, (name, cells) in enumerate(zip(header, columns, strict=True)):
        values = pd.Series(cells, dtype=STR).str.strip()
        if not name and (position == 0 or (values == "").all()):
            continue  # R's row names, or a spreadsheet's empty columns
        name = name or f"COLUMN{position + 1}"
        missing = values.array == "NA"
        if with_bare_na is not None:
            missing = missing & np.array([record[position] == "NA" for record in with_bare_na], dtype=bool)
        if _na_means_missing(name, missing):
            values = values.mask(missing, "")
            findings.note("data.na-missing", "NA is read as a missing value, as R writes it, in", items=[source.name])
        kind, values = typed(values, delimiter, Location(source.name, variable=name), findings)
        variables.append(Variable(name, "", kind, values))
    return Dataset.of(variables, source.name)


def _na_means_missing(name: str, is_na: np.ndarray) -> bool:
    """Takes NA in AVAL, and a column of nothing else; leaves the surname NA among other surnames."""
    if NAME_OR_ADDRESS.fullmatch(name) and not is_na.all():
        return False
    return bool(is_na.any())


def _records_with_only_bare_na(text: str, delimiter: str, source: Source) -> list[list[str]] | None:
    """R quotes text but not its NA: where both spellings occur, the quoted one is a real value. Else None."""
    between = re.escape(delimiter)
    if '"NA"' not in text or not re.search(rf"{between}NA(?=[{between}\r\n])", text):
        return None
    marked = re.sub(rf'(?<![^{between}\r\n])"NA"(?![^{between}\r\n])', '"na"', text)
    return _table(marked, delimiter, source, Findings()).records


def _table(text: str, delimiter: str, source: Source, findings: Findings) -> _Table:
    lines = [_Line(number, cells) for number, cells in rows_of(text, delimiter, source) if any(map(str.strip, cells))]
    if not lines:
        raise Refusal("input.empty", "The file has no rows.", source.location, "Export it again.")
    start = _heading_row([line.cells for line in lines[:HEADING_LINES_SEARCHED]])
    header = [tidy(name).upper() for name in lines[start].cells]
    body, skipped = _records_among(lines[start + 1 :], header)
    skipped += [title.number for title in lines[:start]]
    if skipped:
        message = "Titles, remarks or further headings were not read as records, on lines"
        findings.warning("data.lines-skipped", message, source.location, "Check them.", map(str, sorted(skipped)))
    header = _without_spare_headings(header, body)
    for line in body:
        if len(line.cells) != len(header):
            _cut_to_width(line, len(header), source)
    return _Table(header, [line.cells for line in body])


def _records_among(lines: list[_Line], header: list[str]) -> tuple[list[_Line], list[int]]:
    """The lines that are records, and the numbers of the others: further headings, totals and closing remarks."""
    skipped = set()
    if "USUBJID" in header:
        column = header.index("USUBJID")
        for line in lines:
            cells = line.cells
            if len(cells) > column and NO_SUBJECT.fullmatch(cells[column].strip() or cells[0]):
                skipped.add(line.number)
    body = [line for line in lines if line.number not in skipped]
    while body and len(header) > 2 and _is_remark(body[-1].cells, body[0].cells):
        skipped.add(body.pop().number)
    return body, list(skipped)


def _without_spare_headings(header: list[str], body: list[_Line]) -> list[str]:
    """Blank headings at the end that most records have no value for."""
    if not body:
        return header
    [(usual_width, _)] = Counter(len(line.cells) for line in body).most_common(1)
    width = len(header)
    while width > usual_width and not header[width - 1]:
        width -= 1
    return header[:width]


def _cut_to_width(line: _Line, width: int, source: Source) -> None:
    """Only blank cells may go."""
    if len(line.cells) < width or any(line.cells[width:]):
        raise Refusal(
            "data.broken",
            f"The line has {counted(len(line.cells), 'value')} under {width} headings.",
            Location(source.name, row=line.number),
            "If the file is cut off, export it again; else put quotes around values that hold the delimiter.",
        )
    del line.cells[width:]


def _heading_row(rows: list[list[str]]) -> int:
    """Of the rows over half as full as the fullest, the first that names USUBJID, or else the first."""
    filled = [sum(map(bool, row)) for row in rows]
    full = [n for n, count in enumerate(filled) if count > max(filled) / 2]
    return next((n for n in full if "usubjid" in map(plain, rows[n])), full[0])


def _is_remark(row: list[str], first_record: list[str]) -> bool:
    """Words alone on a last line. Takes “Source: EDC export”; leaves “STUDY 1”, the start of a cut-off record."""
    first, *others = row
    is_words_alone = " " in first.strip() and not any(others)
    return is_words_alone and not first_record[0].startswith(first)
