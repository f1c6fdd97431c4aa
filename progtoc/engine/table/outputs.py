"""A program's outputs: one for each row of the table."""

import re
from collections import Counter
from dataclasses import dataclass

from progtoc.engine.programs.facts import Evidence, Facts
from progtoc.engine.programs.files import Program
from submissions.engine.text import natural
from submissions.engine.titles import read_title

CLASSES = ["ADaM", "Table", "Figure", "Listing", "Macro"]
PREFIXES = {
    "ADaM": r"a|d|ad[a-z]*\d*",
    "Table": r"t|tab|tbl|table",
    "Figure": r"f|g|fig|figure|graph",
    "Listing": r"l|lis|lst|list|listing",
}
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
    return "" if kind == "ADaM" else kind


def outputs_of(program: Program) -> list[Made]:
    facts = program.facts
    if program.is_macro and not (facts.writes or facts.files):
        return [Made("Macro", "")]
    usual_class = _display_class_of(program.stem) or ("Figure" if facts.draws else "Table")
    displays = _displays(facts, usual_class)
    outputs = [*_datasets(facts, displays), *displays]
    return outputs or [Made(_class_of(program.stem) or usual_class, "")]


def _datasets(facts: Facts, displays: list[Made]) -> list[Made]:
    """One that is saved beside a display has that display's class, unless it is named as ADaM."""
    written = {name.rpartition(".")[2]: evidence for name, evidence in reversed(facts.writes.items())}
    datasets = []
    for name, evidence in sorted(written.items()):
        kind = "ADaM" if name.startswith("AD") or not displays else displays[0].kind
        datasets.append(Made(kind, f"Create Dataset: {name}", evidence, dataset=name))
    return datasets


def _displays(facts: Facts, usual_class: str) -> list[Made]:
    """By their numbers: from the macro variable, else from titles, else from the files' names."""
    numbered = _numbered(facts, usual_class)
    files = _unnumbered(list(facts.files), [number for _, number in numbered])
    displays = list(numbered.values())
    for file, shown in _shown_names(files).items():
        kind = _display_class_of(file) or usual_class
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
        files = [name for name in files if not name.lower().endswith(".png")]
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
