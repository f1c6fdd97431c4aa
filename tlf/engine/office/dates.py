"""A date as a Word field's picture asks for it."""

import re
from datetime import datetime

PART = re.compile(r"'[^']*'|am/pm|AM/PM|d{1,4}|M{1,4}|y{2,4}|[hH]{1,2}|m{1,2}|s{1,2}")
NAMES = {"ddd": "%a", "dddd": "%A", "MMM": "%b", "MMMM": "%B", "yy": "%y", "yyyy": "%Y", "AM/PM": "%p", "am/pm": "%p"}


def date_text(instruction: str, moment: datetime) -> str:
    found = re.search(r'\\@\s*(?:"([^"]*)"|(\S+))', instruction)
    picture = (
        (found[1] or found[2] or "") if found else "HH:mm" if instruction.split()[0].upper() == "TIME" else "yyyy-MM-dd"
    )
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
        if part[0] in NAMES:
            return moment.strftime(NAMES[part[0]])
        return part[0].strip("'") if part[0][0] == "'" else str(numbers[part[0][0]]).zfill(len(part[0]))

    return PART.sub(shown, picture)
