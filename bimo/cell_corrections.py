"""What one step in the FDF's table makes of a site's corrections. Those of its other cells stay as they are."""

from bimo.engine.fdf.corrections import ADDED, REMOVED, Correction, correction_at, people_by_key
from bimo.engine.fdf.entries import PERSON_FIELDS, SITE_FIELDS, Cell, Cells, is_principal
from bimo.site_forms import TOO_LONG, SiteAsRead, as_refusal, free_key, is_refused, is_too_long
from submissions.engine.findings import Findings
from submissions.engine.text import tidy

Corrections = list[Correction]


class Refused(Exception):
    """With the words to show at the field."""


class SiteCorrections:
    """Each step returns all of the site's corrections, or raises Refused. `person` is blank for the site itself."""

    def __init__(self, site: SiteAsRead, saved: Corrections):
        self.site = site
        self.saved = saved
        self.entry, people = site.corrected(saved, Findings())
        self.now = {"": self.entry.cells, **people}
        self.as_read = {"": site.entry.cells, **people_by_key(site.entry)}

    def typing(self, person: str, field: str, text: str) -> Corrections:
        """Typing in a part of a split accepts its other parts."""
        cells = self._cells(person)
        if field not in [*(PERSON_FIELDS if person else SITE_FIELDS), *cells.further]:
            raise Refused("That cell is not in the table. Load the page again.")
        texts = self._proposed(person) if cells[field].is_proposal else {}
        corrections = self._with(person, texts | {field: tidy(text)})
        if tidy(text) != self._original(person)[field].text or person.startswith(ADDED):
            self._check(corrections, person, field, tidy(text))
        return corrections

    def accepting(self, person: str) -> Corrections:
        return self._with(person, self._proposed(person))

    def putting_back(self, person: str, field: str) -> Corrections:
        """Once no part of a split differs from the proposal, it is a proposal again."""
        original, cells = self._original(person), self._cells(person)
        if not original[field].is_proposal:
            return self._without(person, [field])
        parts = [name for name, cell in original.items() if cell.is_proposal]
        if any(cells[name].text != original[name].text for name in parts if name != field):
            return self._with(person, {field: original[field].text})
        return self._without(person, parts)

    def adding(self, last_name: str) -> Corrections:
        person = free_key({correction["person"] for correction in self.saved})
        corrections = self._with(person, {"Role": self._role_to_add(), "Last Name": tidy(last_name)})
        self._check(corrections, person, "Last Name", tidy(last_name))
        return corrections

    def removing(self, person: str) -> Corrections:
        if not person:
            raise Refused("Only a person can be removed.")
        cells = self._cells(person)
        return self._without(person, list(cells)) if person.startswith(ADDED) else self._with(person, {REMOVED: "Y"})

    def _role_to_add(self) -> str:
        """Where no row gives a role the first person is the principal investigator, and one role would end that."""
        in_rows = [person for person in self.entry.people if not person.is_beside]
        if in_rows and not any(person["Role"].text for person in in_rows):
            return ""
        return "Sub-Investigator" if any(map(is_principal, in_rows)) else "Principal Investigator"

    def _cells(self, person: str) -> Cells:
        if person not in self.now:
            raise Refused("That person is not in the table. Load the page again.")
        return self.now[person]

    def _original(self, person: str) -> Cells:
        return self.as_read.get(person, Cells())

    def _proposed(self, person: str) -> dict[str, str]:
        return {name: cell.text for name, cell in self._cells(person).items() if cell.is_proposal}

    def _without(self, person: str, fields: list[str]) -> Corrections:
        return [saved for saved in self.saved if saved["person"] != person or saved["field"] not in fields]

    def _with(self, person: str, texts: dict[str, str]) -> Corrections:
        """One that is corrected again keeps its place, since added people stand in the order of their corrections."""
        original = self._original(person)
        by_place = {(saved["person"], saved["field"]): saved for saved in self.saved}
        for field, text in texts.items():
            if text != original[field].text or original[field].is_proposal:
                by_place[person, field] = {"person": person, "field": field, "was": original[field].text, "now": text}
            else:
                by_place.pop((person, field), None)
        return list(by_place.values())

    def _check(self, corrections: Corrections, person: str, field: str, text: str) -> None:
        """Only the typed field is judged: between two steps, a site may have no principal investigator."""
        if is_too_long(field, text):
            raise Refused(TOO_LONG)
        if person.startswith(ADDED) and field == "Last Name" and not text:
            raise Refused("Give the last name.")
        at = correction_at(self.site.number, person, field)
        for finding in self.site.findings_with(corrections):
            makes_a_second = finding.code == "fdf.two-principals" and field == "Role" and self._is_principal(text)
            makes_a_twin = finding.code == "fdf.person-twice" and person not in self._people_with(corrections)
            if (finding.location == at and is_refused(finding)) or makes_a_second or makes_a_twin:
                raise Refused(as_refusal(finding, self.site.number))

    def _people_with(self, corrections: Corrections) -> list[str]:
        return ["", *self.site.corrected(corrections, Findings())[1]]

    @staticmethod
    def _is_principal(role: str) -> bool:
        return is_principal(Cells(Role=Cell(role)))
