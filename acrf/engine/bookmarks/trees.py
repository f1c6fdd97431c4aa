"""The bookmarks: by visit, by form and by domain."""

from collections import defaultdict

from acrf.engine.crf.names import key, unnumbered
from acrf.engine.crf.reading import Reading
from acrf.engine.forms.model import Copy
from submissions.engine.text import natural
from submissions.formats.pdf.outline import Bookmark

ABOVE = 30  # room for the domain label over a heading


def trees_of(reading: Reading, by: str) -> Bookmark:
    first_tops = {piece.page: piece.top for piece in reversed(reading.pieces)}

    def leaf(title: str, copy: Copy) -> Bookmark:
        page, top = copy.place
        upright = reading.pages[page].upright
        is_lower = top > first_tops[page] + ABOVE and not upright.quarter
        return Bookmark(title, page, top=round(upright.box[3] - top + ABOVE) if is_lower else None)

    def forms(copies: list[Copy]) -> list[Bookmark]:
        return [leaf(copy.form, copy) for copy in copies]

    visits = {visit: copies for visit, copies in reading.links.visits.items() if copies}
    by_form: dict[str, list[tuple[str, Copy]]] = defaultdict(list)
    by_domain: dict[str, dict[str, list[Copy]]] = defaultdict(lambda: defaultdict(list))
    for visit, copies in (visits or {"": reading.copies}).items():
        for copy in copies:
            by_form[key(copy.form)].append((visit, copy))
            for domain in copy.domains:
                by_domain[domain][visit].append(copy)

    def form(places: list[tuple[str, Copy]]) -> Bookmark:
        children = [leaf(visit or f"Page {copy.first.page + 1}", copy) for visit, copy in places]
        name = unnumbered(places[0][1].form)
        return _over(name, children) if visits or len(places) > 1 else leaf(name, places[0][1])

    def domain_(code: str) -> Bookmark:
        own = by_domain[code]
        title = f"{code} ({reading.labels[code]})" if code in reading.labels else code
        return _over(title, [_over(visit, forms(own[visit])) for visit in own] if visits else forms(own[""]))

    has_forms = by != "domain" or not (visits or by_domain)
    trees = {
        "Visits": [_over(visit, forms(copies)) for visit, copies in visits.items()],
        "Forms": sorted(map(form, by_form.values()), key=lambda each: natural(each.title)) if has_forms else [],
        "Domains": [domain_(code) for code in sorted(by_domain)] if by != "form" else [],
    }
    return Bookmark(reading.study, 0, [_over(title, children) for title, children in trees.items() if children])


def _over(title: str, children: list[Bookmark]) -> Bookmark:
    return Bookmark(title, children[0].page, children, top=children[0].top)
