"""A program's outputs: one for each row of the table."""

import re
from collections import Counter
from dataclasses import dataclass

from progtoc.engine.programs.facts import PICTURE, Evidence, Facts, with_places
from progtoc.engine.programs.files import Program
from progtoc.engine.table.classes import (
    CLASSES,
    NO_CLASS,
    class_without_output,
    dataset_class,
    display_class_of,
    is_sdtm_name,
    shown_display_class,
)
from progtoc.engine.table.pictures import lone_pictures
from submissions.engine.findings import Findings
from submissions.engine.text import natural
from submissions.engine.titles import read_title

# "tmp_ae.csv" and "_temp2.txt", but not "body_temp.csv".
SCRATCH_FILE = re.compile(r"(?:_*temp\d*|(?:.*[\W_])?(?:tmp|scratch)(?:[\W\d_].*)?)\.(?:csv|tsv|txt|dat)", re.I)
DOCUMENT = re.compile(r"\.(rtf|pdf|xlsx?|docx?|pptx|html?)$", re.I)
REPORT = re.compile(r"\.(rtf|pdf|docx?|pptx|html?|lst|lis|out)$", re.I)
# "t_14_1_1.rtf" and "14.2.1-demog.pdf", but not "demog2.rtf".
NUMBERED_FILE = re.compile(r"(?:[a-z]+[._ -]?)?(\d+(?:[._-]\d+)+)(?:[._ -][a-z].*)?\.\w+", re.I)


@dataclass(frozen=True)
class Made:
    kind: str  # its class
    name: str  # as the table shows it; blank if nothing was found
    evidence: Evidence | None = None
    dataset: str = ""
    is_class_guessed: bool = False


def _digits(text: str) -> list[int]:
    return [int(number) for number in re.findall(r"[0-9]{1,12}", text)]


def outputs_of(program: Program, findings: Findings | None = None) -> list[Made]:
    """`findings` is told of the files that get no row."""
    facts = program.facts
    if program.is_macro and not (facts.writes or facts.files):
        return [Made("Macro", "")]
    exports = _exports(facts)
    files, scratch = _kept_and_scratch([file for file in facts.files if file not in exports], facts)
    displays, parts, copies = _displays(program, files)
    if findings is not None:
        _report_left_out(program, scratch, parts, findings)
        _report_files_without_row(facts, copies, findings)
    outputs = [*_datasets(program, displays), *exports.values(), *displays]
    return outputs or [Made(class_without_output(program), "")]


def _kept_and_scratch(files: list[str], facts: Facts) -> tuple[list[str], list[str]]:
    scratch = [file for file in files if _is_scratch(file, facts)]
    return [file for file in files if file not in scratch], scratch


def _is_scratch(file: str, facts: Facts) -> bool:
    """One that is named as an output, such as t_ae.txt, may be read back to number its pages."""
    if display_class_of(file) or NUMBERED_FILE.fullmatch(file):
        return False
    return file.casefold() in map(str.casefold, facts.scratch) or bool(SCRATCH_FILE.fullmatch(file))


def _report_left_out(program: Program, scratch: list[str], parts: list[str], findings: Findings) -> None:
    facts = program.facts
    places = facts.embedded | facts.files
    pictures = [*parts, *(picture for picture in facts.embedded if picture not in facts.files)]
    remedy = "If one is an output, name it by hand."
    if scratch:
        message = "Text files that are read back or temporary are not listed as outputs"
        items = with_places({file: places[file] for file in scratch})
        findings.note("progtoc.scratch", message, remedy=remedy, items=items)
    if pictures:
        message = "Pictures are taken for parts of a document or of a numbered output, and have no row of their own"
        items = with_places({file: places[file] for file in pictures})
        findings.note("progtoc.picture-in-output", message, remedy=remedy, items=items)


def _report_files_without_row(facts: Facts, copies: list[str], findings: Findings) -> None:
    remedy = "If one is an output of its own, name it by hand."
    if copies:
        message = "Files are taken to hold an output that is listed by its number or in another format"
        items = with_places({file: facts.files[file] for file in copies})
        findings.note("progtoc.same-output", message, remedy=remedy, items=items)
    if others := {file: place for file, place in facts.other_written.items() if file not in facts.files}:
        message = "Records of a run, code and files of unknown type are written, and are not listed as outputs"
        findings.note("progtoc.other-output", message, remedy=remedy, items=with_places(others))


def _exports(facts: Facts) -> dict[str, Made]:
    """Datasets that are written as text: "dm.csv" and "adsl.csv", but not "adverse.csv" or "ae.rtf"."""
    exports = {}
    for file, evidence in facts.files.items():
        name, _, suffix = file.upper().rpartition(".")
        is_adam = name in ("ADSL", "ADTTE") or (name.startswith("AD") and is_sdtm_name(name[2:]))
        if suffix == "CSV" and (is_adam or is_sdtm_name(name)):
            exports[file] = Made("ADaM" if is_adam else "SDTM", f"Create Dataset: {file}", evidence)
    return exports


def _datasets(program: Program, displays: list[Made]) -> list[Made]:
    written = {name.rpartition(".")[2]: (name, evidence) for name, evidence in reversed(program.facts.writes.items())}
    beside = next((made.kind for made in displays if not made.name.startswith("Create File")), NO_CLASS)
    return [
        Made(dataset_class(full_name, program, beside), f"Create Dataset: {name}", evidence, dataset=name)
        for name, (full_name, evidence) in sorted(written.items())
    ]


def _displays(program: Program, all_files: list[str]) -> tuple[list[Made], list[str], list[str]]:
    """By their numbers: from the macro variable, else from titles, else from the files' names.

    With them come the pictures that are taken for parts of these, and the other files that are taken for copies.
    """
    facts, usual_class = program.facts, shown_display_class(program)
    numbered = _numbered(facts, usual_class)
    numbers = [number for _, number in numbered]
    others = [file for file in all_files if not PICTURE.search(file)]
    files, spare_numbers = _unnumbered(others, numbers)
    figure_numbers = [number for kind, number in numbered if kind == "Figure"]
    pictures = _distinct_pictures(all_files, figure_numbers)
    alone = pictures
    if numbered or any(map(DOCUMENT.search, others)):
        taken = min(_count_without_file(figure_numbers, all_files), spare_numbers)
        alone = lone_pictures(program, pictures)[taken:]
    files += alone
    displays = _in_order([*numbered.values(), *_by_file(program, files, usual_class)])
    parts = [picture for picture in pictures if picture not in alone]
    return displays, parts, _copies(all_files, {*files, *parts}, numbers)


def _copies(files: list[str], told: set[str], numbers: list[str]) -> list[str]:
    """The files that no row or note tells of. A row tells of the first file named after it, or of an only file."""
    left = sorted((file for file in files if file not in told), key=_documents_first)
    firsts = {next((file for file in left if _is_named_after(file, number)), "") for number in numbers}
    return [file for file in left if file not in firsts] if len(files) > 1 else []


def _by_file(program: Program, files: list[str], usual_class: str) -> list[Made]:
    facts, displays = program.facts, []
    for file, shown in _shown_names(files).items():
        is_drawn = file in facts.figures or PICTURE.search(file)
        kind = display_class_of(file) or ("Figure" if is_drawn else "")
        if not kind and shown == file and _is_data_file(file, program):
            displays.append(Made(_class_of_datasets(program), f"Create File: {file}", facts.files[file]))
        else:
            displays.append(_display(kind, shown, usual_class, facts.files[file]))
    return displays


def _is_data_file(file: str, program: Program) -> bool:
    """Takes ae.json, and the checks.csv of a program that makes SDTM or ADaM. Leaves that program's checks.rtf."""
    if file.lower().endswith((".json", ".ndjson")):
        return True
    may_be_data = file.lower().endswith(".xml") or (_class_of_datasets(program) and not REPORT.search(file))
    return bool(may_be_data) and not shown_display_class(program)


def _class_of_datasets(program: Program) -> str:
    """Blank unless the program is named for a dataset, so that one which saves a table's counts has none."""
    kind = class_without_output(program)
    return kind if kind in ("SDTM", "ADaM") else NO_CLASS


def _display(kind: str, name: str, usual_class: str, evidence: Evidence) -> Made:
    """`kind` is the class that its own title or name shows, if any."""
    if not kind and usual_class in (NO_CLASS, "Table") and _digits(name)[:2] == [16, 2]:  # ICH E3's listings
        kind = "Listing"
    shown = kind or usual_class
    guess = shown or "Table"
    is_guessed = not shown and not name.startswith("14")  # ICH E3's tables and figures
    return Made(guess, f"Create {guess}: {name}", evidence, is_class_guessed=is_guessed)


def _in_order(displays: list[Made]) -> list[Made]:
    first_of_name = {made.name: made for made in reversed(displays)}
    return sorted(first_of_name.values(), key=lambda made: natural(made.name))


def _count_without_file(numbers: list[str], files: list[str]) -> int:
    return sum(not any(_is_named_after(file, number) for file in files) for number in numbers)


def _distinct_pictures(files: list[str], figure_numbers: list[str]) -> list[str]:
    """Leaves km.png beside km.pdf or km.svg, and f_14_2.png beside Figure 14.2: each is the same output."""
    stems = {_stem(file) for file in files if DOCUMENT.search(file)}
    pictures = []
    for file in filter(PICTURE.search, files):
        if _stem(file) not in stems and not any(_is_named_after(file, number) for number in figure_numbers):
            stems.add(_stem(file))
            pictures.append(file)
    return pictures


def _stem(file: str) -> str:
    return file.rsplit(".", 1)[0].lower()


def _is_named_after(file: str, number: str) -> bool:
    digits = _digits(number)
    return _digits(file)[: len(digits)] == digits


def _numbered(facts: Facts, usual_class: str) -> dict[tuple[str, str], Made]:
    """By class and number."""
    titled_classes = {tuple(_digits(label)): label.split()[0] for label in facts.titles}
    numbered = {}
    for text, evidence in (facts.numbers or facts.titles).items():
        title = read_title([text])
        number = title.number or re.sub(r"(?<=\d)_(?=\d)", ".", text)
        kind = title.kind or titled_classes.get(tuple(_digits(number))) or display_class_of(number)
        made = _display(kind if kind in CLASSES else NO_CLASS, number, usual_class, evidence)
        numbered[made.kind, number] = made
    return numbered


def _shown_names(files: list[str]) -> dict[str, str]:
    """A file is shown by the number in its name, unless it has none or shares it."""
    numbers = {}
    for file in files:
        if found := NUMBERED_FILE.fullmatch(file):
            numbers[file] = found[1]
    counts = Counter(numbers.values())
    unique = {file: _as_printed(number) for file, number in numbers.items() if counts[number] == 1}
    return {file: unique.get(file, file) for file in files}


def _as_printed(number: str) -> str:
    """From a file's name: 14_1_2 and 14-1-2 stand for 14.1.2. A name that can hold a dot means its hyphen: 14-1.02."""
    return re.sub("_" if "." in number else "[_-]", ".", number)


def _unnumbered(files: list[str], numbers: list[str]) -> tuple[list[str], int]:
    """The files that are outputs of their own, and how many numbers are left with no file.

    Each number stands for the files named after it, or else for one.
    """
    by_stem: dict[str, str] = {}  # the RTF and the PDF of one output count once
    for name in sorted(files, key=_documents_first):
        by_stem.setdefault(_stem(name), name)
    left = list(by_stem.values())
    numbers_without_file = 0
    for number in numbers:
        others = [name for name in left if not _is_named_after(name, number)]
        if others == left:
            numbers_without_file += 1
        left = others
    return left[numbers_without_file:], max(numbers_without_file - len(left), 0)


def _documents_first(file: str) -> int:
    if file.lower().endswith((".rtf", ".pdf")):
        return 0
    return 1 if DOCUMENT.search(file) else 2
