"""The spec's Footnotes sheet: notes for one listing, one site or one subject."""

from dataclasses import dataclass

import pandas as pd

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
    listing = _listing_meant(row, numbers)
    site = match_ids([row["Site"]], study.sites).get(row["Site"], "")
    if row["Site"] and not site:
        raise _unknown(row, "Site", study.sites)
    if not row["Subject"]:
        return Note(listing, site, "", row["Text"])
    subject = _subject_meant(row, study, site)
    return Note(listing, subject["SITEID"], subject["USUBJID"], row["Text"])


def _listing_meant(row: SpecRow, numbers: list[str]) -> str:
    listing = row["Listing"].lower()
    if len(listing) > 1:  # a letter alone is the whole topic
        listing = listing_number(listing) or listing
    if listing and not any(listing in (number, number[0]) for number in numbers):
        raise _unknown(row, "Listing", numbers)
    return listing


def _subject_meant(row: SpecRow, study: Study, site: str) -> pd.Series:
    """By USUBJID, or else by SUBJID, which may need its site to be of one subject."""
    subjects, records = study.subjects, study.data[SUBJECTS]
    is_meant = subjects["USUBJID"] == row["Subject"]
    if not is_meant.any() and records.has("SUBJID"):
        is_meant = records.variable("SUBJID").text() == row["Subject"]
    if site:
        is_meant &= subjects["SITEID"] == site
    found = subjects[is_meant]
    if len(found) != 1:
        raise _unknown(row, "Subject", subjects["USUBJID"].tolist())
    return found.iloc[0]


def _unknown(row: SpecRow, column: str, choices: list[str]) -> Refusal:
    message = f"There is no such {column.lower()} as “{row[column]}”, so the footnote is not printed."
    remedy = did_you_mean(row[column], choices, "Correct the cell.")
    return Refusal("spec.footnote", message, row.at(column), remedy)
