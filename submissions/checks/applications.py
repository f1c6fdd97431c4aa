"""The numbers of FDA applications, as people write them."""

import re
import unicodedata

MOST_DIGITS = 6
PREFIXES = {
    "IND": r"IND",
    "NDA": r"s?NDA|N",
    "BLA": r"s?BLA|BL|STN",
    "SUPPNUM": r"S|SUPP|SUPPL|SUPPLEMENT|SUPPNUM",
}
NUMBER_SIGN = r"#|NO\.?|NUMBER"
BETWEEN = r"[\s:.-]*"
# Plain, in thousands (123,456 or 21-345), or as a spreadsheet prints a number (123456.0).
DIGITS = r"(?P<plain>[0-9]+)(?:\.0)?|(?P<grouped>[0-9]{1,3}[, -][0-9]{3})"


def application_number(kind: str, text: str) -> str | None:
    """The digits of an IND, NDA, BLA or SUPPNUM (supplement) number. None if the text is not one of that kind.

    As an IND, takes `IND 123,456` and `#012345`. Leaves `NDA 123456`, `1234567`, `123456/12` and `12, 34`.
    """
    written = re.sub("[\u2010-\u2015]", "-", unicodedata.normalize("NFKC", text)).strip()
    label = rf"(?:(?:{PREFIXES[kind]}){BETWEEN})?(?:(?:{NUMBER_SIGN}){BETWEEN})?"
    found = re.fullmatch(rf"{label}(?:{DIGITS})", written, re.IGNORECASE)
    if found is None:
        return None
    digits = re.sub("[^0-9]", "", found["plain"] or found["grouped"])
    return digits if len(digits) <= MOST_DIGITS else None
