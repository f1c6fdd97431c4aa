"""The files that the annotated CRF is built from, and how each is recognized.

The web process imports this, so each function imports the libraries that it needs, when a reader runs it.
"""

import re
from typing import TYPE_CHECKING

from submissions.engine.findings import Findings, Refusal, counted
from submissions.kinds.recognition import Description, FileUse, Probe, describe_pdf
from submissions.models import StoredFile

if TYPE_CHECKING:
    from submissions.formats.spreadsheets.sheet import Sheet

PAGES_SEARCHED = 30
FEWEST_ANNOTATIONS = 5  # fewer may be a reviewer's comments
ANY_BYTES = "latin-1"  # enough to tell a layout and to count its names
LARGEST_UNDECODED = 2_000_000  # bytes
NAMED = re.compile(r"crf|casebook|case.report")
NAMED_ANNOTATED = re.compile(r"acrf|annotated")
NAMED_AS_OUTPUT = re.compile(r"([tlf]|table|listing|figure)[\d_. -]")  # such as l_crf_comments.pdf


def _annotations(probe: Probe) -> int:
    from submissions.formats.pdf.reading.links import annotations
    from submissions.formats.pdf.reading.opening import open_pdf

    try:
        with open_pdf(probe.source) as pdf:
            notes = [note for page in pdf.pages[:PAGES_SEARCHED] for note in annotations(page.obj)]
            return sum(1 for note in notes if note.get("/Subtype") == "/FreeText")
    except Refusal:
        return 0


def _first_text(probe: Probe) -> str:
    from submissions.formats.pdf.reading.page_text import page_texts

    try:
        return "\n".join(page_texts(probe.source, range(4)))
    except Refusal:
        return ""


def _is_named(probe: Probe, pattern: re.Pattern[str]) -> bool:
    name = probe.source.name.lower()
    return bool(pattern.search(name)) and not NAMED_AS_OUTPUT.match(name)


def _is_crf(probe: Probe) -> bool:
    """Takes acrf.pdf, or casebook.pdf with "DM = Demographics" printed in it. Leaves casebook.pdf with no label."""
    from acrf.engine.domains.labels import LABEL, is_code

    if not probe.is_pdf:
        return False
    if _is_named(probe, NAMED_ANNOTATED) or _annotations(probe) >= FEWEST_ANNOTATIONS:
        return True
    is_labeled = any(is_code(found["code"]) and found["plain"] for found in LABEL.finditer(_first_text(probe)))
    return _is_blank(probe) and is_labeled


def _is_blank(probe: Probe) -> bool:
    return probe.is_pdf and (_is_named(probe, NAMED) or "Generated On:" in _first_text(probe))


def _is_define(probe: Probe) -> bool:
    from submissions.formats.xml import head_of

    head = head_of(probe.head)
    return "cdisc.org/ns/def" in head and not re.search(r"Name=.(ADaM|BIMO|CDISC ADaM)", head, re.I)


def _describe_define(probe: Probe) -> Description:
    from acrf.engine.domains.define import read_define

    define = read_define(probe.source)
    return Description(f"{counted(len(define.labels), 'dataset')}, citing {counted(len(define.cited), 'CRF page')}")


def _sheets(probe: Probe) -> list["Sheet"]:
    """Also of a CSV file whose code page is yet to be named in the options."""
    from submissions.formats.spreadsheets.reader import SUFFIXES, read_sheets

    if probe.sheets or probe.suffix not in SUFFIXES or probe.source.path.stat().st_size > LARGEST_UNDECODED:
        return probe.sheets
    try:
        return [] if b"USUBJID" in probe.head else read_sheets(probe.source, Findings(), ANY_BYTES)
    except Refusal:
        return []


def _is_bookmarks(probe: Probe) -> bool:
    from acrf.engine.bookmarks.given import find_bookmarks

    return bool(find_bookmarks(_sheets(probe)))


def _is_schedule(probe: Probe) -> bool:
    from acrf.engine.visits.als import is_als
    from acrf.engine.visits.matrix import is_matrix
    from submissions.formats.xml import head_of

    head = head_of(probe.head)
    is_odm = "cdisc.org/ns/odm" in head and "cdisc.org/ns/def" not in head
    return is_odm or is_als(probe.sheets) or is_matrix(_sheets(probe))


def _describe_schedule(probe: Probe) -> Description:
    from acrf.engine.visits.reader import read_schedule

    schedule = read_schedule(probe.source, Findings(), ANY_BYTES)
    return Description(f"{counted(len(schedule.forms), 'form')} at {counted(len(schedule.visits) - 1, 'visit')}")


def _corrections_at_stake(file: StoredFile) -> str:
    corrections = file.study.settings.get("acrf", {})
    if file.taken_for == BOOKMARKS.key and any(corrections.values()):
        return (
            f"Builds now take their bookmarks from {file.name}, in the place of the corrections made in the browser. "
            f"Those are kept: to have them back, remove {file.name} from the study."
        )
    if file.taken_for == MATRIX.key and any(corrections.get(name) for name in ("marks", "matches", "visits")):
        return f"The corrections made under Visits are kept, and overrule {file.name}. Look at them there."
    if file.taken_for == CRF.key and any(corrections.values()):
        return (
            f"The corrections made in the browser are kept, and apply where {file.name} still has their page or form. "
            "Forms and Visits name any that it lacks, which apply again if the earlier CRF is put back."
        )
    return ""


CRF = FileUse(
    "acrf",
    "Annotated CRF",
    _is_crf,
    describe_pdf,
    21,
    is_single=True,
    review_route="acrf-pages",
    edits_at_stake=_corrections_at_stake,
)
BLANK = FileUse("acrf-blank", "Blank CRF", _is_blank, describe_pdf, 22, is_single=True)
DEFINE = FileUse("sdtm-define", "SDTM define.xml", _is_define, _describe_define, 23, is_single=True)
BOOKMARKS = FileUse(
    "acrf-bookmarks",
    "CRF bookmarks",
    _is_bookmarks,
    order=24,
    is_single=True,
    edits_at_stake=_corrections_at_stake,
)
MATRIX = FileUse(
    "acrf-matrix",
    "Visit-form matrix",
    _is_schedule,
    _describe_schedule,
    25,
    is_single=True,
    review_route="acrf-visits",
    edits_at_stake=_corrections_at_stake,
)
