"""Checking names, phone numbers, emails and addresses. Each check returns what is fit to submit."""

import re
from typing import NamedTuple

from bimo.engine.fdf.entries import Cell, is_ditto
from bimo.engine.fdf.phrases import says
from submissions.engine.findings import Findings

# Takes the start of `Prof. Dr. med. Weber`. Leaves `Drake`.
TITLE = re.compile(
    r"(?i)^((dr|dra|dre|drs|doctor|dott|dott\.ssa|prof|professor|assoc|associate|asst|mr|mrs|ms|miss|mme|pd|priv\.?-doz)"
    r"(\.-?\s*|\s+|$)((med|dent|habil|hab|rer|nat)\b\.?\s*)*)+"
)
DEGREE = (
    r"M\.?\s?D|D\.O|R\.?N|N\.P|PA-C|MPH|MBA|MHS|MSN|BSN|DDS|DMD|DPM|DNP|FNP|APRN|CCRC|(FAC|FAA|FRC|MRC|FRAC)[A-Z]{1,3}|FESC"
    r"|(?i:Ph\.?\s?D|Pharm\.?\s?D|M\.?B\.?B\.?S|MB\s?ChB|MBBCh|[MBD]\.?Sc|DPhil)"
)
# Takes the end of `Brown, MD, PhD` and of `Brown, MA`. Leaves `Lin MA`.
DEGREES = re.compile(rf"([\s,/(]+({DEGREE}|(?<=, )(DO|MS|MA|BA|BS|NP|PA)|(?<=[a-z] )DO|(?i:dr|prof))\.?\)?)+$")
SUFFIX = re.compile(r"(?i),\s*(jr|sr|ii|iii|iv)\.?$")
# Takes `Lee and Park` and `Lee (retired)`. Leaves `O'Neil-Anderson`.
MORE_THAN_A_NAME = re.compile(r"[\d@;&/,?*#<>]|\sand\s|(?i:\((pi|sub|co|former|retired|left)\b)")
EMAIL = re.compile(r"[\w%+'&=-]+(\.[\w%+'&=-]+)*@([^\W_]([\w-]*[^\W_])?\.)+[^\W\d_]{2,}")
PHONE = re.compile(r"\d[\d\s().\-‐‑–/]*\d")
# What a spreadsheet makes of a number. Takes `1.6E+10`, `2024-01-02` and `-4545`. Leaves `617-555-0100`.
NOT_A_PHONE = re.compile(r"(?i)@|\de\+?\d|^\d{4}-\d\d-\d\d( 00:00:00)?$|^\d\d?/\d\d?/\d{4}$|^-")
LEAST_PHONE_DIGITS = 7


def is_stand_in(text: str) -> bool:
    return bool(text) and (says(text, "placeholder") or is_ditto(text))


def says_there_is_none(text: str) -> bool:
    """Takes `N/A`, `none` and a dash. Leaves `TBD` and a ditto mark."""
    return says(text, "empty", "there_is_none") and not is_ditto(text) and "?" not in text


def _is_name_like_a_placeholder(text: str, other_name: str) -> bool:
    """Takes `Na` beside `Li`. Leaves `N/A`, and `Na` beside `TBD` or a blank."""
    if not other_name or is_stand_in(other_name):
        return False
    return text.isalpha() and says(text, "also_a_name")


class Checker(NamedTuple):
    who: str  # the site, or the site and the person
    findings: Findings

    def given(self, cell: Cell, what: str, is_optional: bool = False) -> str:
        """The text, unless it only stands in for one."""
        if not is_stand_in(cell.text):
            return cell.text
        if not (is_optional and says_there_is_none(cell.text)):
            fault = "refers to another cell" if is_ditto(cell.text) else "is a placeholder"
            self._warn("fdf.placeholder", cell, what, f"{fault}, so it is left out", "Write it out, or leave it blank.")
        return ""

    def name(self, cell: Cell, what: str, other_name: str) -> str:
        """Takes the titles from `Dr. John` and `Brown, MD`. Leaves `Md. Rahman`, `Do`, `Na` and `King, Jr.`."""
        if _is_name_like_a_placeholder(cell.text, other_name):
            is_in_another_case = not cell.text.istitle() and cell.text.isupper() != other_name.isupper()
            if is_in_another_case:
                remedy = "If it stands for no name, give the real one."
                self._warn("fdf.placeholder", cell, what, "is kept, though it may be a placeholder", remedy)
            return cell.text
        written = self.given(cell, what)
        name = DEGREES.sub("", TITLE.sub("", written)).strip()
        if not name and says(written, "also_a_title"):
            return written
        if name != written:
            outcome = f"it is written “{name}”" if name else "it is left out"
            self._warn("fdf.name", cell, what, f"has a title or a degree, so {outcome}", "Write the name alone.")
        elif MORE_THAN_A_NAME.search(SUFFIX.sub("", name)):
            self._warn("fdf.name", cell, what, "holds more than one name, or is none", "Write the name alone.")
        return name

    def middle_name(self, cell: Cell) -> str:
        if says(cell.text, "no_middle_name") or (cell.text != "Na" and says_there_is_none(cell.text)):
            return ""
        is_initials = re.fullmatch(r"([A-Z]\.? ?){1,2}", cell.text)  # M.D. may be Mary Dawn
        return cell.text if is_initials else self.name(cell, "middle name", other_name="Any")

    def email(self, cell: Cell) -> str:
        """Takes `Ann Lee <ann@example.org>`. Leaves `maria@ucla` and `ann lee@example.org`."""
        written = self.given(cell, "email")
        bare = re.sub(r"(?i)^[^<@]*<(?=[^<]*>$)|mailto:", "", written).strip("<>;,. ")
        if not written or EMAIL.fullmatch(bare):
            return bare
        addresses = [word for word in re.split(r"[\s,;/|<>()]+", bare) if EMAIL.fullmatch(word)]
        if addresses and bare.count("@") > 1:
            fault = f"holds more than one address, so only {addresses[0]} is used"
            self._warn("fdf.email", cell, "email", fault, "Give one address.")
            return addresses[0]
        self._warn("fdf.email", cell, "email", "is no address, so it is left out", "Write it as name@example.org.")
        return ""

    def phone(self, cell: Cell, what: str, is_optional: bool = False) -> str:
        """Takes `+49 (0)221/478-0` and `555-0100 ext. 2`. Leaves `ask the nurse`, `1.6E+10` and `000-000-0000`."""
        written = self.given(cell, what, is_optional)
        numbers = [re.sub(r"\D", "", number) for number in PHONE.findall(written)]
        has_number = any(len(digits) >= LEAST_PHONE_DIGITS and len(set(digits)) > 1 for digits in numbers)
        if not written or (has_number and not NOT_A_PHONE.search(written)):
            return written
        remedy = "Write the whole number, with its area code."
        self._warn("fdf.phone", cell, what, "is no telephone number, so it is left out", remedy)
        return ""

    def place(self, cell: Cell, what: str, is_optional: bool = False) -> str:
        """A part of an address. An email there, or a city of digits alone, shows that cells have slipped."""
        written = self.given(cell, what, is_optional)
        lacks_letters = what in ("street", "city") and not re.search(r"[^\W\d_]", written)
        lacks_digits = what == "postal code" and not re.search(r"\d", written)
        if written and (lacks_letters or lacks_digits or EMAIL.search(written)):
            self._warn("fdf.address", cell, what, "does not look like one", f"Write the {what} there.")
        return written

    def _warn(self, code: str, cell: Cell, what: str, fault: str, remedy: str) -> None:
        self.findings.warning(code, f"{self.who}: the {what} “{cell.text}” {fault}.", cell.at, remedy)
