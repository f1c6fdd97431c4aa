"""People who were added in the browser, and whom a later FDF lists too."""

import re

from bimo.engine.fdf.amounts import parse_amount
from bimo.engine.fdf.contacts import DEGREES, TITLE
from bimo.engine.fdf.workbook import Cells, is_principal
from submissions.engine.findings import Findings
from submissions.engine.text import nearest, to_ascii

ALIKE = 88  # of 100: a letter or two in a whole name
FILLED_IN = ("Middle Name", "Phone", "Fax", "Email")


def name_of(person: Cells) -> str:
    return f"{person['First Name'].text} {person['Last Name'].text}".strip()


def _words(person: Cells) -> list[str]:
    names = (DEGREES.sub("", TITLE.sub("", person[field].text)) for field in ("First Name", "Last Name"))
    return re.findall(r"\w+", to_ascii(" ".join(names)).casefold())


def is_same_person(one: Cells, other: Cells) -> bool:
    """Takes `Dr. Karl Weber` for `WEBER, Karl`. Leaves `K. Weber`, and Karl A. Weber beside Karl B. Weber."""
    initials = {person["Middle Name"].text[:1].casefold() for person in (one, other)} - {""}
    return len(initials) < 2 and sorted(_words(one)) == sorted(_words(other)) != []


def may_be_same_person(one: Cells, other: Cells) -> bool:
    """Takes `K. Weber` and `Carl Weber` for `Karl Weber`. Leaves `Anna Weber`, and differing middle initials."""
    initials = {person["Middle Name"].text[:1].casefold() for person in (one, other)} - {""}
    shorter, longer = sorted([_words(one), _words(other)], key=lambda words: len("".join(words)))
    if len(initials) > 1 or not shorter:
        return False
    is_abridged = all(word in longer or word in (whole[0] for whole in longer) for word in shorter)
    return is_abridged or bool(nearest(" ".join(shorter), [" ".join(longer)], cutoff=ALIKE))


def count_once(added: Cells, listed: Cells, site: str, findings: Findings) -> None:
    """The FDF's row stands, and what it leaves blank is taken from the added person."""
    typed = added["Amount"]
    written = " + ".join(cell.text for cell in listed.amounts if cell.text)
    message = f"Site {site}: {name_of(added)} was added on the FDF page and is also in the FDF, and counts once."
    if typed.text and not written:
        listed["Amount"] = typed
        message += f" The FDF gives no amount, so the added “{typed.text}” is used."
    elif typed.text and (parse_amount(typed.text) or typed.text) != (parse_amount(written) or written):
        message += f" The FDF's amount “{written}” is used, not the added “{typed.text}”."
    if is_principal(added) != is_principal(listed) and listed["Role"].text:
        message += f" The FDF's role “{listed['Role'].text}” is used."
    for field in FILLED_IN:
        if added[field].text and not listed[field].text:
            listed[field] = added[field]
    remedy = "Open the site on the FDF page, check it and save it."
    findings.warning("fdf.person-twice", message, added["Last Name"].at, remedy)


def report_alike(added: Cells, other: Cells, site: str, findings: Findings) -> None:
    message = (
        f"Site {site}: {name_of(added)}, who was added on the FDF page, may be the same person as {name_of(other)}."
        " Both are counted."
    )
    remedy = "On the FDF page, remove one of them, or give each a middle initial."
    findings.warning("fdf.person-alike", message, added["Last Name"].at, remedy)
