"""What the section says, from the rows of the table of contents."""

import re
from collections import defaultdict
from dataclasses import dataclass

from progtoc.engine.guide.purposes import purpose_of
from progtoc.engine.guide.software import opening, packages
from progtoc.engine.guide.titles import Titles
from progtoc.engine.programs.files import Program
from progtoc.engine.table.classes import NO_CLASS
from progtoc.engine.table.rows import Row
from submissions.engine.findings import Findings
from submissions.formats.spreadsheets.writer import Rows
from submissions.formats.word import Placeholder

DISPLAYS = "Table", "Figure", "Listing"
OUTPUT_NAME = re.compile(r"Create (\w+): (.+)")
LONGEST_NUMBER = 25  # an output with no number goes by its file's name, which needs a wider column
PROGRAM_NAME, MACRO_USED = "Program Name", "Macro Used"


@dataclass(frozen=True)
class Part:
    title: str
    headings: list[str]
    widths: list[int]  # their shares of the page
    rows: list[list[str]]


@dataclass(frozen=True)
class Section:
    opening: list[str]
    parts: list[Part]

    def sheets(self) -> dict[str, Rows]:
        sheets: dict[str, Rows] = {"7 Software": [["Software"], ["".join(self.opening).strip()]]}
        return sheets | {part.title: [part.headings, *part.rows] for part in self.parts}


def section_of(
    programs: list[Program], rows: list[Row], datasets: dict[str, str], macros: dict[str, str], findings: Findings
) -> Section:
    """`datasets` and `macros` hold the file of each one that is submitted."""
    rows_by_copy: dict[str, list[Row]] = defaultdict(list)
    for row in rows:
        rows_by_copy[row.program].append(row)
    macro_copies = {row.program for row in rows if row.kind == "Macro"} | set(macros.values())
    run_copies = {row.program for row in rows if _is_run(row)}
    adam, displays = [], []
    for program in programs:
        adam += _adam_rows(program, rows_by_copy[program.copy], datasets, macros)
        displays += _display_rows(program, rows_by_copy[program.copy], datasets)
    _report_untitled(displays, findings)
    purposes = _macro_rows([program for program in programs if program.copy in macro_copies], findings)
    parts = [
        Part("7.1 ADaM Programs", [PROGRAM_NAME, "Output", MACRO_USED], [3, 2, 3], adam),
        _displays_part(displays),
        Part("7.3 Macro Programs", [PROGRAM_NAME, "Purpose"], [8, 21], purposes),
    ]
    described = [program for program in programs if program.copy in run_copies | macro_copies]
    if package_rows := packages(described):
        parts.append(Part("7.4 R Packages", ["Package", "Version"], [8, 21], package_rows))
    return Section(opening([program for program in described if program.copy in run_copies]), parts)


def is_left_out(row: Row) -> bool:
    return row.kind == "SDTM" or (row.kind == NO_CLASS and bool(row.dataset))


def _is_run(row: Row) -> bool:
    return row.kind == "ADaM" or _is_display(row)


def _is_display(row: Row) -> bool:
    """A program of no class stands among these, so that the guide's writer sees it."""
    return row.kind in (*DISPLAYS, NO_CLASS) and not is_left_out(row)


def _report_untitled(displays: list[list[str]], findings: Findings) -> None:
    outputs = [row for row in displays if not isinstance(row[1], Placeholder)]
    if untitled := [f"{number} of {copy}" for copy, number, title, _ in outputs if isinstance(title, Placeholder)]:
        message = "Outputs have no title that could be found, so the reviewer's guide has a placeholder for it"
        findings.note("progtoc.no-title", message, remedy="Write it in the guide.", items=untitled)


def _displays_part(displays: list[list[str]]) -> Part:
    has_file_names = any(len(number) > LONGEST_NUMBER for _, number, _, _ in displays)
    widths = [7, 10, 8, 4] if has_file_names else [8, 6, 11, 4]
    return Part("7.2 Analysis Output Programs", [PROGRAM_NAME, "Output Number", "Title", "Input"], widths, displays)


def _adam_rows(program: Program, rows: list[Row], datasets: dict[str, str], macros: dict[str, str]) -> list[list[str]]:
    """One for the program, if it makes ADaM datasets."""
    rows = [row for row in rows if row.kind == "ADaM"]
    if not rows:
        return []
    outputs = "\n".join(_output(row, datasets) for row in rows if row.output)
    called = [macros.get(name, f"{name} (not submitted)") for name in rows[0].macros]
    used = dict.fromkeys([*(setup.copy for setup in program.setups), *called])
    return [[rows[0].program, outputs or Placeholder("[output]"), "\n".join(used)]]


def _display_rows(program: Program, rows: list[Row], datasets: dict[str, str]) -> list[list[str]]:
    rows = [row for row in rows if _is_display(row)]
    if not rows:
        return []
    titles = Titles(program)
    is_only_output = sum(not row.dataset for row in rows) == 1
    return [
        [
            row.program,
            _output(row, datasets) or Placeholder("[number]"),
            "Dataset" if row.dataset else _title(row, titles, is_only_output) or Placeholder("[title]"),
            "\n".join(_dataset_file(name, datasets) for name in row.inputs),
        ]
        for row in rows
    ]


def _output(row: Row, datasets: dict[str, str]) -> str:
    """“Create Table: 14.1” is Table 14.1, or Listing 14.1 if its class was corrected. Other words stay as typed."""
    named = OUTPUT_NAME.fullmatch(row.output)
    if named is None:
        return row.output
    what, name = named.groups()
    if what == "Dataset":
        return _dataset_file(name, datasets)
    is_file = re.search(r"\.[A-Za-z]{3,4}$", name)
    return f"{row.kind} {name}" if row.kind in DISPLAYS and not is_file else name


def _title(row: Row, titles: Titles, is_only_output: bool) -> str:
    """A row whose number was corrected keeps the title of the output that it was found as."""
    for name in row.key.removeprefix(f"{row.source}: "), row.output:
        named = OUTPUT_NAME.fullmatch(name)
        kind, number = named.groups() if named else ("", name.rpartition(" ")[2])
        if title := titles.of(kind, number, is_only_output):
            return title
    return ""


def _dataset_file(name: str, datasets: dict[str, str]) -> str:
    return datasets.get(name, name).rpartition("/")[2]


def _macro_rows(programs: list[Program], findings: Findings) -> list[list[str]]:
    purposes = {program: purpose_of(program) for program in programs}
    if lacking := [program.source.name for program, purpose in purposes.items() if not purpose]:
        message = "Macros have no purpose in their header, so the reviewer's guide has a placeholder for it"
        remedy = "Write it in the guide, or add a comment with “Purpose:” at the head of each."
        findings.note("progtoc.no-purpose", message, remedy=remedy, items=lacking)
    return [[program.copy, purpose or Placeholder("[purpose]")] for program, purpose in purposes.items()]
