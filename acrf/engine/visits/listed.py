"""Visits that each form lists at its head, as in "Visits: Screening, Week 2"."""

import re

from acrf.engine.crf.header import values_of
from acrf.engine.crf.pages import Page, is_below
from acrf.engine.forms.model import Piece, copies_of
from acrf.engine.visits.schedule import Schedule
from submissions.formats.pdf.reading.baselines import LINES_AT_THE_HEAD

# "Visits:" and "Collected at visits:", but not "Adverse events:" or "Number of visits:".
LABEL = re.compile(
    r"(?:\w+ (?:in|at|for|to) )?(?:study )?(?:visit|event|folder|time ?point)(?:s|\(s\)) ?: ?(.*)",
    re.I,
)
COMMA = re.compile(r"[,;](?![^()]*\))")  # not that of "Visit 2 (Day 1, predose)"


def listed_visits(pages: list[Page], pieces: list[Piece]) -> Schedule | None:
    """None unless most forms have such a list."""
    copies = copies_of(pieces)
    lists = {copy: visits for copy in copies if (visits := _list_on(pages[copy.first.page], copy.first))}
    if len(lists) <= len(copies) / 2:
        return None
    schedule = Schedule("the list of visits at each form's head")
    for visit in _in_one_order(list(lists.values())):
        schedule.visit(visit)
    for copy, visits in lists.items():
        for visit in visits:
            schedule.add(visit, copy.form, page=copy.first.page)
    return schedule


def _list_on(page: Page, piece: Piece) -> list[str]:
    """Below the form's heading, since a page may hold several forms. The list may wrap."""
    lines = [line for line in page.from_top if line.top >= piece.top]
    for number, line in enumerate(lines[:LINES_AT_THE_HEAD]):
        if text := next(values_of(LABEL, [line]), ""):
            for above, below in zip(lines[number:], lines[number + 1 :], strict=False):
                may_wrap = "," in text or ";" in text
                if not may_wrap or not is_below(above, below) or re.search(r"[:?]|__|\.$", below.text):
                    break
                text += f" {below.text}"
            return [visit.strip() for visit in COMMA.split(text) if visit.strip()]
    return []


def _in_one_order(lists: list[list[str]]) -> list[str]:
    """The longest list first. A visit that it lacks goes before the next that is known from its list."""
    order: list[str] = []
    for visits in sorted(lists, key=len, reverse=True):
        for number, visit in enumerate(visits):
            if visit not in order:
                later = (order.index(name) for name in visits[number:] if name in order)
                order.insert(next(later, len(order)), visit)
    return order
