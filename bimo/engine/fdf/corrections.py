"""Corrections made in the browser. Each holds only while the FDF still says what it corrected."""

from collections import Counter
from typing import Any

from bimo.engine.fdf.workbook import Cell, Cells, SiteEntry
from submissions.formats.findings import Findings

ADDED = "Added person "
REMOVED = "Removed"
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


def correct_site(entry: SiteEntry, corrections: list[Correction], findings: Findings) -> dict[str, Cells]:
    """Change the entry in place. Returns its people by key, with those who were removed."""
    people = people_by_key(entry)
    for each in corrections:
        key, field = each["person"], each["field"]
        cells = people.setdefault(key, Cells()) if key.startswith(ADDED) else people.get(key) if key else entry.cells
        if cells is not None and cells[field].text in (each["was"], each["now"]):
            cells[field] = Cell(each["now"], cells[field].at)
        else:
            message = "The FDF has changed since these were corrected, so the FDF's value is used"
            remedy = "Open the site on the FDF page, check it and save it."
            findings.warning(
                "fdf.correction-outdated", message, remedy=remedy, items=[f"site {each['site']} ({field})"]
            )
    entry.people = [person for person in people.values() if not person[REMOVED].text]
    return people


def apply_corrections(
    entries: dict[str, SiteEntry], corrections: list[Correction], sites: list[str], findings: Findings
) -> None:
    for site in sites:
        if own := [each for each in corrections if each["site"] == site]:
            correct_site(entries.setdefault(site, SiteEntry(Cell(site))), own, findings)
            findings.note("fdf.corrected", "Corrections made in the browser apply to sites", items=[site])


def changes(old: list[SiteEntry], new: list[SiteEntry]) -> list[tuple[str, str, str, str, str]]:
    """What differs between two uploads: site, person, field, old value and new."""

    def flat(entries: list[SiteEntry]) -> dict[tuple[str, str, str], str]:
        return {
            (entry.id.text, person, field): cell.text
            for entry in entries
            for person, cells in {"": entry.cells, **people_by_key(entry)}.items()
            for field, cell in cells.items()
        }

    before, after = flat(old), flat(new)
    pairs = ((key, before.get(key, ""), after.get(key, "")) for key in {**after, **before})
    return [(*key, was, now) for key, was, now in pairs if was != now]
