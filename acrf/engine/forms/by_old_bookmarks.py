"""What the bookmarks that a CRF already has say of its forms and visits."""

import re
from dataclasses import dataclass, field

from acrf.engine.crf.names import LOG, VISIT, whole
from acrf.engine.visits.schedule import Schedule
from submissions.formats.pdf.outline import Bookmark

TREE = re.compile(r"(?:(?:bookmarks? |forms |a?crfs? )?by )?(visit|time ?point|form|domain)s?", re.I)
NO_FORM = re.compile(r"table of contents|^(\w+ )?contents$|^toc$|^(cover|title)( page)?$|^(page|slide) ?\d+$|^$", re.I)


@dataclass
class OldBookmarks:
    study: str = ""
    forms: list[Bookmark] = field(default_factory=list)
    schedule: Schedule = field(default_factory=lambda: Schedule("the PDF's own bookmarks"))


def read_old(bookmarks: list[Bookmark]) -> OldBookmarks:
    old = OldBookmarks()
    if len(bookmarks) == 1 and bookmarks[0].children and not TREE.fullmatch(bookmarks[0].title):
        old.study, bookmarks = bookmarks[0].title, bookmarks[0].children
    trees = {found[1][0].lower(): each for each in bookmarks if each.children and (found := TREE.fullmatch(each.title))}
    loose = [each for each in bookmarks if not any(each is tree for tree in trees.values())]
    if not trees:
        old.study = ""  # it may as well be a form, or the name of a file
    if by_visit := trees.get("v") or trees.get("t"):
        _add_visits(old, by_visit.children, all_are_visits=len(trees) > 1 or bool(old.study))
    elif not trees and _mostly_visits(loose):
        _add_visits(old, loose, all_are_visits=False)
        loose = []
    old.forms += loose
    if old.schedule.has_visits:
        for form in loose:
            old.schedule.add("", whole(form.title), is_log=True, page=form.page)
    named = {form.page for form in old.forms}
    for form in trees["f"].children if "f" in trees else ():
        for place in form.children or [form]:
            if place.page not in named:
                old.forms.append(Bookmark(form.title, place.page, top=place.top))
            if place is not form and not by_visit and not NO_FORM.search(place.title):
                old.schedule.add(place.title, form.title, page=place.page)
    old.forms = [form for form in old.forms if not NO_FORM.search(form.title)]
    old.schedule.entries = [entry for entry in old.schedule.entries if not NO_FORM.search(entry.form)]
    return old


def _mostly_visits(bookmarks: list[Bookmark]) -> bool:
    return sum(bool(each.children and VISIT.search(each.title)) for each in bookmarks) * 2 >= max(len(bookmarks), 1)


def _add_visits(old: OldBookmarks, visits: list[Bookmark], all_are_visits: bool) -> None:
    all_are_visits |= not _mostly_visits(visits)
    for visit in visits:
        is_visit = all_are_visits or VISIT.search(visit.title)
        is_group = visit.title.lower().endswith(".pdf") or re.search("running|logs", visit.title, re.I)
        for form in visit.children if visit.children and (is_visit or is_group) else [visit]:
            old.forms.append(form)
            is_log = form is visit or not is_visit or bool(LOG.search(visit.title))
            old.schedule.add(visit.title, whole(form.title), is_log=is_log, page=form.page)
