"""Telling from its folder whether a file is the next version of a stored one."""

import re

# What tells one delivery of a folder from the next: a date, v2, delivery 3, or the (2) of a second download.
EDITION = re.compile(
    r"20\d\d[-_.]?\d\d([-_.]?\d\d)?|\d\d?[a-z]{3}20\d\d|\(\d+\)"
    r"|(?<![a-z])(v|version|rev|delivery|transfer|run)[-_ .]?\d+(\.\d+)*"
)
# Folders that hold other copies of a study's files.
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


def _parts(folder: str) -> list[str]:
    parts = (EDITION.sub("", part).strip("-_. ") for part in folder.casefold().split("/"))
    return [part for part in parts if part]
