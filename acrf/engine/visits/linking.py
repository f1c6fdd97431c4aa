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
    _mark_bookmarked_starts(pieces, old)
    visits = {visit_key(visit): visit for visit in schedule.visits} if len(schedule.visits) > 2 else {}
    forms = set(map(key, schedule.forms))
    section = ""  # the visit of the last divider
    for piece in pieces:
        if piece.folder:
            continue
        page = pages[piece.page]
        head = _head_texts(page)
        named = [text for text in head if visit_key(text) in visits]
        if named and _is_divider(piece, page, forms):
            section = visits[visit_key(named[-1])]
            piece.form = ""
            piece.domains = []
            piece.is_front = True
        else:
            beside_heading = [text for text in named if key(text) != key(piece.form)]
            piece.printed_visit = visits[visit_key(beside_heading[-1])] if beside_heading else section


def _mark_bookmarked_starts(pieces: list[Piece], old: Schedule) -> None:
    starts = {(key(entry.form), entry.page) for entry in old.entries}
    for piece in pieces:
        if (key(piece.form), piece.page) in starts:
            piece.starts = True


def _head_texts(page: Page) -> list[str]:
    """Its first lines, without such a label as "Visit:"."""
    return [re.sub(r"(?i)^(visit|event|timepoint)( name)? ?: ?", "", line.text) for line in page.from_top[:10]]


def _is_divider(piece: Piece, page: Page, forms: set[str]) -> bool:
    """A page that says only "Week 4" is one; not if it names a form too, or is annotated."""
    is_bare = len(page.lines) <= LINES_ON_A_DIVIDER and not page.notes and not piece.is_corrected
    return is_bare and forms.isdisjoint(map(key, _head_texts(page)))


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
    bookmarked = {(visit_key(entry.visit), key(entry.form)): entry.page for entry in old.entries}
    planned, links.unmatched = _match_forms(forms, schedule, matches, bookmarked, at, findings)
    order = {visit: n for n, visit in enumerate(schedule.visits)}
    chosen: dict[str, list[Copy]] = defaultdict(list)
    for form, form_copies in forms.items():
        entries = _at_visits(planned[form], order)
        by_visit = _choose_copies(form_copies, entries, bookmarked, at, findings)
        _add_unplanned(form_copies, by_visit, schedule, at, findings)
        for visit, linked in by_visit.items():
            chosen[visit] += dict.fromkeys(linked)
    links.visits = {visit: sorted(chosen[visit], key=lambda copy: copy.place) for visit in schedule.visits}
    _report_unmatched(links, forms, planned, schedule, findings)
    return links


def _match_forms(
    forms: dict[str, list[Copy]],
    schedule: Schedule,
    matches: dict[str, str],
    bookmarked: dict[tuple[str, str], int | None],
    at: Location,
    findings: Findings,
) -> tuple[dict[str, list[Planned]], dict[str, str]]:
    """The schedule's entries for each form of the CRF, and the names that fit none."""
    names = _Names(forms, schedule, matches)
    planned: dict[str, list[Planned]] = defaultdict(list)
    unmatched = {}
    for entry in schedule.entries:
        fitting = names.find(entry)
        if len(fitting) > 1:
            for form in _namesakes_at_visit({form: forms[form] for form in fitting}, entry, bookmarked, findings):
                planned[form].append(entry)
        elif fitting:
            [form] = fitting
            planned[form].append(entry)
            if form != key(entry.form) and key(entry.form) not in names.matches:
                message = "Forms are matched by an OID or short name, or without a remark in brackets"
                findings.note("acrf.loose-match", message, at, items=[f"{entry.form} as {forms[form][0].form}"])
        elif entry.visit:
            unmatched[entry.form] = ""
    return planned, unmatched


def _namesakes_at_visit(
    namesakes: dict[str, list[Copy]], entry: Planned, bookmarked: dict[tuple[str, str], int | None], findings: Findings
) -> list[str]:
    """Of forms that one name fits, those that their page or an old bookmark puts at the entry's visit.

    Their order is no evidence, since a study book need not print its forms in that of the visits.
    """
    if not entry.visit:
        return []
    visit = visit_key(entry.visit)
    page = bookmarked.get((visit, key(entry.form))) if entry.page is None else entry.page
    at_visit = [
        form
        for form, copies in namesakes.items()
        if _naming_visit(copies, entry) or (visit, form) in bookmarked or any(page in copy.pages for copy in copies)
    ]
    at = Location(entry.at.file)
    if at_visit:
        message = "Forms that share a title are told apart by the visit on their page, or by an old bookmark"
        items = [f"{namesakes[form][0].form} at {entry.visit}" for form in at_visit]
        findings.note("acrf.loose-match", message, at, items=items)
    else:
        firsts = sorted((copies[0] for copies in namesakes.values()), key=lambda copy: copy.place)
        choices = " or ".join(f"“{copy.form}”" for copy in firsts)
        pages = ", ".join(str(copy.first.page + 1) for copy in firsts)
        message = f"“{entry.form}” fits the forms on pages {pages}. Nothing tells which, so it has no bookmark at"
        remedy = f"Name it {choices} in the matrix."
        findings.warning("acrf.same-title", message, at, remedy, [entry.visit])
    return at_visit


def _at_visits(entries: list[Planned], order: dict[str, int]) -> list[Planned]:
    """Those that have a visit, once, in schedule order."""
    distinct = dict.fromkeys(entry for entry in entries if entry.visit)
    return sorted(distinct, key=lambda entry: order[entry.visit])


def _choose_copies(
    copies: list[Copy],
    entries: list[Planned],
    bookmarked: dict[tuple[str, str], int | None],
    at: Location,
    findings: Findings,
) -> dict[str, list[Copy]]:
    """One form's copies, by visit. `bookmarked` has the page that an old bookmark gives a visit's form."""
    visits = list(dict.fromkeys(entry.visit for entry in entries))
    by_visit: dict[str, list[Copy]] = defaultdict(list)
    for entry in entries:
        page = entry.page
        if page is None:
            page = bookmarked.get((visit_key(entry.visit), key(copies[0].form)))
        sure = _sure_copies(copies, entry, page)
        by_visit[entry.visit] += sure or [_guess_copy(copies, visits, entry.visit, at, findings)]
    return by_visit


def _add_unplanned(
    copies: list[Copy], by_visit: dict[str, list[Copy]], schedule: Schedule, at: Location, findings: Findings
) -> None:
    """A copy that no visit has goes under the folder that it names, or else among the running records."""
    used = set().union(*by_visit.values())
    for copy in copies:
        if copy not in used:
            visit = schedule.visit(copy.first.folder) or RUNNING
            by_visit.setdefault(visit, []).append(copy)
            message = "The CRF has forms, or copies of forms, that the schedule gives no visit"
            remedy = "Add them to the matrix, if they are not running records."
            item = f"{copy.form} (page {copy.first.page + 1}, under {visit})"
            findings.warning("acrf.only-in-crf", message, at, remedy, [item])


def _sure_copies(copies: list[Copy], entry: Planned, page: int | None) -> list[Copy]:
    """Those that are the entry's by their page, else by their visit, else by the number before their name."""
    if len(copies) == 1:
        return copies
    if page is not None and (holding := [copy for copy in copies if page in copy.pages]):
        return holding[-1:]
    if naming := _naming_visit(copies, entry):
        return naming
    same_number = [copy for copy in copies if plain(copy.form) == plain(entry.form)]
    return same_number if len(same_number) == 1 else []


def _naming_visit(copies: list[Copy], entry: Planned) -> list[Copy]:
    wanted = {visit_key(entry.folder), visit_key(entry.visit)}
    named = [copy for copy in copies if copy.first.visit]
    same_visit = [copy for copy in named if visit_key(copy.first.visit) in wanted]
    but_for_remark = [copy for copy in named if visit_key(unbracketed(copy.first.visit)) in wanted]
    return same_visit or but_for_remark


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
        self.refs = {key(copies[0].first.ref): form for form, copies in forms.items() if copies[0].first.ref}
        self.loose: dict[str, set[str]] = defaultdict(set)
        for form, copies in forms.items():
            for piece in (copy.first for copy in copies):
                for spelling in [*keys(piece.form), *map(key, piece.aliases), key(piece.found_as)]:
                    self.loose[spelling].add(form)

    def find(self, entry: Planned) -> list[str]:
        """The forms that it may mean."""
        exact = key(entry.form)
        if (form := self.matches.get(exact, exact)) in self.forms:
            return [form]
        # Of forms that share a title, the RefName or OID tells which is meant.
        by_ref = [self.refs[ref] for ref in map(key, entry.aliases) if ref in self.refs]
        if len(by_ref) == 1 and by_ref[0] in self.loose.get(exact, ()):
            return by_ref
        # "Vital Signs (Standing)" is not "Vital Signs (Supine)": only one side may lose its brackets.
        found = self.loose.get(exact) or (set(keys(entry.form)) & self.forms.keys()) - self.claimed
        by_alias = {form for alias in entry.aliases for form in self.loose.get(key(alias), ())}
        return sorted(found & by_alias or found or by_alias)


def _report_unmatched(
    links: Links,
    forms: dict[str, list[Copy]],
    planned: dict[str, list[Planned]],
    schedule: Schedule,
    findings: Findings,
) -> None:
    unplanned_first = sorted(forms, key=lambda form: bool(planned[form]))
    names = [forms[form][0].form for form in unplanned_first]
    places = {entry.form: entry.at for entry in reversed(schedule.entries)}
    for name in links.unmatched:
        if near := process.extractOne(name, names, scorer=fuzz.WRatio, processor=key, score_cutoff=NEAR):
            links.unmatched[name] = near[0]
            message = f"The CRF has no form “{name}”, so it has no bookmark. The nearest is “{near[0]}”."
            remedy = "If they are one form, spell them alike."
            findings.warning("acrf.near-match", message, places[name], remedy)
        else:
            message = "Forms that the CRF does not have get no bookmark"
            remedy = "Check that the two are of one version."
            findings.warning("acrf.only-in-matrix", message, Location(places[name].file), remedy, [name])
