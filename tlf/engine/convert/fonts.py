"""The fonts that outputs name, and the free ones with the same widths."""

import re

from reportlab.pdfbase.rl_codecs import RL_Codecs

from submissions.formats.text import plain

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
PICTORIAL = ("symbol", "wingdings", "webdings", "zapfdingbats")
PRIVATE = 0xF000  # Word also writes a pictorial font's letters at this offset

RL_Codecs.register()
_SIGNS = {code: sign for code in range(32, 256) if (sign := bytes([code]).decode("symbol", "ignore"))}
_SIGNS |= dict(zip(b"\xd2\xd3\xd4\xe2\xe3\xe4", "®©™®©™", strict=True))  # private characters in the codec
SYMBOL = _SIGNS | {PRIVATE + code: sign for code, sign in _SIGNS.items()}


def is_symbol(font: str) -> bool:
    """LibreOffice can print its signs as blanks, so they are rewritten in Unicode with `SYMBOL`."""
    return plain(font) in ("symbol", "symbolmt")


def usual_name(font: str) -> str:
    font = re.sub(r" (Greek|CE|Cyr|Tur|Baltic)$", "", font)  # Windows' names for one font's scripts
    family = re.sub(r"(psmt|mt|bold|italic|oblique)+$", "", plain(font))
    return next(
        (name for name, others in SAME_AS.items() if {family, plain(font)} & {*map(plain, [name, *others])}), font
    )


def is_present(font: str, in_pdf: set[str]) -> bool:
    names = [plain(each) for each in (font, *TWINS.get(font, ()))]
    return any(name in plain(each) for name in names for each in in_pdf)
