"""A date as a Word field's picture asks for it."""

import re
from datetime import datetime

PART = re.compile(r"'[^']*'|am/pm|AM/PM|d{1,4}|M{1,4}|y{2,4}|[hH]{1,2}|m{1,2}|s{1,2}")
NAMES = {"ddd": "%a", "dddd": "%A", "MMM": "%b", "MMMM": "%B", "yyyy": "%Y", "AM/PM": "%p", "am/pm": "%p"}


def _picture(instruction: str) -> str:
    r"""`d MMM yyyy` of `DATE \@ "d MMM yyyy"`, and ISO's form if it has none."""
    if found := re.search(r'\\@\s*(?:"(?P<quoted>[^"]*)"|(?P<bare>\S+))', instruction):
        return found["quoted"] or found["bare"] or ""
    return "HH:mm" if instruction.split()[0].upper() == "TIME" else "yyyy-MM-dd"


def date_text(instruction: str, moment: datetime) -> str:
    picture = _picture(instruction)
    # Without AM or PM beside it, a 12-hour time would be ambiguous.
    hour = (moment.hour % 12 or 12) if "am/pm" in picture.lower() else moment.hour
    numbers = {
        "d": moment.day,
        "M": moment.month,
        "y": moment.year,
        "h": hour,
        "H": moment.hour,
        "m": moment.minute,
        "s": moment.second,
    }

    def shown(part: re.Match[str]) -> str:
        code = part[0]
        if code == "yy":  # Windows has no %y before 1900, and Word writes 1601 for a date that it lacks
            return f"{moment.year % 100:02}"
        if code in NAMES:
            return moment.strftime(NAMES[code])
        if code.startswith("'"):
            return code.strip("'")
        return str(numbers[code[0]]).zfill(len(code))

    return PART.sub(shown, picture)
