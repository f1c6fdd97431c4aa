"""CSV datasets: which lines are the table, and which values are missing."""

import re
from collections import Counter

import pandas as pd

from submissions.engine import limits
from submissions.engine.findings import Findings, Location, Refusal, counted
from submissions.engine.runs import Source
from submissions.engine.text import plain, tidy
from submissions.formats.archives import MB
from submissions.formats.datasets.csv_types import NAME_OR_ADDRESS, typed
from submissions.formats.datasets.model import Dataset, Variable
from submissions.formats.delimited import read_delimited, rows_of

HEADING_LINES_SEARCHED = 20
# What stands under USUBJID on a line that is no record: its name again, its label, a dash for its unit, or Total.
NO_SUBJECT = re.compile(r"(?i)\ufeff?usubjid|unique subject id(entifier)?|-+|total")


def read_csv(source: Source, findings: Findings, encoding: str) -> Dataset:
    limits.enforce("DATASET_MB", source.path.stat().st_size / MB, source.location)
    text, delimiter = read_delimited(source, findings, encoding, "DATASET_CELLS")
    header, records = _table(text, delimiter, source, findings)
    # R quotes text but not its NA: where both spellings occur, the quoted one is a real value.
    bare = re.search(rf"{re.escape(delimiter)}NA(?=[{re.escape(delimiter)}\r\n])", text)
    quoted_na = _quoted_na(text, delimiter, source) if bare and '"NA"' in text else None
    variables = []
    columns = zip(*records, strict=True) if records else [() for _ in header]
    for position, (name, cells) in enumerate(zip(header, columns, strict=True)):
        values = pd.Series(cells, dtype="str").str.strip()
        if not name and (position == 0 or (values == "").all()):
            continue  # R's row names, or a spreadsheet's empty columns
        name = name or f"COLUMN{position + 1}"
        missing = values == "NA"
        if quoted_na is not None:
            missing &= pd.Series([row[position] == "NA" for row in quoted_na], dtype=bool)
        if missing.any() and (missing.all() or not NAME_OR_ADDRESS.fullmatch(name)):
            values = values.mask(missing, "")
            findings.note("data.na-missing", "NA is read as a missing value, as R writes it, in", items=[source.name])
        variables.append(Variable(name, "", *typed(values, delimiter, Location(source.name, variable=name), findings)))
    return Dataset.of(variables, source.name)


def _quoted_na(text: str, delimiter: str, source: Source) -> list[list[str]]:
    marked = re.sub(rf'(?<![^{re.escape(delimiter)}\r\n])"NA"(?![^{re.escape(delimiter)}\r\n])', '"na"', text)
    return _table(marked, delimiter, source, Findings())[1]


def _table(text: str, delimiter: str, source: Source, findings: Findings) -> tuple[list[str], list[list[str]]]:
    rows = [(line, row) for line, row in rows_of(text, delimiter, source) if any(map(str.strip, row))]
    if not rows:
        raise Refusal("input.empty", "The file has no rows.", source.location, "Export it again.")
    start = _heading_row([row for _, row in rows[:HEADING_LINES_SEARCHED]])
    header = [tidy(name).upper() for name in rows[start][1]]
    body, notes = rows[start + 1 :], [line for line, _ in rows[:start]]
    if "USUBJID" in header:
        column = header.index("USUBJID")
        again = {
            line for line, row in body if len(row) > column and NO_SUBJECT.fullmatch(row[column].strip() or row[0])
        }
        body, notes = [each for each in body if each[0] not in again], [*notes, *again]
    while body and len(header) > 2 and _is_remark(body[-1][1], body[0][1]):
        notes.append(body.pop()[0])
    if notes:
        message = "Titles, remarks or further headings were not read as records, on lines"
        findings.warning("data.lines-skipped", message, source.location, "Check them.", map(str, sorted(notes)))
    usual = Counter(len(row) for _, row in body).most_common(1)[0][0] if body else len(header)
    while len(header) > usual and not header[-1]:
        header.pop()
    for line, row in body:
        if len(row) != len(header):
            if len(row) < len(header) or any(row[len(header) :]):
                raise Refusal(
                    "data.broken",
                    f"The line has {counted(len(row), 'value')} under {len(header)} headings.",
                    Location(source.name, row=line),
                    "If the file is cut off, export it again; else put quotes around values that hold the delimiter.",
                )
            del row[len(header) :]
    return header, [row for _, row in body]


def _heading_row(rows: list[list[str]]) -> int:
    """Of the rows over half as full as the fullest, the first that names USUBJID, or else the first."""
    filled = [sum(map(bool, row)) for row in rows]
    full = [n for n, count in enumerate(filled) if count > max(filled) / 2]
    return next((n for n in full if "usubjid" in map(plain, rows[n])), full[0])


def _is_remark(row: list[str], first_record: list[str]) -> bool:
    """Words alone on a last line, and not the start of a record that was cut off."""
    return not any(row[1:]) and " " in row[0].strip() and not first_record[0].startswith(row[0])
