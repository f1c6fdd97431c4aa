"""What the bookmarks that a CRF already has say of its forms and visits."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from acrf.engine.crf.names import LOG, VISIT, key, keys, unbracketed, whole
from acrf.engine.crf.pages import Page, stands_out
from acrf.engine.forms.by_heading import first_headings, locate
from acrf.engine.forms.model import Piece
from acrf.engine.visits.headings import visit_on
from acrf.engine.visits.linking import LINES_ON_A_DIVIDER
from acrf.engine.visits.schedule import Schedule
from submissions.formats.pdf.outline import Bookmark

# "Visits" and "Bookmarks by Domain", but not "Visit 1".
TREE = re.compile(r"(?:(?:bookmarks? |forms |a?crfs? )?by )?(visit|time ?point|form|domain)s?", re.I)
NO_FORM = re.compile(r"table of contents|^(\w+ )?contents$|^toc$|^(cover|title)( page)?$|^(page|slide) ?\d+$|^$", re.I)


@dataclass
class OldBookmarks:
    study: str = ""
    forms: list[Bookmark] = field(default_factory=list)
    schedule: Schedule = field(default_factory=lambda: Schedule("the PDF's own bookmarks"))


class _Groups:
    """Tells a bookmark over several forms from a form's bookmark over its sections or visits, by the pages."""

    def __init__(self, pages: list[Page]):
        self.pages = pages

    @cached_property
    def headings(self) -> dict[int, set[str]]:
        return {page: set(keys(whole(line.text))) for page, line in first_headings(self.pages).items()}

    def is_group(self, bookmark: Bookmark) -> bool:
        """Most of its children head their pages. It heads none itself, or only a divider."""
        if not bookmark.children or not self.pages:
            return False
        page, first = self.pages[bookmark.page], bookmark.children[0]
        is_divider = not page.notes and len(page.lines) <= LINES_ON_A_DIVIDER and first.page > page.number
        if not is_divider and self._printed_size(bookmark) >= self._printed_size(first):
            return False  # which mostly saves finding every page's heading
        forms = [child for child in bookmark.children if self._is_form(child, bookmark)]
        return len(forms) > len(bookmark.children) / 2 and (is_divider or not self._heads_its_page(bookmark))

    def _printed_size(self, bookmark: Bookmark) -> float:
        """Of the largest line on its page that holds its title."""
        title = key(unbracketed(whole(bookmark.title)))
        page = self.pages[bookmark.page]
        return max((line.size for line in page.lines if stands_out(line, page) and title in key(line.text)), default=0)

    def opened(self, bookmarks: list[Bookmark], fewest: int = 1) -> list[Bookmark]:
        """With each group's forms in its place. Under a visit, a lone child is more likely a form's section."""
        forms = []
        for bookmark in bookmarks:
            is_group = len(bookmark.children) >= fewest and self.is_group(bookmark)
            forms += self.opened(bookmark.children, fewest) if is_group else [bookmark]
        return forms

    def _is_form(self, child: Bookmark, parent: Bookmark) -> bool:
        """Leaves "Week 2", and "Dosing: Start Date" under "Dosing"."""
        is_part = key(child.title).startswith(key(parent.title))
        return not is_part and self._heads_its_page(child) and not visit_on(child.title)

    def _heads_its_page(self, bookmark: Bookmark) -> bool:
        return not self.headings.get(bookmark.page, set()).isdisjoint(keys(whole(bookmark.title)))


def by_bookmarks(pages: list[Page], old: OldBookmarks) -> list[Piece]:
    """A form starts at its bookmark: at "Vital Signs", but not at "Vital Signs (continued)"."""
    pieces = []
    for form in old.forms:
        name = whole(form.title)
        pieces.append(Piece(form.page, name, _top_of(form, pages[form.page]), starts=name == form.title))
    return pieces


def _top_of(form: Bookmark, page: Page) -> float:
    """Of its heading, or else of the place that the bookmark shows."""
    top = locate(whole(form.title), page)
    if top is not None:
        return top
    if form.top is None or page.upright.quarter:
        return 0
    return max(page.upright.down(0, form.top), 0)


def read_old(bookmarks: list[Bookmark], pages: list[Page] | None = None) -> OldBookmarks:
    groups = _Groups(pages or [])
    root_title, bookmarks = _under_root(bookmarks)
    trees = _trees(bookmarks)
    # With no trees below it, the root may as well be a form, or the name of a file.
    old = OldBookmarks(study=root_title if trees else "")
    by_visit = trees.get("visit") or trees.get("timepoint")
    if by_visit:
        is_finished = len(trees) > 1 or bool(old.study)  # its levels are visit and form, so it has no groups
        _add_visits(old, by_visit.children, _Groups([]) if is_finished else groups, all_are_visits=is_finished)
    if not trees and _mostly_visits(bookmarks):
        _add_visits(old, bookmarks, groups, all_are_visits=False)
    else:
        _add_loose_forms(old, bookmarks, list(trees.values()), groups)
    if "form" in trees:
        _add_forms(old, trees["form"].children, gives_visits=not by_visit)
    _drop_front_pages(old)
    return old


def _under_root(bookmarks: list[Bookmark]) -> tuple[str, list[Bookmark]]:
    """The title of the one bookmark that holds all others, if there is one, and those others."""
    if len(bookmarks) == 1 and bookmarks[0].children and not TREE.fullmatch(bookmarks[0].title):
        return bookmarks[0].title, bookmarks[0].children
    return "", bookmarks


def _trees(bookmarks: list[Bookmark]) -> dict[str, Bookmark]:
    """By what they list: visit, timepoint, form or domain."""
    trees = {}
    for bookmark in bookmarks:
        title = TREE.fullmatch(bookmark.title)
        if title and bookmark.children:
            trees[title[1].lower().replace(" ", "")] = bookmark
    return trees


def _add_loose_forms(old: OldBookmarks, bookmarks: list[Bookmark], trees: list[Bookmark], groups: _Groups) -> None:
    """Beside a tree by visit, they are running records."""
    loose = groups.opened([bookmark for bookmark in bookmarks if not any(bookmark is tree for tree in trees)])
    old.forms += loose
    if old.schedule.has_visits:
        for form in loose:
            old.schedule.add("", whole(form.title), is_log=True, page=form.page)


def _add_forms(old: OldBookmarks, forms: list[Bookmark], gives_visits: bool) -> None:
    """Those of a tree by form, each with its visits below it."""
    named_pages = {form.page for form in old.forms}
    for form in forms:
        for place in form.children or [form]:
            if place.page not in named_pages:
                old.forms.append(Bookmark(form.title, place.page, top=place.top))
            if gives_visits and place is not form and not NO_FORM.search(place.title):
                old.schedule.add(place.title, form.title, page=place.page)


def _drop_front_pages(old: OldBookmarks) -> None:
    old.forms = [form for form in old.forms if not NO_FORM.search(form.title)]
    old.schedule.entries = [entry for entry in old.schedule.entries if not NO_FORM.search(entry.form)]


def _mostly_visits(bookmarks: list[Bookmark]) -> bool:
    visits = [bookmark for bookmark in bookmarks if bookmark.children and VISIT.search(bookmark.title)]
    return bool(visits) and len(visits) >= len(bookmarks) / 2


def _add_visits(old: OldBookmarks, visits: list[Bookmark], groups: _Groups, all_are_visits: bool) -> None:
    all_are_visits |= not _mostly_visits(visits)
    for visit in visits:
        is_group = visit.title.lower().endswith(".pdf") or re.search("running|logs", visit.title, re.I)
        is_visit = all_are_visits or VISIT.search(visit.title) or (not is_group and groups.is_group(visit))
        for form in groups.opened(visit.children, fewest=2) if visit.children and (is_visit or is_group) else [visit]:
            old.forms.append(form)
            is_log = form is visit or not is_visit or bool(LOG.search(visit.title))
            old.schedule.add(visit.title, whole(form.title), is_log=is_log, page=form.page)
