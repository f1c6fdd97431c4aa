"""A program's outputs: one for each row of the table."""

import re
import tomllib
from collections import Counter
from dataclasses import dataclass
from importlib import resources

from progtoc.engine.programs.facts import PICTURE, Evidence, Facts, with_places
from progtoc.engine.programs.files import Program
from progtoc.engine.table.pictures import lone_pictures
from submissions.engine.findings import Findings
from submissions.engine.text import natural
from submissions.engine.titles import read_title

CLASSES = ["SDTM", "ADaM", "Table", "Figure", "Listing", "Macro"]
PREFIXES = {
    "SDTM": r"sdtm",
    "ADaM": r"a|d|ad[a-z]*\d*",
    "Table": r"t|tab|tbl|table",
    "Figure": r"f|g|fig|figure|graph",
    "Listing": r"l|lis|lst|list|listing",
}
DOMAINS = tomllib.loads((resources.files("progtoc.engine") / "data/sdtm.toml").read_text(encoding="utf-8"))
# DM, SUPPAE, RELREC, and the split LBCH or FACE. Not DEMOG or ADAE.
SDTM_NAME = re.compile(
    rf"(?:SUPP|AP)?(?:{'|'.join(DOMAINS['domains'].split())}|(?:FA|LB|QS)\w{{1,2}})|{'|'.join(DOMAINS['others'].split())}"
)
# "tmp_ae.csv" and "_temp2.txt", but not "body_temp.csv".
SCRATCH_FILE = re.compile(r"(?:_*temp\d*|(?:.*[\W_])?(?:tmp|scratch)(?:[\W\d_].*)?)\.(?:csv|tsv|txt|dat)", re.I)
DOCUMENT = re.compile(r"\.(rtf|pdf|xlsx?|docx?|pptx|html?)$", re.I)
# "t_14_1_1.rtf" and "14.2.1-demog.pdf", but not "demog2.rtf".
NUMBERED_FILE = re.compile(r"(?:[a-z]+[._ -]?)?(\d+(?:[._-]\d+)+)(?:[._ -][a-z].*)?\.\w+", re.I)


@dataclass(frozen=True)
class Made:
    kind: str  # its class
    name: str  # as the table shows it; blank if nothing was found
    evidence: Evidence | None = None
    dataset: str = ""


def _class_of(name: str) -> str:
    first = re.split(r"[\W_\d]", name.lower())[0]
    return next((kind for kind, prefixes in PREFIXES.items() if re.fullmatch(prefixes, first)), "")


def _digits(text: str) -> list[int]:
    return [int(number) for number in re.findall(r"[0-9]{1,12}", text)]


def _display_class_of(name: str) -> str:
    kind = _class_of(name)
    return "" if kind in ("SDTM", "ADaM") else kind


def outputs_of(program: Program, findings: Findings | None = None) -> list[Made]:
    """`findings` is told of the files that get no row."""
    facts = program.facts
    if program.is_macro and not (facts.writes or facts.files):
        return [Made("Macro", "")]
    usual_class = _display_class_of(program.stem) or ("Figure" if facts.draws else "Table")
    exports = _exports(facts)
    files, scratch = _kept_and_scratch([file for file in facts.files if file not in exports], facts)
    displays, parts = _displays(program, files, usual_class)
    if findings is not None:
        _report_left_out(program, scratch, parts, findings)
    outputs = [*_datasets(program, displays), *exports.values(), *displays]
    named_class = "SDTM" if is_sdtm_name(program.stem.upper()) else _class_of(program.stem)
    return outputs or [Made(named_class or usual_class, "")]


def _kept_and_scratch(files: list[str], facts: Facts) -> tuple[list[str], list[str]]:
    scratch = [file for file in files if _is_scratch(file, facts)]
    return [file for file in files if file not in scratch], scratch


def _is_scratch(file: str, facts: Facts) -> bool:
    """One that is named as an output, such as t_ae.txt, may be read back to number its pages."""
    if _display_class_of(file) or NUMBERED_FILE.fullmatch(file):
        return False
    return file.casefold() in map(str.casefold, facts.scratch) or bool(SCRATCH_FILE.fullmatch(file))


def _report_left_out(program: Program, scratch: list[str], parts: list[str], findings: Findings) -> None:
    facts = program.facts
    places = facts.embedded | facts.files
    pictures = [*parts, *(picture for picture in facts.embedded if picture not in facts.files)]
    remedy = "If one is an output, name it on the Table page."
    if scratch:
        message = "Text files that are read back or temporary are not listed as outputs"
        items = with_places({file: places[file] for file in scratch})
        findings.note("progtoc.scratch", message, remedy=remedy, items=items)
    if pictures:
        message = "Pictures are taken for parts of a document or of a numbered output, and have no row of their own"
        items = with_places({file: places[file] for file in pictures})
        findings.note("progtoc.picture-in-output", message, remedy=remedy, items=items)


def is_sdtm_name(name: str) -> bool:
    return bool(SDTM_NAME.fullmatch(name))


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
    return [
        Made(_dataset_class(full_name, program, displays), f"Create Dataset: {name}", evidence, dataset=name)
        for name, (full_name, evidence) in sorted(written.items())
    ]


def _dataset_class(full_name: str, program: Program, displays: list[Made]) -> str:
    """SDTM.XP and OUT.DM are SDTM, and ADAM.DM is ADaM. QC.AE, saved beside a table, has that table's class."""
    library, _, name = full_name.rpartition(".")
    if name.startswith("AD"):
        return "ADaM"
    is_named_for_it = name in re.split(r"[\W_]", program.stem.upper()) and not _display_class_of(program.stem)
    if "SDTM" in library or (is_sdtm_name(name) and "ADAM" not in library and (is_named_for_it or not displays)):
        return "SDTM"
    if displays:
        return displays[0].kind
    is_among_sdtm = (
        "sdtm" in re.split(r"[\W_]", program.source.name.lower()) and "adam" not in program.source.name.lower()
    )
    return "SDTM" if is_among_sdtm and "ADAM" not in library else "ADaM"


def _displays(program: Program, all_files: list[str], usual_class: str) -> tuple[list[Made], list[str]]:
    """By their numbers: from the macro variable, else from titles, else from the files' names.

    With them come the pictures that are taken for parts of these.
    """
    facts = program.facts
    numbered = _numbered(facts, usual_class)
    others = [file for file in all_files if not PICTURE.search(file)]
    files, spare_numbers = _unnumbered(others, [number for _, number in numbered])
    figure_numbers = [number for kind, number in numbered if kind == "Figure"]
    pictures = _distinct_pictures(all_files, figure_numbers)
    alone = pictures
    if numbered or any(map(DOCUMENT.search, others)):
        taken = min(_count_without_file(figure_numbers, all_files), spare_numbers)
        alone = lone_pictures(program, pictures)[taken:]
    files += alone
    displays = _in_order([*numbered.values(), *_by_file(facts, files, usual_class)])
    return displays, [picture for picture in pictures if picture not in alone]


def _by_file(facts: Facts, files: list[str], usual_class: str) -> list[Made]:
    displays = []
    for file, shown in _shown_names(files).items():
        is_drawn = file in facts.figures or PICTURE.search(file)
        kind = _display_class_of(file) or ("Figure" if is_drawn else usual_class)
        displays.append(Made(kind, f"Create {kind}: {shown}", facts.files[file]))
    return displays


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
        kind = title.kind or titled_classes.get(tuple(_digits(number))) or _display_class_of(number)
        if kind not in CLASSES:
            is_listing = number.startswith("16.2") and usual_class == "Table"  # ICH E3's section of listings
            kind = "Listing" if is_listing else usual_class
        numbered[kind, number] = Made(kind, f"Create {kind}: {number}", evidence)
    return numbered


def _shown_names(files: list[str]) -> dict[str, str]:
    """A file is shown by the number in its name, unless it has none or shares it."""
    numbers = {}
    for file in files:
        if found := NUMBERED_FILE.fullmatch(file):
            numbers[file] = found[1]
    counts = Counter(numbers.values())
    unique = {file: re.sub("[_-]", ".", number) for file, number in numbers.items() if counts[number] == 1}
    return {file: unique.get(file, file) for file in files}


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
