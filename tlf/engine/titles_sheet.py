"""The titles sheet: one row for each output, or several."""

import re
from dataclasses import dataclass

from submissions.formats.findings import NOWHERE, Findings, Location, Refusal
from submissions.formats.runs import Source
from submissions.formats.spreadsheets.reader import Sheet, read_sheets
from submissions.formats.spreadsheets.tables import Row, Table, find_table
from submissions.formats.text import tidy
from submissions.formats.titles import KINDS, NUMBERED, read_title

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
    "Title 2": [], "Title 3": [], "Title 4": [],
    "Population": ["Analysis Set", "Analysis Population", "Pop"],
    "Type": ["Identifier", "Output Type", "Kind", "Line Type", "TLF Type"],
    "Group": ["Section"],
    "Include": ["Included", "Use"],
}  # fmt: skip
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


def find_titles(sheets: list[Sheet]) -> Table | None:
    for required in ["File", "Title"], ["Number", "Title"], ["File", "Number"]:
        if table := find_table(sheets, HEADINGS, required):
            return table
    return None


def read_titles(source: Source, findings: Findings) -> list[Listed]:
    sheets = read_sheets(source, findings)
    table = find_titles(sheets) or find_table(sheets, HEADINGS, ["File"])
    has_line_types = any(row["Type"].lower().startswith("title") for row in table or ())
    rows: dict[tuple[str, str], list[Row]] = {}
    key = "", ""
    for row in (row for row in table or () if not row.is_remark):
        if row["File"] or row["Number"]:
            key = tidy(row["File"]), tidy(f"{'' if has_line_types else row['Type']} {row['Number']}")
        elif not has_line_types and row["Title"]:
            findings.warning(
                "tlf.row-unnamed",
                "The row has neither a number nor a file, and is left out.",
                row.at("Title"),
                "Give it one.",
            )
            continue
        if any(key) and (row["Type"].lower().startswith("title") or not has_line_types):
            rows.setdefault(key, []).append(row)
    if not rows:
        message = "No sheet lists outputs under such headings as File or Number, and Title."
        raise Refusal(
            "tlf.titles-unreadable", message, source.location, "Start from the toc.xlsx of a build without it."
        )
    return [_listed(own) for own in rows.values()]


def _listed(rows: list[Row]) -> Listed:
    first = rows[0]
    lines = list(
        dict.fromkeys(
            tidy(row[name]) for row in rows for name in ("Title", "Title 2", "Title 3", "Title 4") if row[name]
        )
    )
    number, title, population = tidy(first["Number"]), " ".join(lines), ""
    own = read_title(lines)
    if own.number and (len(lines) > 1 or not NUMBERED.match(number)):
        number, title, population = own.label, own.text, own.population
    elif len(lines) > 1 and own.population:
        title, population = " ".join(line for line in lines if own.population not in line), own.population
    letters = {"t": "Table", "f": "Figure", "g": "Figure", "l": "Listing"}
    if (kind := (KINDS | letters).get(first["Type"].lower().removesuffix("s"))) and re.match(r"\d", number):
        number = f"{kind} {number}"
    population = next((tidy(row["Population"]) for row in rows if row["Population"]), population)
    at = first.at("File" if first["File"] else "Number")
    return Listed(
        tidy(first["File"]),
        tidy(first["Number"]),
        number,
        title,
        population,
        tidy(first["Group"]),
        first["Include"].lower() not in NO,
        at,
    )
