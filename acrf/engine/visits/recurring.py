"""Visits that no word gives away, as in "Surgery: Vitals" and "Vitals Week 2": the other headings are the evidence."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from acrf.engine.crf.names import VERSION, key, unnumbered
from acrf.engine.forms.model import Piece
from acrf.engine.visits.schedule import visit_key

SIGN = r" ?[–—:|] ?| ?- | -| / |, "
IN_BRACKETS = re.compile(r"(.+?) ?[(\[]([^()\[\]]+)[)\]]")
LONGEST = 150  # characters of a heading


class Place(NamedTuple):
    """Where the visit stands in a heading."""

    is_first: bool
    sign: str  # blank where only a space parts it from the form


class Split(NamedTuple):
    visit: str
    form: str
    place: Place


class Found(NamedTuple):
    splits: dict[Piece, Split]
    unsure: set[Piece]


def splits_of(heading: str) -> Iterator[Split]:
    """Every way to read it as a visit and a form. A version is no visit, and stays with the form."""
    if len(heading) <= LONGEST:
        heading = unnumbered(heading)
        title = VERSION.sub("", heading)
        for split in _splits_of_title(title):
            yield split._replace(form=split.form + heading.removeprefix(title))


def _splits_of_title(heading: str) -> Iterator[Split]:
    for between in re.finditer(f"{SIGN}| ", heading):
        before, after = heading[: between.start()], heading[between.end() :]
        sign = re.sub("[–—]", "-", between[0].strip())
        if _is_whole(before) and _is_whole(after):
            yield Split(before, after, Place(True, sign))
            yield Split(after, before, Place(False, sign))
    if found := IN_BRACKETS.fullmatch(heading):
        yield Split(found[2], found[1], Place(False, "("))


def _is_whole(part: str) -> bool:
    """Takes "Labs (Urine)". Leaves "Labs (First", "2" and the "(Urine)" that follows a name."""
    has_letters = any(map(str.isalpha, part))
    return has_letters and part.count("(") == part.count(")") and part[0] not in "(["


class _Column:
    """What the CRF's headings hold in one place."""

    def __init__(self, splits: dict[Piece, list[Split]], order: dict[Piece, int]):
        self.forms: dict[str, set[str]] = defaultdict(set)  # by visit
        self.visits: dict[str, set[str]] = defaultdict(set)  # by form
        self.positions: dict[str, set[int]] = defaultdict(set)  # by visit
        for piece, readings in splits.items():
            for split in readings:
                visit, form = visit_key(split.visit), key(split.form)
                self.forms[visit].add(form)
                self.visits[form].add(visit)
                self.positions[visit].add(order[piece])

    def shared(self, visit: str, others: set[str]) -> int:
        """How many of its forms stand with one of the `others` too."""
        return sum(bool(self.visits[form] & others - {visit}) for form in self.forms[visit])

    def is_a_run(self, visit: str) -> bool:
        positions = self.positions[visit]
        return max(positions) - min(positions) < len(positions)

    def is_a_schedule(self, visits: set[str]) -> bool:
        """Some visit has several forms, one of which comes again. Leaves "Vitamin D2" beside "Vitamin D3"."""
        return any(len(self.forms[visit]) > 1 and self.shared(visit, visits) for visit in visits)


def beside_known(forms: list[Piece], is_known: Callable[[str], bool], planned: set[str]) -> Found:
    """In a place where known visits stand, those and the parts that share their forms. `planned` are TV's keys."""
    found = Found({}, set())
    for place, splits, column in _by_place(forms):
        known = {visit_key(split.visit) for readings in splits.values() for split in readings if is_known(split.visit)}
        known |= planned & column.forms.keys()
        if not place.sign:
            known = _known_without_sign(column, known, planned)
        others = {visit for visit in column.forms.keys() - known if _shares_forms(column, visit, known, place)}
        sure = known | {visit for visit in others if not planned and _is_plainly_a_visit(column, visit, known)}
        _take(found, splits, known | others, sure)
    return found


def by_recurrence(forms: list[Piece]) -> Found:
    """With no known visit. "Surgery: Vitals" is then built like "Labs: Chemistry", so each is a guess."""
    for place, splits, column in _by_place(forms):
        runs = {visit for visit in column.forms if column.is_a_run(visit)}
        visits = {visit for visit in runs if column.shared(visit, runs)}
        if place.sign and column.is_a_schedule(visits):
            found = Found({}, set())
            _take(found, splits, visits, sure=set())
            return found
    return Found({}, set())


def _known_without_sign(column: _Column, known: set[str], planned: set[str]) -> set[str]:
    """Takes "Vitals Week 2" among its like. Leaves a lone "Pregnancy Follow-up" there."""
    recurring = {visit for visit in known if len(column.forms[visit]) > 1 or column.shared(visit, known)}
    is_planned = any(column.shared(visit, known) for visit in known & planned)
    return recurring | (known & planned) if is_planned or column.is_a_schedule(recurring) else set()


def _shares_forms(column: _Column, visit: str, known: set[str], place: Place) -> bool:
    """Takes "Discharge: Vitals" beside "Week 2: Vitals". With no sign, one "Vitals Standing" is too little."""
    shared = column.shared(visit, known)
    if not place.sign:
        return shared > 1 and column.is_a_run(visit)
    return shared > 1 or (shared == 1 and column.is_a_run(visit))


def _is_plainly_a_visit(column: _Column, visit: str, known: set[str]) -> bool:
    return column.is_a_run(visit) and column.shared(visit, known) > 1


def _take(found: Found, splits: dict[Piece, list[Split]], visits: set[str], sure: set[str]) -> None:
    """Of "Cycle 1 Day 8" and "Day 8", the longer."""
    for piece, readings in splits.items():
        fitting = [split for split in readings if visit_key(split.visit) in visits]
        if fitting and piece not in found.splits:
            split = max(fitting, key=lambda split: (visit_key(split.visit) in sure, len(split.visit)))
            found.splits[piece] = split
            if visit_key(split.visit) not in sure:
                found.unsure.add(piece)


def _by_place(forms: list[Piece]) -> Iterator[tuple[Place, dict[Piece, list[Split]], _Column]]:
    """Those with a sign come first."""
    order = {piece: n for n, piece in enumerate(forms)}
    places: dict[Place, dict[Piece, list[Split]]] = defaultdict(lambda: defaultdict(list))
    for piece in forms:
        for split in splits_of(piece.form):
            places[split.place][piece].append(split)
    for place in sorted(places, key=lambda place: (not place.sign, -len(places[place]), not place.is_first)):
        yield place, places[place], _Column(places[place], order)
