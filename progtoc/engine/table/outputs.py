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


def outputs_of(program: Program) -> list[Made]:
    facts = program.facts
    if program.is_macro and not (facts.writes or facts.files):
        return [Made("Macro", "")]
    own = _class_of(program.stem)
    usual = own if own not in ("", "ADaM") else "Figure" if facts.draws else "Table"
    displays = _displays(facts, usual)
    names = {name.rpartition(".")[2]: evidence for name, evidence in reversed(facts.writes.items())}
    datasets = [
        Made(
            "ADaM" if name.startswith("AD") or not displays else displays[0].kind,
            f"Create Dataset: {name}",
            evidence,
            name,
        )
        for name, evidence in sorted(names.items())
    ]
    return [*datasets, *displays] or [Made(own or usual, "")]


def _displays(facts: Facts, usual: str) -> list[Made]:
    """By their numbers: from the macro variable, else from titles, else from the files' names."""
    titled = {tuple(_digits(label)): label.split()[0] for label in facts.titles}
    numbered = {}
    for text, evidence in (facts.numbers or facts.titles).items():
        title = read_title([text])
        number = title.number or re.sub(r"(?<=\d)_(?=\d)", ".", text)
        kind = title.kind or titled.get(tuple(_digits(number))) or _class_of(number).replace("ADaM", "")
        kind = kind if kind in CLASSES else "Listing" if number.startswith("16.2") and usual == "Table" else usual
        numbered[kind, number] = Made(kind, f"Create {kind}: {number}", evidence)
    names = _unnumbered(list(facts.files), [number for _, number in numbered])
    found = {name: NUMBERED_FILE.fullmatch(name) for name in names}
    repeats = Counter(match[1] for match in found.values() if match)
    made = list(numbered.values())
    for name, match in found.items():
        kind = _class_of(name).replace("ADaM", "") or usual
        shown = re.sub("[_-]", ".", match[1]) if match and repeats[match[1]] == 1 else name
        made.append(Made(kind, f"Create {kind}: {shown}", facts.files[name]))
    return sorted({each.name: each for each in reversed(made)}.values(), key=lambda each: natural(each.name))


def _unnumbered(files: list[str], numbers: list[str]) -> list[str]:
    """The files that are outputs of their own. Each number stands for the files named after it, or else for one."""
    if numbers or any(map(DOCUMENT.search, files)):  # a picture beside a document is a part of it
        files = [name for name in files if not name.lower().endswith(".png")]
    by_stem: dict[str, str] = {}  # the RTF and the PDF of one output count once
    for name in sorted(
        files, key=lambda name: (not name.lower().endswith((".rtf", ".pdf")), not DOCUMENT.search(name))
    ):
        by_stem.setdefault(name.rsplit(".", 1)[0].lower(), name)
    left, unmatched = list(by_stem.values()), 0
    for digits in map(_digits, numbers):
        others = [name for name in left if _digits(name)[: len(digits)] != digits]
        left, unmatched = others, unmatched + (others == left)
    return left[unmatched:]
