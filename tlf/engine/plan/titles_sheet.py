"""The titles sheet: one row for each output, or several."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from submissions.engine.findings import NOWHERE, Findings, Location, Refusal
from submissions.engine.runs import Source
from submissions.engine.text import tidy
from submissions.engine.titles import KINDS, NUMBERED, read_title
from submissions.formats.spreadsheets.sheet import Sheet
from submissions.formats.spreadsheets.tables import Row, Table, find_table
from tlf.engine.plan.inputs import stem_of
from tlf.engine.plan.planned import PRINTED_TITLE

TITLE_COLUMNS = ["Title", *(f"Title {n}" for n in range(2, 11))]
HEADINGS = {
    "File": ["File Name", "Output File", "Output File Name", "Output Name", "RTF Name", "RTF File", "RTF", "Outfile"],
    "Number": [
        "TABLE_ID", "Table Number", "Output Number", "TLF Number", "TFL Number", "TLG Number", "Table No", "Output ID",
        "TLF ID", "TFL ID", "TLF Num", "Display Number", "Output", "Table", "No", "ID",
    ],
    "Title": [
        "TEXT", "Output Title", "Table Title", "TLF Title", "TFL Title", "Title 1", "Text 1", "Title Text",
        "Description",
    ],
    **{name: [] for name in TITLE_COLUMNS[1:]},
    "Population": ["Analysis Set", "Analysis Population", "Pop"],
    "Type": ["Identifier", "Output Type", "Kind", "Line Type", "TLF Type"],
    "Group": ["Section"],
    "Include": ["Included", "Use"],
    PRINTED_TITLE: [],
}  # fmt: skip
LETTERS = {"t": "Table", "f": "Figure", "g": "Figure", "l": "Listing"}
NO = {"n", "no", "0", "false", "exclude", "excluded"}


@dataclass
class Listed:
    """An output as a sheet lists it. What is blank comes from its file."""

    file: str = ""
    id: str = ""  # its number as the sheet writes it, which may be its file's name
    number: str = ""
    title: str = ""
    population: str = ""
    group: str = ""
    is_included: bool = True
    at: Location = NOWHERE
    printed_title: str = ""


class _Caption(NamedTuple):
    number: str
    title: str
    population: str = ""


def find_titles(sheets: list[Sheet]) -> Table | None:
    for required in ["File", "Title"], ["Number", "Title"], ["File", "Number"]:
        if table := find_table(sheets, HEADINGS, required):
            return table
    return None


def read_titles(source: Source, findings: Findings, encoding: str = "") -> list[Listed]:
    from submissions.formats.spreadsheets.reader import read_sheets  # slow to load, and many builds have no sheet

    tables = _tables(read_sheets(source, findings, encoding), findings)
    listed = [
        _listed(rows, _kind(table.sheet.name) if len(tables) > 1 else "")
        for table in tables
        for rows in _rows_by_output(table, findings)
    ]
    if not listed:
        message = "No sheet has rows of outputs under such headings as File or Number, and Title."
        raise Refusal(
            "tlf.titles-unreadable", message, source.location, "Start from the toc.xlsx of a build without it."
        )
    return listed


def _kind(name: str) -> str:
    return (KINDS | LETTERS).get(name.strip().lower().removesuffix("s"), "")


def _tables(sheets: list[Sheet], findings: Findings) -> list[Table]:
    """The best one, or those on sheets named as Tables, Figures and Listings are."""
    best = find_titles(sheets) or find_table(sheets, HEADINGS, ["File"])
    if best is None:
        return []
    shown = _shown_tables(sheets)
    by_kind = [table for table in shown if _kind(table.sheet.name)]
    used = by_kind if by_kind and _kind(best.sheet.name) else [best]
    if unread := [table.sheet.name for table in shown if not _is_on_a_sheet_of(used, table)]:
        message = "Other sheets that could list outputs are not read"
        findings.note("tlf.sheet-unread", message, Location(best.sheet.file), items=unread)
    return used


def _shown_tables(sheets: list[Sheet]) -> list[Table]:
    found = (find_titles([sheet]) for sheet in sheets if not sheet.hidden)
    return [table for table in found if table]


def _is_on_a_sheet_of(tables: list[Table], table: Table) -> bool:
    return any(table.sheet is other.sheet for other in tables)


def _rows_by_output(table: Table, findings: Findings) -> list[list[Row]]:
    """Where the Type column says Title or Footnote, an output has a row for each line, and its titles are taken."""
    has_line_types = any(row["Type"].lower().startswith(("title", "foot")) for row in table)
    rows: dict[tuple[str, str], list[Row]] = {}
    key = "", ""
    for row in table:
        if _is_remark(row):
            at = Location(table.sheet.file, table.sheet.name)
            findings.note("tlf.remark", "Words alone are taken for a remark, in rows", at, items=[str(row.index + 1)])
            continue
        if row["File"] or row["Number"]:
            kind = "" if has_line_types else row["Type"]
            key = tidy(row["File"]), tidy(f"{kind} {row['Number']}")
        elif not has_line_types and row["Title"]:
            message = "The row has neither a number nor a file, and is left out."
            findings.warning("tlf.row-unnamed", message, row.at("Title"), "Give it one.")
            continue
        if any(key) and (row["Type"].lower().startswith("title") or not has_line_types):
            rows.setdefault(key, []).append(row)
    return list(rows.values())


def _is_remark(row: Row) -> bool:
    """Or a heading between the outputs, alone in its row. Takes `Efficacy Tables`. Leaves `Table 1` and `t1.rtf`."""
    text, *others = {cell for cell in row.cells if cell}
    if others or NUMBERED.match(text) or stem_of(text) != text:
        return False
    is_only_words = " " in text and not re.search(r"\d", text)
    return row.is_remark or (is_only_words and text in (row["File"], row["Number"]))


def _caption(number: str, lines: list[str]) -> _Caption:
    """Title lines may hold the number and the population too, as `Table 1`, `Deaths`, `Safety Population` do."""
    whole, in_lines = " ".join(lines), read_title(lines, are_all_titles=True)
    if in_lines.number and (len(lines) > 1 or not NUMBERED.match(number)):
        return _Caption(in_lines.label, in_lines.text, in_lines.population)
    if in_lines.number and number.casefold() == in_lines.label.casefold():
        return _Caption(number, in_lines.text)  # the whole would say the number twice
    if len(lines) > 1 and in_lines.population:
        title = " ".join(line for line in lines if not read_title([line]).population)
        return _Caption(number, title or whole, in_lines.population)
    return _Caption(number, whole)


def _listed(rows: list[Row], sheet_kind: str) -> Listed:
    first = rows[0]
    lines = list(dict.fromkeys(tidy(row[name]) for row in rows for name in TITLE_COLUMNS if row[name]))
    number, title, population = _caption(tidy(first["Number"]), lines)
    kind = _kind(first["Type"]) or sheet_kind
    if kind and re.match(r"\d", number):
        number = f"{kind} {number}"
    return Listed(
        file=tidy(first["File"]),
        id=tidy(first["Number"]),
        number=number,
        title=title,
        population=next((tidy(row["Population"]) for row in rows if row["Population"]), population),
        group=tidy(first["Group"]),
        is_included=first["Include"].lower() not in NO,
        at=first.at("File" if first["File"] else "Number"),
        printed_title=tidy(first[PRINTED_TITLE]),
    )
