"""People who were added in the browser, and whom a later FDF lists too."""

import re

from bimo.engine.fdf.amounts import parse_amount
from bimo.engine.fdf.contacts import DEGREES, TITLE
from bimo.engine.fdf.entries import Cells, is_principal, name_of
from submissions.engine.findings import Findings
from submissions.engine.text import nearest, to_ascii

ALIKE = 88  # of 100: a letter or two in a whole name
FILLED_IN = ("Middle Name", "Phone", "Fax", "Email")


def _words(person: Cells) -> list[str]:
    names = (DEGREES.sub("", TITLE.sub("", person[field].text)) for field in ("First Name", "Last Name"))
    return re.findall(r"\w+", to_ascii(" ".join(names)).casefold())


def _initials_differ(one: Cells, other: Cells) -> bool:
    initials = {person["Middle Name"].text[:1].casefold() for person in (one, other)} - {""}
    return len(initials) > 1


def is_same_person(one: Cells, other: Cells) -> bool:
    """Takes `Dr. Karl Weber` for `WEBER, Karl`. Leaves `K. Weber`, and Karl A. Weber beside Karl B. Weber."""
    words = sorted(_words(one))
    return bool(words) and words == sorted(_words(other)) and not _initials_differ(one, other)


def may_be_same_person(one: Cells, other: Cells) -> bool:
    """Takes `K. Weber` and `Carl Weber` for `Karl Weber`. Leaves `Anna Weber`, and differing middle initials."""
    shorter, longer = sorted([_words(one), _words(other)], key=lambda words: len("".join(words)))
    if _initials_differ(one, other) or not shorter:
        return False
    first_letters = [word[0] for word in longer]
    is_abridged = all(word in longer or word in first_letters for word in shorter)
    return is_abridged or bool(nearest(" ".join(shorter), [" ".join(longer)], cutoff=ALIKE))


def count_once(added: Cells, listed: Cells, site: str, findings: Findings) -> None:
    """The FDF's row stands, and what it leaves blank is taken from the added person."""
    message = f"Site {site}: {name_of(added)} was added on the FDF page and is also in the FDF, and counts once."
    typed = added["Amount"].text
    written = " + ".join(cell.text for cell in listed.filled_amounts)
    if typed and not written:
        listed["Amount"] = added["Amount"]
        message += f" The FDF gives no amount, so the added “{typed}” is used."
    elif typed and not _is_same_amount(typed, written):
        message += f" The FDF's amount “{written}” is used, not the added “{typed}”."
    if is_principal(added) != is_principal(listed) and listed["Role"].text:
        message += f" The FDF's role “{listed['Role'].text}” is used."
    for field in FILLED_IN:
        if added[field].text and not listed[field].text:
            listed[field] = added[field]
    remedy = "On the FDF page, choose Correct site, check its values and save them."
    findings.warning("fdf.person-twice", message, added["Last Name"].at, remedy)


def _is_same_amount(typed: str, written: str) -> bool:
    """Takes `5k` for `$5,000`. Texts that cannot be read must be the very same."""
    amount = parse_amount(typed)
    return amount == parse_amount(written) if amount else typed == written


def report_alike(added: Cells, other: Cells, site: str, findings: Findings) -> None:
    message = (
        f"Site {site}: {name_of(added)}, who was added on the FDF page, may be the same person as {name_of(other)}."
        " Both are counted."
    )
    remedy = "On the FDF page, remove one of them, or give each a middle initial."
    findings.warning("fdf.person-alike", message, added["Last Name"].at, remedy)
