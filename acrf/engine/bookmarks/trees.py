"""The bookmarks: by visit, by form and by domain."""

from collections import Counter, defaultdict

from acrf.engine.crf.names import key, unnumbered
from acrf.engine.crf.reading import Reading
from acrf.engine.crf.scales import scale_of
from acrf.engine.forms.model import Copy
from submissions.engine.text import natural
from submissions.formats.pdf.outline import Bookmark

ABOVE = 30  # room for the domain label over a heading


def trees_of(reading: Reading, by: str) -> Bookmark:
    trees = _Trees(reading)
    visits = trees.by_visit()
    domains = trees.by_domain() if by != "form" else []
    # The tree by form stands in where there would be no other.
    forms = trees.by_form() if by != "domain" or not (visits or domains) else []
    titled = {"Visits": visits, "Forms": forms, "Domains": domains}
    return Bookmark(reading.study, 0, [_over(title, children) for title, children in titled.items() if children])


class _Trees:
    def __init__(self, reading: Reading):
        self.reading = reading
        self.first_tops = {piece.page: piece.top for piece in reversed(reading.pieces)}
        self.visits = {visit: copies for visit, copies in reading.links.visits.items() if copies}
        by_visit = self.visits or {"": reading.copies}
        self.places = [(visit, copy) for visit, copies in by_visit.items() for copy in copies]

    def by_visit(self) -> list[Bookmark]:
        return self._under_visits(self.visits)

    def by_form(self) -> list[Bookmark]:
        names: dict[str, str] = {}
        leaves = defaultdict(list)
        for visit, copy in self.places:
            names.setdefault(key(copy.form), unnumbered(copy.form))
            leaves[key(copy.form)].append(self._leaf(visit or f"Page {copy.first.page + 1}", copy))
        forms = []
        for form, name in names.items():
            bookmark = _over(name, leaves[form])
            if not self.visits and len(bookmark.children) == 1:
                bookmark.children.clear()  # a lone "Page 3" would tell nothing
            forms.append(bookmark)
        return sorted(forms, key=lambda form: natural(form.title))

    def by_domain(self) -> list[Bookmark]:
        domains: dict[str, dict[str, list[Copy]]] = defaultdict(lambda: defaultdict(list))
        for visit, copy in self.places:
            for code in copy.domains:
                domains[code][visit].append(copy)
        labels = self.reading.labels
        bookmarks = []
        for code, visits in sorted(domains.items()):
            title = f"{code} ({labels[code]})" if code in labels else code
            children = self._under_visits(visits) if self.visits else self._unnumbered(visits[""])
            bookmarks.append(_over(title, children))
        return bookmarks

    def _under_visits(self, visits: dict[str, list[Copy]]) -> list[Bookmark]:
        return [_over(visit, self._forms(copies)) for visit, copies in visits.items()]

    def _forms(self, copies: list[Copy]) -> list[Bookmark]:
        return [self._leaf(copy.form, copy) for copy in copies]

    def _unnumbered(self, copies: list[Copy]) -> list[Bookmark]:
        """As in the tree by form, unless only their numbers tell two copies apart."""
        counts = Counter(key(copy.form) for copy in copies)
        return [
            self._leaf(unnumbered(copy.form) if counts[key(copy.form)] == 1 else copy.form, copy) for copy in copies
        ]

    def _leaf(self, title: str, copy: Copy) -> Bookmark:
        """It opens at the head of the page, unless another form stands above."""
        page, top = copy.place
        upright = self.reading.pages[page].upright
        is_lower = top > self.first_tops[page] + ABOVE and not upright.quarter
        return Bookmark(
            title, page, top=round(upright.box[3] - (top - ABOVE) * scale_of(upright)) if is_lower else None
        )


def _over(title: str, children: list[Bookmark]) -> Bookmark:
    return Bookmark(title, children[0].page, children, top=children[0].top)
