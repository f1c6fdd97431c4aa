"""Telling from its folder whether a file is the next version of a stored one."""

import re
from contextlib import suppress
from datetime import datetime

# What tells one delivery of a folder from the next: a date, v2, delivery 3, or the (2) of a second download.
# Leaves `site101` and `dev2`.
EDITION = re.compile(
    r"20\d\d[-_.]?\d\d([-_.]?\d\d)?|\d\d?[a-z]{3}20\d\d|\(\d+\)"
    r"|(?<![a-z])(v|version|rev|delivery|transfer|run)[-_ .]?\d+(\.\d+)*"
)
# Folders that hold other copies of a study's files. Takes `old` and `tables_qc`. Leaves `gold` and `latest`.
ASIDE = re.compile(
    r"(?<![a-z])(old(er)?|prev(ious)?|prior|archived?|backups?|bak|drafts?|superseded|obsolete|te?mp|dev|test"
    r"|qc|val(idation)?|verification)(?![a-z])"
)


def is_same_place(uploaded: str, stored: str) -> bool:
    """Whether the folders are one, dropped from another level or delivered again.

    Takes `study/tables` for `tables`, `tlf_2026-02-01` for `tlf_2026-01-05`, and no folder for any.
    Leaves `qc` and `prod`, `old/tables` and `tables`, `site101` and `site102`.
    """
    if not uploaded:
        return True
    shorter, longer = sorted([_parts(uploaded), _parts(stored)], key=len)
    above = longer[: len(longer) - len(shorter)]
    return above + shorter == longer and not any(map(ASIDE.search, above))


def is_earlier_delivery(uploaded: str, stored: str) -> bool:
    """Takes `tlf_2026-01-01` against `tlf_01mar2026`, and `v2` against `v10`. Leaves `tlf` against either."""
    for date, stored_date in zip(reversed(_dates(uploaded)), reversed(_dates(stored)), strict=False):
        precision = min(len(date), len(stored_date))  # a month against a day
        if date[:precision] != stored_date[:precision]:
            return date < stored_date
    for number, stored_number in zip(reversed(_numbers(uploaded)), reversed(_numbers(stored)), strict=False):
        if number != stored_number:
            return number < stored_number
    return False


def _editions(folder: str) -> list[str]:
    return [found[0] for found in EDITION.finditer(folder.casefold())]


def _dates(folder: str) -> list[tuple[int, ...]]:
    dates: list[tuple[int, ...]] = []
    for edition in _editions(folder):
        if parts := re.fullmatch(r"(20\d\d)\D?(\d\d)\D?(\d\d)?", edition):
            dates.append(tuple(int(part) for part in parts.groups() if part))
        with suppress(ValueError):
            dates.append(datetime.strptime(edition, "%d%b%Y").timetuple()[:3])
    return dates


def _numbers(folder: str) -> list[tuple[int, ...]]:
    numbered = [edition for edition in _editions(folder) if edition[0].isalpha()]
    return [tuple(map(int, re.findall(r"\d+", edition))) for edition in numbered]


def _parts(folder: str) -> list[str]:
    parts = (EDITION.sub("", part).strip("-_. ") for part in folder.casefold().split("/"))
    return [part for part in parts if part]
