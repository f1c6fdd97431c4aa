"""Filling a listing's columns, record by record."""

import re
from dataclasses import dataclass, field

import numpy as np

from bimo.engine.listings.choosing.columns import Wanted
from bimo.engine.listings.values.dates import explain_marks, first_date, is_date, with_marks
from bimo.engine.listings.values.texts import Texts, first_filled, for_each_row, joined
from bimo.engine.listings.values.worked_out import PREFIX, Sources, worked_out
from bimo.engine.spec.rules import shipped
from submissions.formats.datasets.model import Type

FOR_ONE_DRUG = re.compile(r"(AE|A)(REL|ACN)(?P<drug>\w+)")  # takes AEREL1 and AEACNDOC; leaves AEREL
CENSORING = "Censoring (CNSR), as ADaM defines it: 0 is an event; 1 or more is censored, with a number for each reason."
TOPICS = ("--TRT", "--TERM", "--DECOD")
NOT_OCCURRED = {"CM": "NOT TAKEN", "EC": "NOT TAKEN", "SU": "NOT TAKEN", "AG": "NOT TAKEN", "PR": "NOT PERFORMED"}


@dataclass
class Filled:
    heading: str
    cells: np.ndarray
    is_number: bool = False
    printed: dict[str, np.ndarray] = field(default_factory=dict)  # each of its names, with the rows that print it

    @property
    def is_worked_out(self) -> bool:
        return bool(self.printed) and all(name.startswith(PREFIX) for name in self.printed)


def fill(wanted: Wanted, sources: Sources) -> Filled:
    texts = sources.texts
    printed: dict[str, np.ndarray] = {}
    is_shared = len(wanted.parts) > 1
    parts = [_part(names, sources, printed, is_shared) for names in wanted.parts]
    cells = for_each_row(joined, *parts) if is_shared else parts[0]
    is_number = not is_shared and all(_is_number(texts, name) for name in wanted.names)
    return Filled(wanted.label or _label(texts, wanted.names[0]), cells, is_number, printed)


def _part(names: list[str], sources: Sources, printed: dict[str, np.ndarray], is_shared: bool) -> np.ndarray:
    """Each record's first value among the names. Enters in `printed` the rows that each name fills."""
    texts = sources.texts
    choices = []
    is_open = np.ones(len(texts.chosen), dtype=bool)
    for name in names:
        cells = worked_out(name).cells(sources) if name.startswith(PREFIX) else with_marks(texts, name)
        printed[name] = is_open & (cells != "")
        is_open &= ~printed[name]
        if name == "CNSR":
            texts.explain(CENSORING, printed[name])
        choices.append(_captioned(texts, name, cells) if is_shared else cells)
    if not any(map(is_date, names)):
        return first_filled(choices)
    dates = first_date(choices) if len(choices) > 1 else choices[0]
    explain_marks(texts, dates)
    return dates


def _is_number(texts: Texts, name: str) -> bool:
    return worked_out(name).is_number if name.startswith(PREFIX) else texts.variable(name).type == Type.NUMBER


def _label(texts: Texts, name: str) -> str:
    if name.startswith(PREFIX):
        return worked_out(name).label
    return texts.variable(name).label or texts.variable(name).name


def _captioned(texts: Texts, name: str, cells: np.ndarray) -> np.ndarray:
    """In a shared cell, SUPINE speaks for itself, but 4 and Y do not."""
    if name.startswith(PREFIX) or texts.names.generic(name) in TOPICS:
        return cells
    captions = shipped("listings.toml")["captions"]
    label = _label(texts, name)
    if caption := captions.get(name) or captions.get(texts.names.generic(name)):
        return for_each_row(lambda cell: _after(caption, cell), cells)
    if for_one_drug := FOR_ONE_DRUG.fullmatch(name):
        has_label = label != name
        caption = for_one_drug["drug"] if has_label and for_one_drug["drug"].isdecimal() else name
        if has_label:
            texts.explain(f"In one cell, “{caption}:” marks {label} ({name}).", cells != "")
        return np.where(cells != "", f"{caption}: " + cells, "")
    return for_each_row(lambda cell: f"{label}: {cell}" if re.fullmatch(r"[YN]|[\d.-]+", cell) else cell, cells)


def _after(caption: str, cell: str) -> str:
    """`Grade 4` from 4, and from Grade 4."""
    return f"{caption} {cell}" if cell and not cell.lower().startswith(caption.lower()) else cell


def mark_not_occurred(columns: list[Filled], texts: Texts) -> None:
    """A medication that was asked about and not taken stays in the listing, and says so before its name."""
    if not texts.names.present(*TOPICS) or not texts.names.present("--OCCUR", "--STAT"):
        return
    domain = texts.names.present(*TOPICS)[0][:2]
    did_not_occur = NOT_OCCURRED.get(domain, "DID NOT OCCUR")

    def mark(occurred: str, status: str, reason: str) -> str:
        why = f" ({reason})" if reason else ""
        if occurred.upper() in ("N", "NO"):
            return did_not_occur + why
        if status.upper() == "NOT DONE":
            return f"NOT DONE{why}" if domain == "PR" else f"NOT COLLECTED{why}"
        return f"NOT KNOWN TO HAVE OCCURRED{why}" if occurred.upper() in ("U", "UNK", "UNKNOWN") else ""

    marks = for_each_row(mark, texts.first("--OCCUR"), texts.first("--STAT"), texts.first("--REASOC", "--REASND"))
    if not (marks != "").any():
        return
    topics = set(texts.names.present(*TOPICS))
    topic = next((column for column in columns if topics & column.printed.keys()), None)
    if topic is None:
        columns.append(Filled("Occurrence", marks))
    else:
        topic.cells = for_each_row(lambda *cells: ": ".join(filter(None, cells)), marks, topic.cells)
