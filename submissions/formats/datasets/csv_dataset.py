"""CSV datasets. The file declares no types, so they come from the values and CDISC's naming."""

import re
from collections import Counter

import pandas as pd

from submissions.formats.datasets.model import Dataset, Type, Variable, from_iso, from_moments
from submissions.formats.delimited import read_delimited, rows_of
from submissions.formats.findings import Findings, Location, Refusal, counted
from submissions.formats.runs import Source
from submissions.formats.text import tidy

ALWAYS_TEXT = re.compile(
    r".*(ID|DTC|FL|ORRES|STRESC|TERM|TESTCD|GR\d+)|PARAMCD|(ACT)?ARM(CD)?|AVALC|QVAL|IDVARVAL|TSVAL\d*"
)
NAME_OR_ADDRESS = re.compile(r"INVNAM|(LAST|FRST|FIRST|SUR)?NAME|CITY|STATE|STREET\d?|COUNTRY|POSTAL")
NUMBER = r"[+-]?((0|[1-9]\d{0,14})(\.\d*)?|\.\d+)([eE][+-]?\d{1,3})?"
DATE_SPELLINGS = ["%d%b%Y", "%d-%b-%Y", "%d %b %Y", "%Y/%m/%d", "%d.%m.%Y", "%m/%d/%Y", "%d/%m/%Y"]


def read_csv(source: Source, findings: Findings, encoding: str) -> Dataset:
    text, delimiter = read_delimited(source, findings, encoding)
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
        variables.append(Variable(name, "", *_typed(name, values, delimiter, source, findings)))
    return Dataset.of(variables, source.name)


def _quoted_na(text: str, delimiter: str, source: Source) -> list[list[str]]:
    marked = re.sub(rf'(?<![^{re.escape(delimiter)}\r\n])"NA"(?![^{re.escape(delimiter)}\r\n])', '"na"', text)
    return _table(marked, delimiter, source, Findings())[1]


def _table(text: str, delimiter: str, source: Source, findings: Findings) -> tuple[list[str], list[list[str]]]:
    reader = rows_of(text, delimiter)
    rows = [(reader.line_num, row) for row in reader if any(map(str.strip, row))]
    if not rows:
        raise Refusal("input.empty", "The file has no rows.", source.location, "Export it again.")
    filled = [sum(map(bool, row)) for _, row in rows[:20]]
    start = next(n for n, count in enumerate(filled) if count > 1 or max(filled) == 1)
    header = [tidy(name).upper() for name in rows[start][1]]
    body, notes = rows[start + 1 :], [line for line, _ in rows[:start]]
    while body and len(header) > 2 and _is_remark(body[-1][1], body[0][1]):
        notes.append(body.pop()[0])
    if notes:
        message = "Titles or remarks outside the table were not read as records, on lines"
        findings.warning("data.lines-skipped", message, source.location, "Check them.", map(str, sorted(notes)))
    if not text.endswith(("\n", "\r")) and text.count('"') % 2 and body and f'{delimiter}"' in text:
        raise _ragged(source, body[-1][0], "The file ends inside a quoted value.")
    usual = Counter(len(row) for _, row in body).most_common(1)[0][0] if body else len(header)
    while len(header) > usual and not header[-1]:
        header.pop()
    for line, row in body:
        if len(row) != len(header):
            if len(row) < len(header) or any(row[len(header) :]):
                raise _ragged(source, line, f"The line has {counted(len(row), 'value')} under {len(header)} headings.")
            del row[len(header) :]
    return header, [row for _, row in body]


def _is_remark(row: list[str], first_record: list[str]) -> bool:
    """Words alone on a last line, and not the start of a record that was cut off."""
    return not any(row[1:]) and " " in row[0].strip() and not first_record[0].startswith(row[0])


def _ragged(source: Source, line: int, message: str) -> Refusal:
    remedy = "If the file is cut off, export it again; else put quotes around values that hold the delimiter."
    return Refusal("data.broken", message, Location(source.name, row=line), remedy)


def _typed(name: str, values: pd.Series, delimiter: str, source: Source, findings: Findings) -> tuple[Type, pd.Series]:
    present = values[(values != "") & (values != ".")]
    if ALWAYS_TEXT.fullmatch(name) or NAME_OR_ADDRESS.fullmatch(name) or (values == "").all():
        return Type.TEXT, values
    distinct = pd.Series(present.unique(), dtype="str")
    if distinct.str.fullmatch(NUMBER).all():
        return Type.NUMBER, present.astype("float64").reindex(values.index)
    if distinct.str.replace(",", ".").str.fullmatch(NUMBER).all():
        with_comma = distinct[distinct.str.contains(",")]
        could_be_thousands = with_comma.str.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}").all()
        if not distinct.str.contains(".", regex=False).any() and (delimiter == ";" or not could_be_thousands):
            findings.note("data.decimal-comma", "Commas are read as decimal marks in", source.location, items=[name])
            return Type.NUMBER, present.str.replace(",", ".").astype("float64").reindex(values.index)
    for kind, pattern in (
        (Type.DATE, r"\d{4}-\d\d-\d\d"),
        (Type.DATETIME, r"\d{4}-\d\d-\d\d.*"),
        (Type.TIME, r"\d\d?:\d\d:\d\d"),
    ):
        if distinct.str.fullmatch(pattern).all() and from_iso(distinct, kind).notna().all():
            return kind, from_iso(values, kind)
    if name.endswith(("DT", "DATE")):
        return _dates(name, values, distinct, source, findings)
    return Type.TEXT, values


def _dates(
    name: str, values: pd.Series, distinct: pd.Series, source: Source, findings: Findings
) -> tuple[Type, pd.Series]:
    fits = [form for form in DATE_SPELLINGS if pd.to_datetime(distinct, format=form, errors="coerce").notna().all()]
    if len(fits) == 1:
        return Type.DATE, from_moments(pd.to_datetime(values, format=fits[0], errors="coerce"), Type.DATE)
    why = "could be day first or month first" if fits else "is not a date in a known spelling, or differs from the rest"
    findings.warning(
        "data.date-unclear",
        f"The column is kept as text: {distinct.iloc[0]} {why}.",
        Location(source.name, variable=name),
        "Write dates as 2024-01-31.",
    )
    return Type.TEXT, values
