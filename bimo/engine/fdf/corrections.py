"""Corrections made in the browser. Each holds only while the FDF still says what it corrected."""

from collections import Counter
from functools import partial
from itertools import filterfalse
from typing import Any, NamedTuple

from bimo.engine.fdf.added_people import count_once, is_same_person, may_be_same_person, report_alike
from bimo.engine.fdf.amounts import parse_amount
from bimo.engine.fdf.columns import Use
from bimo.engine.fdf.disclosures import read_disclosure
from bimo.engine.fdf.entries import Cell, Cells, SiteEntry, name_of
from bimo.engine.fdf.renumbering import is_renumbering
from submissions.engine.findings import Findings, Location
from submissions.engine.text import nearest

ADDED = "Added person "
REMOVED = "Removed"
BEHIND_AMOUNT = tuple(f"{use}: " for use in (Use.PART, Use.FORM, Use.INTEREST))
Correction = dict[str, Any]  # site, person (blank for the site itself), field, was, now


def people_by_key(entry: SiteEntry) -> dict[str, Cells]:
    """By name as the FDF has it, which outlasts a change in the order of its rows."""
    seen: Counter[str] = Counter()
    people = {}
    for person in entry.people:
        name = f"{person['Last Name'].text}, {person['First Name'].text}"
        seen[name] += 1
        people[name if seen[name] == 1 else f"{name} ({seen[name]})"] = person
    return people


def correction_at(site: str, person: str, field: str) -> Location:
    """Where a corrected value stands, which is not in the workbook."""
    whose = f"{person.strip(', ')}: " if person else ""
    return Location(f"Correction of site {site} on the FDF page ({whose}{field})")


def correct_site(entry: SiteEntry, corrections: list[Correction], findings: Findings) -> dict[str, Cells]:
    """Change the entry in place. Returns its people by key, with those who were removed."""
    people, outdated = people_by_key(entry), []
    for correction in filterfalse(is_renumbering, corrections):
        site, key, field = correction["site"], correction["person"], correction["field"]
        cells = _cells_meant(key, entry, people)
        if cells is not None and _still_holds(correction, cells):
            cells[field] = Cell(correction["now"], correction_at(site, key, field), is_corrected=True)
        elif correction["now"] != correction["was"]:  # a split that was only confirmed loses nothing
            outdated.append(correction)
    if corrections:
        _merge_added(people, corrections[0]["site"], findings)
    for correction in outdated:
        remedy = "On the FDF page, choose Correct site, check its values and save them."
        findings.warning("fdf.correction-outdated", _why_outdated(correction, entry, people), remedy=remedy)
    entry.people = [person for person in people.values() if not person[REMOVED].text]
    _check_not_added_twice(entry, findings)
    return people


def _cells_meant(key: str, entry: SiteEntry, people: dict[str, Cells]) -> Cells | None:
    """The site's or the person's. An added person's are made here. None if the FDF has lost the person."""
    if not key:
        return entry.cells
    if key.startswith(ADDED):
        return people.setdefault(key, Cells())
    return people.get(key)


def _merge_added(people: dict[str, Cells], site: str, findings: Findings) -> None:
    """Take out those who were added and whom the FDF now lists."""
    counted = {key: person for key, person in people.items() if not person[REMOVED].text}
    listed = [person for key, person in counted.items() if not key.startswith(ADDED)]
    kept: list[Cells] = []
    for key, added in counted.items():
        if not key.startswith(ADDED):
            continue
        if same := next(filter(partial(is_same_person, added), listed), None):
            count_once(people.pop(key), same, site, findings)
            continue
        if alike := next(filter(partial(may_be_same_person, added), listed + kept), None):
            report_alike(added, alike, site, findings)
        kept.append(added)


def _why_outdated(correction: Correction, entry: SiteEntry, people: dict[str, Cells]) -> str:
    """What was corrected, and what is used instead."""
    key, field = correction["person"], correction["field"]
    person = key.strip(", ") or "a person with no name"
    whose = f" for {person}" if key else ""
    what = f"removal of {person}" if field == REMOVED else f"correction of {field} to “{correction['now']}”{whose}"
    lost = f"Site {correction['site']}: the {what} no longer applies."
    if not key or key in people:
        return f"{lost} The FDF has changed, and {_in_use(people[key] if key else entry.cells, field)} is used."
    near = nearest(key, [name for name in people if not name.startswith(ADDED)], cutoff=80)
    if not near:
        return f"{lost} The FDF no longer has that name, so nothing is used for it."
    closest = people[near[0]]
    outcome = "who is counted" if field == REMOVED else f"for whom {_in_use(closest, field)} is used"
    return f"{lost} The FDF no longer has that name. It has {name_of(closest)}, {outcome}."


def _in_use(cells: Cells, field: str) -> str:
    used = cells.amounts if field == "Amount" else [cells[field]]
    return " with ".join(f"“{cell.text}”" for cell in used if cell.text) or "a blank"


def _check_not_added_twice(entry: SiteEntry, findings: Findings) -> None:
    """Someone added on the FDF page may also stand in a sub-investigator's columns."""
    beside = [parse_amount(cell.text) for person in entry.people if person.is_beside for cell in person.amounts]
    for person in entry.people:
        amount = parse_amount(person["Amount"].text)
        is_added = person["Last Name"].is_corrected and not person.is_beside
        if is_added and amount and amount.low and amount in beside:
            message = f"Site {entry.id.text}: “{person['Amount'].text}” is also in a sub-investigator's column."
            findings.warning("fdf.amount-repeated", message, person["Amount"].at, "Remove one if it counts twice.")


def _still_holds(correction: Correction, cells: Cells) -> bool:
    """A correction of Amount is of the person's whole amount, also where its column is now one of several."""
    field = correction["field"]
    texts = [cells[field].text]
    if field == "Amount":
        texts += [cell.text for cell in cells.of_use(Use.INTEREST).values() if cell.text]
        if not cells[field].text:
            texts += [cell.text for cell in cells.amounts]
    return cells[field].text == correction["now"] or correction["was"] in texts


def apply_corrections(
    entries: dict[str, SiteEntry], corrections: list[Correction], sites: list[str], findings: Findings
) -> None:
    for site in sites:
        of_site = [correction for correction in corrections if correction["site"] == site]
        if all(map(is_renumbering, of_site)):  # a number alone does not stand for rows that the FDF has lost
            continue
        entry = entries.setdefault(site, SiteEntry(Cell(site)))
        people = correct_site(entry, of_site, findings)
        if any(cell.is_corrected for cells in [entry.cells, *people.values()] for cell in cells.values()):
            findings.note("fdf.corrected", "Corrections made in the browser apply to sites", items=[site])


class Change(NamedTuple):
    site: str
    person: str  # blank for the site itself
    field: str
    was: str
    now: str


def changes(old: list[SiteEntry], new: list[SiteEntry]) -> list[Change]:
    """What differs between two uploads. Where their columns of amounts differ, it is each person's whole amount."""
    as_whole = _amount_columns(old) != _amount_columns(new)
    before, after = _texts_by_place(old, as_whole), _texts_by_place(new, as_whole)
    compared = (Change(*place, was=before.get(place, ""), now=after.get(place, "")) for place in after | before)
    return [change for change in compared if change.was != change.now]


def _amount_columns(entries: list[SiteEntry]) -> set[str]:
    return {name for entry in entries for person in entry.people for name in person if name.startswith(BEHIND_AMOUNT)}


def _with_whole_amount(person: Cells) -> Cells:
    """An amount that cannot be read is compared as it was written."""
    if any(parse_amount(cell.text) is None for cell in person.filled_amounts):
        return person
    others = {name: cell for name, cell in person.items() if not name.startswith(BEHIND_AMOUNT)}
    return Cells(others, Amount=Cell(read_disclosure(person, "", Findings()).amount.written))


def _texts_by_place(entries: list[SiteEntry], as_whole: bool) -> dict[tuple[str, str, str], str]:
    """By site, person and field."""
    return {
        (entry.id.text, person, field): cell.text
        for entry in entries
        for person, cells in {"": entry.cells, **people_by_key(entry)}.items()
        for field, cell in (_with_whole_amount(cells) if person and as_whole else cells).items()
    }
