"""The fonts that outputs name, and the free ones with the same widths."""

import re
from functools import lru_cache

from submissions.engine.text import plain

# Old and SAS names, by the font that Word uses for them.
SAME_AS = {
    "Courier New": ["Courier", "Cumberland AMT", "SAS Monospace", "SAS Monospace Bold"],
    "Times New Roman": ["Times", "Times Roman", "Tms Rmn", "Thorndale AMT"],
    "Arial": ["Helvetica", "Helv", "Albany AMT"],
}
TWINS = {
    "Courier New": ["Liberation Mono", "Cousine"],
    "Times New Roman": ["Liberation Serif", "Tinos"],
    "Arial": ["Liberation Sans", "Arimo"],
    "Arial Narrow": ["Liberation Sans Narrow"],
    "Calibri": ["Carlito"],
    "Cambria": ["Caladea"],
}


@lru_cache(maxsize=256)
def usual_name(font: str) -> str:
    """`Courier New` for `CourierNewPSMT` or `SAS Monospace`. Leaves `Calibri` as it is."""
    font = re.sub(r" (Greek|CE|Cyr|Tur|Baltic)$", "", font)  # Windows' names for one font's scripts
    family = re.sub(r"(psmt|mt|bold|italic|oblique)+$", "", plain(font))
    for name, others in SAME_AS.items():
        if {family, plain(font)} & set(map(plain, [name, *others])):
            return name
    return font


def is_present(font: str, in_pdf: set[str]) -> bool:
    names = [plain(name) for name in (font, *TWINS.get(font, ()))]
    return any(name in plain(embedded) for name in names for embedded in in_pdf)
