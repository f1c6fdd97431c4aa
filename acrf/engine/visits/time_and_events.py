"""The time and events table that an InForm study book prints, and a like schedule under any title."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from acrf.engine.crf.names import VISIT, key, keys
from acrf.engine.crf.pages import Page
from acrf.engine.forms.model import Piece
from acrf.engine.visits.phrases import read_phrases
from acrf.engine.visits.printed_grid import KEY, TITLE, PrintedGrid, read_grid
from acrf.engine.visits.schedule import Schedule, visit_key
from submissions.engine.findings import Findings, Location
from submissions.engine.runs import Source
from submissions.formats.pdf.reading.pictures import opened

KIND = re.compile(r"\s*\[ ?[SDUR](?: ?[/,] ?[SDUR])* ?\]")  # scheduled, dynamic, unscheduled or repeating
SHORT_NAME = re.compile(r"(?<=\S)\s*\([^()]*\)$")
ROW_OF_MARKS = re.compile(r"(?:^| )(?:\d{1,2}(?:-[A-Z]{1,2})*|X)(?: (?:\d{1,2}(?:-[A-Z]{1,2})*|X))+$")
TICKED = re.compile(r"\w.* [Xx✓✔√●•]$")
LINES_AT_THE_HEAD = 8
REMEDY = "Check the bookmarks by visit against it. Give a matrix for the rest."


def read_time_and_events(
    source: Source, skipped: int, pages: list[Page], pieces: list[Piece], findings: Findings
) -> Schedule:
    """Empty if the CRF has no such table. Its pages are taken out of the forms."""
    titled = {page.number for page in pages if _is_titled(page)}
    if not titled:
        return Schedule()
    titles = _form_titles(pieces)
    grids: dict[int, PrintedGrid] = {}
    key_pages = set()
    with opened(source.path) as document:
        for page in _table_pages(pages, pieces, titled):
            phrases = read_phrases(document, page.number + skipped, page.upright.quarter)
            earlier = grids.get(page.number - 1)
            grid = read_grid(phrases, titles, earlier.columns if earlier else None)
            at = replace(source.location, page=page.number + 1)
            if grid and _is_sound(grid, titles):
                grids[page.number] = grid
                _report_strays(grid, at, findings)
            elif _looks_like_the_table(page):
                message = "This page of the time and events table cannot be read, so its visits are left out."
                findings.warning("acrf.time-and-events", message, at, REMEDY)
            elif earlier and any(KEY.match(line.text) for line in page.lines):
                key_pages.add(page.number)
    _report_gaps(grids, source.location, findings)
    _take_out_of_forms(pieces, {*grids, *key_pages})
    return _schedule(grids, source.location)


def read_untitled_table(
    source: Source, skipped: int, pages: list[Page], pieces: list[Piece], findings: Findings
) -> Schedule:
    """Known only by its shape: pages with no annotations, whose ticked rows name most of the CRF's forms."""
    ticked = [page for page in pages if _has_ticked_rows(page)]
    if not ticked:
        return Schedule()
    numbers = {page.number for page in ticked}
    forms = [piece for piece in pieces if piece.form and piece.page not in numbers]
    titles = _form_titles(forms)
    grids: dict[int, PrintedGrid] = {}
    with opened(source.path) as document:
        for page in ticked:
            phrases = read_phrases(document, page.number + skipped, page.upright.quarter)
            earlier = grids.get(page.number - 1)
            grid = read_grid(phrases, titles, earlier.columns if earlier else None)
            if grid and _is_sound(grid, titles):
                grids[page.number] = grid
    schedule = _schedule(grids, source.location)
    if not _is_of_visits_and_forms(schedule, forms):
        return Schedule()
    for number, grid in grids.items():
        _report_strays(grid, replace(source.location, page=number + 1), findings)
    _take_out_of_forms(pieces, set(grids))
    return schedule


def _has_ticked_rows(page: Page) -> bool:
    return not page.notes and sum(bool(TICKED.match(line.text)) for line in page.lines) >= 3


def _is_of_visits_and_forms(schedule: Schedule, forms: list[Piece]) -> bool:
    """Leaves a checklist with the columns "Done" and "Not done", and a protocol's table with names of its own."""
    rows = set(map(key, schedule.forms))
    names = {piece.form for piece in forms}
    named = [name for name in names if not rows.isdisjoint(keys(name))]
    has_a_visit = any(VISIT.search(entry.folder) for entry in schedule.entries)
    return has_a_visit and len(named) > len(names) / 2


def _form_titles(pieces: list[Piece]) -> set[str]:
    """The keys by which a row may name a form. The table itself is no form."""
    forms = {piece.form for piece in pieces if piece.form and not TITLE.search(piece.form)}
    return {spelling for form in forms for spelling in keys(form)}


def _take_out_of_forms(pieces: list[Piece], table_pages: set[int]) -> None:
    for piece in pieces:
        if piece.page in table_pages:
            piece.form = ""
            piece.is_front = True


def _is_titled(page: Page) -> bool:
    return any(TITLE.search(line.text) for line in page.from_top[:LINES_AT_THE_HEAD])


def _table_pages(pages: list[Page], pieces: list[Piece], titled: set[int]) -> Iterator[Page]:
    """From a page with the title to the next on which a form starts."""
    starts = set()
    for before, piece in zip([None, *pieces], pieces, strict=False):
        is_new = before is None or piece.form != before.form or piece.top > 0
        if piece.form and is_new and not TITLE.search(piece.form):
            starts.add(piece.page)
    is_in_table = False
    for page in pages:
        is_in_table = page.number not in starts and (is_in_table or page.number in titled)
        if is_in_table:
            yield page


def _is_sound(grid: PrintedGrid, titles: set[str]) -> bool:
    """Takes marks beside the CRF's forms. Leaves a contents list, whose one column holds page numbers."""
    headings = [visit.text for visit in grid.columns.visits]
    is_contents = len(headings) == 1 and not KIND.search(headings[0]) and "page" in headings[0].lower()
    return not is_contents and any(row.marks and key(row.name.text) in titles for row in grid.rows)


def _looks_like_the_table(page: Page) -> bool:
    """Takes a page with "Week 2 [S]" or rows of marks. Leaves one with only the key, "[S] = Scheduled Visit"."""
    lines = [line.text for line in page.lines if "=" not in line.text]
    return any(map(KIND.search, lines)) or sum(bool(ROW_OF_MARKS.search(line)) for line in lines) > 1


def _report_strays(grid: PrintedGrid, at: Location, findings: Findings) -> None:
    if grid.strays:
        message = "Marks of the time and events table fit no form and visit of their own"
        findings.warning("acrf.time-and-events", message, at, REMEDY, [mark.text for mark in grid.strays])
    if grid.unsure:
        message = "Marks of the time and events table stand clearly under no one visit, and go to the nearest"
        items = [f"{row.name.text} at {KIND.sub('', visit.text)}" for row, visit in grid.unsure]
        findings.warning("acrf.time-and-events", message, at, REMEDY, items)


def _report_gaps(grids: dict[int, PrintedGrid], at: Location, findings: Findings) -> None:
    """A second opinion: where most visits number their forms 1, 2, 3, one with only 1 and 3 has lost a mark."""
    orders: dict[str, set[int]] = defaultdict(set)
    first_pages: dict[str, int] = {}
    for number, grid in grids.items():
        for visit, mark in (marked for row in grid.rows for marked in row.marks.items()):
            if order := re.match(r"\d+", mark):
                orders[visit.text].add(int(order[0]))
                first_pages.setdefault(visit.text, number)
    gaps = {visit: set(range(1, max(found))) - found for visit, found in orders.items()}
    if sum(map(bool, gaps.values())) > len(gaps) / 2:
        return
    names = _visit_names(list(gaps))
    for heading, missing in gaps.items():
        if missing:
            message = "Visits of the time and events table lack order numbers, so they may lack forms"
            items = [f"{order} at {names[heading]}" for order in sorted(missing)]
            place = replace(at, page=first_pages[heading] + 1)
            findings.warning("acrf.time-and-events", message, place, REMEDY, items)


def _schedule(grids: dict[int, PrintedGrid], at: Location) -> Schedule:
    schedule = Schedule("the time and events table")
    names = _visit_names([visit.text for grid in grids.values() for visit in grid.columns.visits])
    for name in names.values():
        schedule.visit(name)
    for number, grid in grids.items():
        for row in grid.rows:
            for visit in row.marks:
                schedule.add(names[visit.text], row.name.text, row.short_name, at=replace(at, page=number + 1))
    return schedule


def _visit_names(headings: list[str]) -> dict[str, str]:
    """Gives "Week 2" for "Week 2 (W2) [S]". The short name stays where two visits have one title."""
    whole = {heading: KIND.sub("", heading) for heading in headings}
    titles = {heading: SHORT_NAME.sub("", name) if name != heading else name for heading, name in whole.items()}
    namesakes = defaultdict(set)
    for heading, title in titles.items():
        namesakes[visit_key(title)].add(visit_key(whole[heading]))
    return {
        heading: title if len(namesakes[visit_key(title)]) == 1 else whole[heading] for heading, title in titles.items()
    }
