"""The spec's Footnotes sheet: notes for one listing, one site or one subject."""

from dataclasses import dataclass

from bimo.engine.listings.choosing.numbers import listing_number
from bimo.engine.spec.sheets import SpecRow
from bimo.engine.study.identifiers import match_ids
from bimo.engine.study.model import Study
from bimo.engine.study.records import SUBJECTS
from submissions.engine.findings import Refusal
from submissions.engine.text import did_you_mean


@dataclass(frozen=True)
class Note:
    listing: str  # a number, a topic's letter, or blank for all
    site: str
    subject: str
    text: str

    def is_for(self, number: str, site: str) -> bool:
        return self.listing in ("", number, number[0]) and self.site in ("", site)


def read_footnotes(study: Study, numbers: list[str]) -> list[Note]:
    notes = []
    for row in study.spec["Footnotes"]:
        with study.findings.carry_on():
            notes.append(_note(row, study, numbers))
    return [note for note in notes if note.text]


def _note(row: SpecRow, study: Study, numbers: list[str]) -> Note:
    def unknown(column: str, choices: list[str]) -> Refusal:
        message = f"There is no such {column.lower()} as “{row[column]}”, so the footnote is not printed."
        return Refusal(
            "spec.footnote", message, row.at(column), did_you_mean(row[column], choices, "Correct the cell.")
        )

    written = row["Listing"].lower()
    listing = written if len(written) < 2 else listing_number(written) or written
    if listing and not any(listing in (number, number[0]) for number in numbers):
        raise unknown("Listing", numbers)
    site = match_ids([row["Site"]], study.sites).get(row["Site"], "")
    if row["Site"] and not site:
        raise unknown("Site", study.sites)
    if not row["Subject"]:
        return Note(listing, site, "", row["Text"])
    subjects, short = study.subjects, study.data[SUBJECTS]
    is_meant = subjects["USUBJID"] == row["Subject"]
    if not is_meant.any() and short.has("SUBJID"):
        is_meant = short.variable("SUBJID").text() == row["Subject"]
    found = subjects[is_meant & ((subjects["SITEID"] == site) | (not site))]
    if len(found) != 1:
        raise unknown("Subject", subjects["USUBJID"].tolist())
    return Note(listing, found["SITEID"].iloc[0], found["USUBJID"].iloc[0], row["Text"])
