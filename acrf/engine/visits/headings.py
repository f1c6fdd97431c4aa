"""Visits that the forms' own headings name, as in "Visit 1 - Vitals"."""

import re
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

from acrf.engine.crf.header import VISIT_LABEL, fields_of, values_of
from acrf.engine.crf.names import LOG, VERSION, is_log_section, key, keys, unbracketed, unnumbered
from acrf.engine.crf.pages import Page
from acrf.engine.forms.model import Piece, copies_of
from acrf.engine.visits.linking import LINES_ON_A_DIVIDER
from acrf.engine.visits.log_sections import take_logs
from acrf.engine.visits.recurring import SIGN, Found, Split, beside_known, by_recurrence, splits_of
from acrf.engine.visits.schedule import Schedule, visit_key
from submissions.engine.findings import Findings, Location
from submissions.formats.pdf.reading.baselines import LINES_AT_THE_FOOT, LINES_AT_THE_HEAD

NUMBERED = r"(?:(?:visit|week|wk|day|month|cycle|period|year) ?#?[-−+]?|[vwd]|c\d+d)\d+(?:\.\d+)?[a-z]?\b"
NAMED = (
    r"(?:(?:pre-?|re-?)?screening|baseline|randomi[sz]ation|enroll?ment|run.?in|(?:safety )?follow.?up|unscheduled"
    r"|end of (?:study|treatment|trial)|early (?:termination|withdrawal|discontinuation)|eo[st]|final(?= visit))"
    r"(?: visit)?(?: \d{1,2}(?= ?[-–—:|(/)] | ?[:)]|$))?\b"
)
TERM = rf"(?:{NUMBERED}|{NAMED})"
REMARK = r"(?: ?\([^()]*\))?"
# "Cycle 1 Day 8" and "Visit 2 (Week 4)", but not "Visit Date".
VISIT = rf"{TERM}{REMARK}(?:[ ,/:–—-]{{1,3}}{TERM}{REMARK}){{0,3}}"
APART = rf"(?:{SIGN})"
# These are slow to compile, and many CRFs need none.
ONLY_A_VISIT = rf"(?i)(?:(?:visit|event|timepoint)(?: name)? ?: ?)?(?P<visit>{VISIT})"
# Among a header's other fields, as in "Protocol AB-1 Visit: Week 2 Date: ____", but not "Next visit: Week 4".
VISIT_FIELD = (
    r"(?i)(?:.* )?(?<!next )(?<!last )(?<!previous )(?:visit|event|timepoint)(?: name)? ?: ?"
    rf"(?P<visit>{VISIT})(?!(?<=visit) (?:date|no|number)\b)(?: (?:[a-z.]+ ){{0,2}}[a-z.]+ ?[:#_].*)?"
)
VISIT_CODE = r"(?i)visit ?(?:#|0)\d+"  # "Visit #3" and "Visit 003"
# "Week 2 - Randomization" may be one visit, or a form at a visit.
NAMED_LIKE_A_VISIT = [
    rf"(?i)(?P<visit>{VISIT}){APART}(?P<form>{NAMED})",
    rf"(?i)(?P<form>{NAMED})(?:{APART}| ?\()(?P<visit>{VISIT})\)?",
]
LAYOUTS = [
    rf"(?i)(?P<visit>{VISIT}){APART}(?P<form>\w.+)",
    rf"(?i)(?P<form>.+?){APART}(?P<visit>{VISIT})",
    rf"(?i)(?P<form>.+?) ?[(\[](?P<visit>{VISIT})[)\]]",
    rf"(?i)(?P<visit>(?={NUMBERED}){VISIT})[ -](?!and |to |or )(?P<form>[^\W\d].+)",
]


class Heading(NamedTuple):
    visit: str
    form: str


def split_heading(text: str) -> Heading | None:
    """Takes "Visit 1 - Vitals" and "Vitals (Week 2)". Leaves "Screening Labs" and "Visit 2 - Week 4"."""
    if re.fullmatch(ONLY_A_VISIT, unnumbered(text)):
        return None
    return next(_readings(text, LAYOUTS), None)


def _readings(text: str, layouts: list[str]) -> Iterator[Heading]:
    """A form's version is no visit, and stays with its name. The heading's number is of neither."""
    text = unnumbered(text)
    title = VERSION.sub("", text)
    for layout in layouts:
        if found := re.fullmatch(layout, title):
            yield Heading(found["visit"], found["form"] + text.removeprefix(title))


def _is_log(form: str) -> bool:
    """Takes "Adverse Events (AE)" and "Adverse Event Form - v1.0". Leaves "Adverse Event Follow-up"."""
    title = unbracketed(VERSION.sub("", form))
    return bool(LOG.search(form) or LOG.search(re.sub(r"(?i) form$", "", title)))


def take_visits(
    pages: list[Page],
    pieces: list[Piece],
    known: Schedule,
    at: Location,
    findings: Findings,
    trial_visits: Callable[[], list[str]] = list,
) -> None:
    """Moves the visit from each form's name to its folder. `known` is the matrix, or else the old bookmarks.

    `trial_visits` gives TV's, which are slow to read and seldom needed.
    """
    if any(piece.folder for piece in pieces):
        return
    names = set(map(key, known.forms)) if known.has_visits else set()
    forms = [piece for piece in pieces if piece.form and key(piece.form) not in names]
    headings = {piece: heading for piece in forms if (heading := split_heading(piece.form))}
    headings |= _named_like_visits(forms, headings)
    if known.has_visits:
        _apply(_as_scheduled(forms, pieces, known) | _fitting(headings, known))
        return
    headings |= _in_log_sections(forms) if headings else {}
    for taken, inferred in _ways_to_read(pages, forms, headings, trial_visits):
        if _is_the_custom(taken, forms):
            _report_inferred(inferred, at, findings)
            _apply(taken)
            take_logs(pages, pieces)
            _report_rest(pieces, at, findings)
            return
    _take_dividers(pages, pieces, at, findings)


def _take_dividers(pages: list[Page], pieces: list[Piece], at: Location, findings: Findings) -> None:
    """A page that says only "Week 2" gives that visit to the forms after it, apart from logs."""
    dividers = {piece: named for piece in pieces if (named := _divider(pages[piece.page]))}
    headings = {}
    visit = ""
    for piece in pieces:
        visit = dividers.get(piece, visit)
        if visit and not is_log_section(visit) and piece.form and piece not in dividers and not _is_log(piece.form):
            headings[piece] = Heading(visit, piece.form)
    if _is_the_custom(headings, [piece for piece in pieces if piece.form and piece not in dividers]):
        _apply(headings)
        take_logs(pages, pieces)
        for piece in dividers:
            piece.form, piece.folder, piece.is_front = "", "", True
        _report_rest(pieces, at, findings)


def _divider(page: Page) -> str:
    """The visit or the section of logs that a bare page names. One with a blank or a question is a short form."""
    texts = [line.text for line in page.from_top]
    if page.notes or len(texts) > LINES_ON_A_DIVIDER or any("__" in text or "?" in text for text in texts):
        return ""
    return next(filter(None, map(visit_on, texts)), "") or next(filter(is_log_section, texts), "")


def _in_log_sections(forms: list[Piece]) -> dict[Piece, Heading]:
    """Takes "Common Forms - Adverse Events", where other headings have a visit in that place."""
    return {
        piece: Heading(split.visit, split.form)
        for piece in forms
        for split in splits_of(piece.form)
        if split.place.sign and is_log_section(split.visit)
    }


def _ways_to_read(
    pages: list[Page], forms: list[Piece], plain: dict[Piece, Heading], trial_visits: Callable[[], list[str]]
) -> Iterator[tuple[dict[Piece, Heading], Found]]:
    """The surest first, each with those of its headings that are inferred. `plain` are those that words give away."""
    rest = [piece for piece in forms if piece not in plain and not visit_on(piece.form)]
    planned = set(map(visit_key, trial_visits())) if rest else set()
    found = beside_known(forms, lambda part: bool(re.fullmatch(ONLY_A_VISIT, part)), planned)
    splits = {piece: found.splits[piece] for piece in rest if piece in found.splits}
    yield _right_way_round(plain | _as_headings(splits)), Found(_with_unknown_visit(splits, planned), found.unsure)
    yield _from_lines(pages, forms), Found({}, set())
    if not planned:
        guessed = by_recurrence(rest)
        yield plain | _as_headings(guessed.splits), guessed


def _right_way_round(headings: dict[Piece, Heading]) -> dict[Piece, Heading]:
    """In "Last Call - End of Study", the visit is the part that other forms have too."""
    forms_at = Counter(visit for visit, _ in {(visit_key(visit), key(form)) for visit, form in headings.values()})
    return headings | {
        piece: Heading(form, visit)
        for piece, (visit, form) in headings.items()
        if forms_at[visit_key(visit)] == 1 and forms_at[visit_key(form)] > 1
    }


def _as_headings(splits: dict[Piece, Split]) -> dict[Piece, Heading]:
    return {piece: Heading(split.visit, split.form) for piece, split in splits.items()}


def _with_unknown_visit(splits: dict[Piece, Split], planned: set[str]) -> dict[Piece, Split]:
    return {
        piece: split
        for piece, split in splits.items()
        if not visit_on(split.visit) and visit_key(split.visit) not in planned
    }


def _as_scheduled(forms: list[Piece], pieces: list[Piece], known: Schedule) -> dict[Piece, Heading]:
    """Takes "Surgery: Vitals" where Vitals is due at Surgery. Leaves "Screening Labs" beside a form "Labs"."""
    due = {(visit_key(entry.folder), key(entry.form)) for entry in known.entries}
    names = set(map(key, known.forms))
    printed = {key(piece.form) for piece in pieces}
    return {
        piece: Heading(split.visit, split.form)
        for piece in forms
        if names.isdisjoint(keys(piece.form))
        for split in splits_of(piece.form)
        if (visit_key(split.visit), key(split.form)) in due and (split.place.sign or key(split.form) not in printed)
    }


def _report_inferred(inferred: Found, at: Location, findings: Findings) -> None:
    reported = set()
    for piece, split in inferred.splits.items():
        if split.visit in reported or LOG.search(split.visit):
            continue
        reported.add(split.visit)
        items = [f"“{split.visit}” in “{piece.form}” (page {piece.page + 1})"]
        remedy = "If one is part of a form's name, give a matrix."
        if piece in inferred.unsure:
            message = "Parts of headings are taken for visits because their forms come again, which is a guess"
            findings.warning("acrf.visits-guessed", message, at, remedy, items)
        else:
            message = "Parts of headings are taken for visits, as they have the place and the forms of other visits"
            findings.note("acrf.visits", message, at, remedy, items)


def _named_like_visits(forms: list[Piece], headings: dict[Piece, Heading]) -> dict[Piece, Heading]:
    """Takes "Visit 9 - End of Study" beside "Visit 9 - Vitals". Leaves it where no other form is at Visit 9."""
    visits = {visit_key(heading.visit) for heading in headings.values()}
    parted = {}
    for piece in forms:
        if visits and piece not in headings:
            readings = _readings(piece.form, NAMED_LIKE_A_VISIT)
            if heading := next((heading for heading in readings if visit_key(heading.visit) in visits), None):
                parted[piece] = heading
    return parted


def are_all_visits(lines: list[str]) -> bool:
    """The short pattern comes first, and mostly saves compiling the long ones."""
    return all(re.search(TERM, line, re.I) for line in lines) and all(map(visit_on, lines))


def visit_on(line: str) -> str:
    """Takes "Week 2" and "Site: ____ Visit: Week 2". Leaves "Since Week 2" and "Week 2 - Vitals"."""
    found = re.fullmatch(ONLY_A_VISIT, line) or re.fullmatch(VISIT_FIELD, line)
    return found["visit"] if found else ""


def _apply(headings: dict[Piece, Heading]) -> None:
    spellings: dict[str, str] = {}
    for piece, heading in headings.items():
        piece.folder = spellings.setdefault(visit_key(heading.visit), heading.visit)
        piece.form = heading.form


def _fitting(headings: dict[Piece, Heading], known: Schedule) -> dict[Piece, Heading]:
    """Those whose form the schedule knows without its visit."""
    names = set(map(key, known.forms))
    visits = set(map(visit_key, known.visits))
    return {
        piece: heading
        for piece, heading in headings.items()
        if not names.isdisjoint(keys(heading.form))
        and (visit_key(heading.visit) in visits or names.isdisjoint(keys(piece.form)))
    }


def _is_the_custom(headings: dict[Piece, Heading], forms: list[Piece]) -> bool:
    """Takes a casebook, where most forms name a visit. Leaves unique forms with one "Vital Signs - Screening"."""
    visits = {visit_key(heading.visit) for heading in headings.values()}
    with_visit = {(piece.form, heading.visit) for piece, heading in headings.items()}
    without = {piece.form for piece in forms if piece not in headings and not _is_log(piece.form)}
    return len(visits) > 1 and len(with_visit) > len(without)


def _from_lines(pages: list[Page], forms: list[Piece]) -> dict[Piece, Heading]:
    """Takes the one line "Visit: Week 2" at a page's head. Leaves "Week 2" and "Week 4" there, which are choices."""
    headings: dict[Piece, Heading] = {}
    for before, piece in zip([None, *forms], forms, strict=False):
        visits = next(filter(None, _visits_printed(pages[piece.page], piece.form)), set())
        if len(visits) == 1:
            headings[piece] = Heading(visits.pop(), piece.form)
        elif before in headings and before.form == piece.form:
            headings[piece] = headings[before]
    return headings


def _visits_printed(page: Page, form: str) -> Iterator[set[str]]:
    """The surest first: in the head before the foot, and after a label before a line or a cell with none."""
    for lines in page.from_top[:LINES_AT_THE_HEAD], page.from_top[-LINES_AT_THE_FOOT:]:
        fields = [field for line in lines for field in fields_of(line) if key(field) != key(form)]
        bare = {visit for field in fields if ":" not in field and (visit := visit_on(field))}
        labeled = set(values_of(VISIT_LABEL, lines))
        yield labeled | bare if labeled else set()
        yield {visit for line in lines if key(line.text) != key(form) and (visit := visit_on(line.text))}
        yield _without_code(bare, fields)


def _without_code(visits: set[str], fields: list[str]) -> set[str]:
    """Beside "Screening" or "Logs", "Visit #001" is the database's number for it, and no second visit."""
    named = {visit for visit in visits if not re.fullmatch(VISIT_CODE, visit)}
    is_coded = len(visits - named) == 1 and (named or any(map(is_log_section, fields)))
    return named if is_coded else visits


def _report_rest(pieces: list[Piece], at: Location, findings: Findings) -> None:
    for copy in copies_of(pieces):
        if not copy.first.folder and not _is_log(copy.form):
            message = f"Other forms' headings name a visit. “{copy.form}” names none, so it is under Running Records."
            remedy = "If it belongs to a visit, give a matrix."
            findings.warning("acrf.heading-without-visit", message, replace(at, page=copy.first.page + 1), remedy)
