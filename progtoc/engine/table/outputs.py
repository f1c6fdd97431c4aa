"""A program's outputs: one for each row of the table."""

import re
import tomllib
from collections import Counter
from dataclasses import dataclass
from importlib import resources

from progtoc.engine.programs.facts import Evidence, Facts
from progtoc.engine.programs.files import Program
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
PICTURE = re.compile(r"\.(png|jpe?g|gif|svg|tiff?|emf|eps)$", re.I)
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


def outputs_of(program: Program) -> list[Made]:
    facts = program.facts
    if program.is_macro and not (facts.writes or facts.files):
        return [Made("Macro", "")]
    usual_class = _display_class_of(program.stem) or ("Figure" if facts.draws else "Table")
    exports = _exports(facts)
    displays = _displays(facts, [file for file in facts.files if file not in exports], usual_class)
    outputs = [*_datasets(program, displays), *exports.values(), *displays]
    named_class = "SDTM" if is_sdtm_name(program.stem.upper()) else _class_of(program.stem)
    return outputs or [Made(named_class or usual_class, "")]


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


def _displays(facts: Facts, all_files: list[str], usual_class: str) -> list[Made]:
    """By their numbers: from the macro variable, else from titles, else from the files' names."""
    numbered = _numbered(facts, usual_class)
    files = _unnumbered(all_files, [number for _, number in numbered])
    if not numbered:
        stems = {file.rpartition(".")[0] for file in files}
        files += sorted(picture for picture in facts.lone_pictures if picture.rpartition(".")[0] not in stems)
    displays = list(numbered.values())
    for file, shown in _shown_names(files).items():
        kind = _display_class_of(file) or ("Figure" if file in facts.figures else usual_class)
        displays.append(Made(kind, f"Create {kind}: {shown}", facts.files[file]))
    first_of_name = {made.name: made for made in reversed(displays)}
    return sorted(first_of_name.values(), key=lambda made: natural(made.name))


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


def _unnumbered(files: list[str], numbers: list[str]) -> list[str]:
    """The files that are outputs of their own. Each number stands for the files named after it, or else for one."""
    if numbers or any(map(DOCUMENT.search, files)):  # a picture beside a document is a part of it
        files = [name for name in files if not PICTURE.search(name)]
    by_stem: dict[str, str] = {}  # the RTF and the PDF of one output count once
    for name in sorted(files, key=_documents_first):
        by_stem.setdefault(name.rsplit(".", 1)[0].lower(), name)
    left = list(by_stem.values())
    numbers_without_file = 0
    for digits in map(_digits, numbers):
        others = [name for name in left if _digits(name)[: len(digits)] != digits]
        if others == left:
            numbers_without_file += 1
        left = others
    return left[numbers_without_file:]


def _documents_first(file: str) -> int:
    if file.lower().endswith((".rtf", ".pdf")):
        return 0
    return 1 if DOCUMENT.search(file) else 2
