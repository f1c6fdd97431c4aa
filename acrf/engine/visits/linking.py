"""Joining the schedule's forms to their pages."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

from rapidfuzz import fuzz, process

from acrf.engine.crf.names import RUNNING, key, keys, unbracketed
from acrf.engine.crf.pages import Page
from acrf.engine.forms.model import Copy, Piece
from acrf.engine.visits.schedule import Planned, Schedule, visit_key
from submissions.engine.findings import Findings, Location
from submissions.engine.text import plain

NEAR = 78  # out of 100
LINES_ON_A_DIVIDER = 3


@dataclass
class Links:
    visits: dict[str, list[Copy]] = field(default_factory=dict)  # in schedule order; empty where none are known
    unmatched: dict[str, str] = field(default_factory=dict)  # the matrix's name: the nearest in the CRF, or blank


def mark_visits(pages: list[Page], pieces: list[Piece], schedule: Schedule, old: Schedule) -> None:
    """Note where a page or a divider before it names its visit, or an old bookmark starts a copy."""
    visits = {visit_key(visit): visit for visit in schedule.visits} if len(schedule.visits) > 2 else {}
    starts = {(key(entry.form), entry.page) for entry in old.entries}
    forms, section = {key(form) for form in schedule.forms}, ""
    for piece in pieces:
        page = pages[piece.page]
        piece.starts |= (key(piece.form), piece.page) in starts
        names = [re.sub(r"(?i)^(visit|event|timepoint)( name)? ?: ?", "", line.text) for line in page.from_top[:10]]
        named = [name for name in names if visit_key(name) in visits]
        is_bare = len(page.lines) <= LINES_ON_A_DIVIDER and not page.notes and not piece.is_corrected
        if named and is_bare and not piece.folder and forms.isdisjoint(map(key, names)):
            section, piece.form, piece.domains, piece.is_front = visits[visit_key(named[-1])], "", [], True
        elif not piece.folder:
            own = [visits[visit_key(name)] for name in named if key(name) != key(piece.form)]
            piece.printed_visit = own[-1] if own else section


def link(
    copies: list[Copy], schedule: Schedule, old: Schedule, matches: dict[str, str], at: Location, findings: Findings
) -> Links:
    """`matches` holds the near matches that someone has accepted."""
    links = Links()
    if not schedule.has_visits:
        return links
    forms: dict[str, list[Copy]] = defaultdict(list)
    for copy in copies:
        forms[key(copy.form)].append(copy)
    names = _Names(forms, schedule, matches)
    planned: dict[str, list[Planned]] = defaultdict(list)
    for entry in schedule.entries:
        if form := names.find(entry):
            planned[form].append(entry)
            if form != key(entry.form) and key(entry.form) not in names.matches:
                message = "Forms are matched by an OID or short name, or without a remark in brackets"
                findings.note("acrf.loose-match", message, at, items=[f"{entry.form} as {forms[form][0].form}"])
        elif entry.visit:
            links.unmatched[entry.form] = ""
    bookmarked = {(visit_key(entry.visit), key(entry.form)): entry.page for entry in old.entries}
    order = {visit: n for n, visit in enumerate(schedule.visits)}
    chosen: dict[str, dict[Copy, None]] = defaultdict(dict)
    for form, own in forms.items():
        entries = [entry for entry in planned[form] if entry.visit]
        entries = sorted(dict.fromkeys(entries), key=lambda entry: order[entry.visit])
        visits, used = list(dict.fromkeys(entry.visit for entry in entries)), set()
        for entry in entries:
            page = bookmarked.get((visit_key(entry.visit), form)) if entry.page is None else entry.page
            for copy in _own_copies(own, entry, page) or [_guess_copy(own, visits, entry.visit, at, findings)]:
                chosen[entry.visit][copy] = None
                used.add(copy)
        for copy in (copy for copy in own if copy not in used):
            visit = schedule.visit(copy.first.folder) or RUNNING
            chosen[visit][copy] = None
            message = "The CRF has forms, or copies of forms, that the schedule gives no visit"
            remedy = "Add them to the matrix, if they are not running records."
            findings.warning(
                "acrf.only-in-crf", message, at, remedy, [f"{copy.form} (page {copy.first.page + 1}, under {visit})"]
            )
    links.visits = {visit: sorted(chosen[visit], key=lambda copy: copy.place) for visit in schedule.visits}
    _report_unmatched(links, forms, planned, schedule, findings)
    return links


def _own_copies(copies: list[Copy], entry: Planned, page: int | None) -> list[Copy]:
    if len(copies) == 1:
        return copies
    if page is not None and (holding := [copy for copy in copies if page in copy.pages]):
        return holding[-1:]
    wanted = {visit_key(entry.folder), visit_key(entry.visit)}
    named = [copy for copy in copies if copy.first.visit]
    same_visit = [copy for copy in named if visit_key(copy.first.visit) in wanted]
    but_for_remark = [copy for copy in named if visit_key(unbracketed(copy.first.visit)) in wanted]
    same_number = [copy for copy in copies if plain(copy.form) == plain(entry.form)]
    return same_visit or but_for_remark or (same_number if len(same_number) == 1 else [])


def _guess_copy(copies: list[Copy], visits: list[str], visit: str, at: Location, findings: Findings) -> Copy:
    remedy = "Check their bookmarks. If they are wrong, edit bookmarks.xlsx and give it back."
    if len(copies) == len(visits):
        message = "Nothing names the visit of each copy, so these forms' copies go to their visits in turn"
        findings.note("acrf.copies-in-turn", message, at, remedy, [copies[0].form])
        return copies[visits.index(visit)]
    message = "Nothing tells which copy of a form is a visit's own, so these link to the first"
    findings.warning("acrf.copy-unknown", message, at, remedy, [f"{copies[0].form} at {visit}"])
    return copies[0]


class _Names:
    def __init__(self, forms: dict[str, list[Copy]], schedule: Schedule, matches: dict[str, str]):
        self.forms, self.matches = forms, {key(theirs): key(ours) for theirs, ours in matches.items()}
        self.claimed = {key(name) for name in schedule.forms}
        self.loose: dict[str, set[str]] = defaultdict(set)
        for form, copies in forms.items():
            for piece in (copy.first for copy in copies):
                for each in [*keys(piece.form), *map(key, piece.aliases), key(piece.found_as)]:
                    self.loose[each].add(form)

    def find(self, entry: Planned) -> str:
        exact = key(entry.form)
        if (form := self.matches.get(exact, exact)) in self.forms:
            return form
        # "Vital Signs (Standing)" is not "Vital Signs (Supine)": only one side may lose its brackets.
        found = self.loose.get(exact) or {each for each in keys(entry.form) if each in self.forms} - self.claimed
        found = found or {form for alias in entry.aliases for form in self.loose.get(key(alias), ())}
        return next(iter(found)) if len(found) == 1 else ""


def _report_unmatched(
    links: Links,
    forms: dict[str, list[Copy]],
    planned: dict[str, list[Planned]],
    schedule: Schedule,
    findings: Findings,
) -> None:
    names = [own[0].form for form, own in sorted(forms.items(), key=lambda item: bool(planned[item[0]]))]
    places = {entry.form: entry.at for entry in reversed(schedule.entries)}
    for name in links.unmatched:
        if near := process.extractOne(name, names, scorer=fuzz.WRatio, processor=key, score_cutoff=NEAR):
            links.unmatched[name] = near[0]
            message = f"The CRF has no form “{name}”, so it has no bookmark. The nearest is “{near[0]}”."
            remedy = "If they are one form, spell them alike, or accept the match on the Visits page."
            findings.warning("acrf.near-match", message, places[name], remedy)
        else:
            message = "Forms that the CRF does not have get no bookmark"
            remedy = "Check that the two are of one version."
            findings.warning("acrf.only-in-matrix", message, Location(places[name].file), remedy, [name])
