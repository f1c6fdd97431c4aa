"""How wide letters are, and which font draws each."""

import unicodedata
from functools import cache
from typing import TYPE_CHECKING, NamedTuple

from reportlab.pdfbase.pdfmetrics import getFont

from submissions.formats.pdf.drawing.fonts import SHAPED, STANDARD
from tlf.engine.rtf.document import Font, Unknown
from tlf.engine.word.fonts import TWINS
from tlf.engine.word.signs import DINGBATS, SYMBOL

if TYPE_CHECKING:
    from submissions.formats.pdf.drawing.faces import Face

EM = 2048  # the units of Word's fonts, to which their widths are rounded


class Family(NamedTuple):
    """One of FDA's standard fonts. Its lists run regular, bold, italic, bold italic."""

    names: tuple[str, str, str, str]  # in a PDF
    metrics: tuple[str, str, str, str]  # the fonts of PDF itself that have the same widths
    above: float  # how far a line reaches from its baseline, for each point of size
    below: float
    even_space: float  # the width of a space in a run of them
    other_widths: dict[str, int]  # where it differs from those, in thousandths


FAMILIES = {
    "Times New Roman": Family(
        ("TimesNewRomanPSMT", "TimesNewRomanPS-BoldMT", "TimesNewRomanPS-ItalicMT", "TimesNewRomanPS-BoldItalicMT"),
        ("Times-Roman", "Times-Bold", "Times-Italic", "Times-BoldItalic"),
        (1825 + 87) / EM,
        443 / EM,
        821 / EM,
        {"±": 549, "÷": 549, "µ": 576, "¯": 500, "·": 333},
    ),
    "Arial": Family(
        ("ArialMT", "Arial-BoldMT", "Arial-ItalicMT", "Arial-BoldItalicMT"),
        ("Helvetica", "Helvetica-Bold", "Helvetica-Oblique", "Helvetica-BoldOblique"),
        (1854 + 67) / EM,
        434 / EM,
        904 / EM,
        {"±": 549, "÷": 549, "µ": 576, "¯": 552, "·": 333},
    ),
    "Courier New": Family(
        ("CourierNewPSMT", "CourierNewPS-BoldMT", "CourierNewPS-ItalicMT", "CourierNewPS-BoldItalicMT"),
        ("Courier", "Courier-Bold", "Courier-Oblique", "Courier-BoldOblique"),
        1705 / EM,
        615 / EM,
        0.5,
        {},
    ),
}
STAND_INS = {"roman": "Times New Roman", "swiss": "Arial", "modern": "Courier New"}  # by the RTF's family
# Fonts whose stand-in keeps their lines' length better when it is narrowed.
NARROWED = {"Arial Narrow": 0.82, "Calibri": 0.9}
SIGN_FONTS = {"Symbol": SYMBOL, "ZapfDingbats": DINGBATS}
SPACES = {"\xa0": 0.0, "\u2002": 0.5, "\u2003": 1.0, "\u2005": 0.25, "\u2009": 0.2, "\u202f": 0.2}  # 0 for a space's
SAME_GLYPH = {"\u2011": "-", "\u2010": "-"}
NO_FONT_WIDTH = 0.6


class Letter(NamedTuple):
    """A character that the standard font lacks. With no face and no font, nothing is drawn."""

    width: float  # for each point of size
    face: "Face | None" = None
    font: str = ""  # one of SIGN_FONTS, or the standard font's own name
    code: int = 0  # in that font
    natural_width: float = 0  # of the glyph, which is stretched to `width`
    is_lacking: bool = False


@cache
def standard_widths(family: str, style: int) -> list[int]:
    """In thousandths, by Windows code."""
    widths = list(getFont(FAMILIES[family].metrics[style]).widths)
    for char, width in FAMILIES[family].other_widths.items():
        widths[STANDARD[char]] = width
    return widths


class Widths(dict[str, float]):
    def __init__(self, typeface: "Typeface"):
        self.typeface = typeface

    def __missing__(self, char: str) -> float:
        letter = self.typeface.letters[char] = self.typeface.find(char)
        self[char] = letter.width
        return letter.width


class Typeface:
    """A font in one style: the standard one, the machine's own, or else a standard one in its place."""

    def __init__(self, font: Font, is_bold: bool, is_italic: bool):
        self.is_bold, self.is_italic, self.style = is_bold, is_italic, is_bold + 2 * is_italic
        is_standard = font.name in FAMILIES or font.is_of_signs
        self.face = None if is_standard else _installed(font.name, is_bold, is_italic)
        self.stretch = 1 if self.face else NARROWED.get(font.name, 1)
        stand_in = "Arial" if font.name in NARROWED else STAND_INS[font.family]
        self.family = font.name if font.name in FAMILIES else stand_in
        family = FAMILIES[self.family]
        self.name = family.names[self.style]
        self.above, self.below = self.face.reach if self.face else (family.above, family.below)
        self.even_space = family.even_space
        self.letters: dict[str, Letter] = {}  # those that have been measured, and that the standard font does not draw
        self.widths = Widths(self)
        if not self.face:
            thousandths = standard_widths(self.family, self.style)
            self.widths |= {char: round(thousandths[code] * EM / 1000) / EM for char, code in STANDARD.items()}
        self.widens_spaces = self.even_space > self.widths[" "]

    def width(self, text: str) -> float:
        return sum(map(self.widths.__getitem__, text))

    def find(self, char: str) -> Letter:
        from submissions.formats.pdf.drawing.faces import face_for  # most text does without the font library

        if SHAPED.match(char):
            raise Unknown("a right-to-left or joining script")
        if self.face and ord(char) in self.face.glyph_names:
            return _in_face(char, self.face)
        if char in SPACES or char in SAME_GLYPH:
            return self._drawn_as(SAME_GLYPH.get(char, " "), SPACES.get(char, 0))
        if unicodedata.category(char) in ("Cf", "Cc") or char == "\ufe0f":
            return Letter(0)
        face = face_for(char, bold=False)
        letter = _in_face(char, face) if face else _in_sign_font(char)
        is_in_one_column = self.family == "Courier New" and unicodedata.east_asian_width(char) not in "WF"
        return letter._replace(width=self.widths[" "]) if is_in_one_column and letter.width else letter

    def _drawn_as(self, char: str, width: float) -> Letter:
        natural = self.widths[char]
        is_fixed = self.family == "Courier New"
        width = natural if is_fixed else width or natural
        return Letter(width, font=self.name, code=STANDARD[char], natural_width=natural)


def _installed(name: str, is_bold: bool, is_italic: bool) -> "Face | None":
    from submissions.formats.pdf.drawing.faces import installed_face

    styles = [(is_bold, is_italic), (is_bold, False), (False, False)]
    faces = (installed_face(family, *style) for family in (name, *TWINS.get(name, ())) for style in styles)
    return next(filter(None, faces), None)


def _in_face(char: str, face: "Face") -> Letter:
    width = face.width(char) / 1000
    return Letter(width, face, natural_width=width)


def _in_sign_font(char: str) -> Letter:
    for font, signs in SIGN_FONTS.items():
        for code, sign in signs.items():
            if sign == char:
                width = getFont(font).widths[code] / 1000
                return Letter(width, font=font, code=code, natural_width=width)
    return Letter(NO_FONT_WIDTH, is_lacking=True)
