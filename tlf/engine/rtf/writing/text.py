"""A line's letters as PDF operators, and the fonts that they take."""

from collections.abc import Iterable
from itertools import groupby

import pikepdf
from pikepdf import Dictionary, Name

from submissions.formats.pdf.drawing.embedded import EmbeddedFonts
from submissions.formats.pdf.drawing.fonts import ESCAPES, standard_font
from tlf.engine.rtf.layout.model import Piece, Type
from tlf.engine.rtf.layout.typefaces import SIGN_FONTS, Letter, Typeface, standard_widths
from tlf.engine.rtf.writing.shapes import BLACK, number, rgb

BOLD_STROKE = 0.03  # for each point of size, where a sign is made bold by drawing its outline too


class TextWriter:
    def __init__(self) -> None:
        self.lacking: set[str] = set()  # the characters that no font has
        self._embedded = EmbeddedFonts()
        self._standard: dict[str, Typeface] = {}  # by name
        self._sign_fonts: set[str] = set()
        self._settings: dict[Type, tuple[str, str]] = {}

    def shown(self, pieces: Iterable[Piece]) -> str:
        """For a text object that has moved to the left of the text area, on the baseline."""
        operators, x = [], 0.0
        for piece in pieces:
            if piece.text:
                step = round(piece.x - x, 2)
                x += step
                on, off = self._settings.get(piece.type) or self._new_settings(piece.type)
                move = f"{step:g} 0 Td" if step else ""
                operators.append(f"{move}{on}{self._letters(piece.text, piece.type)}{off} ")
        return "".join(operators)

    def _new_settings(self, type: Type) -> tuple[str, str]:
        """What chooses the type, and what undoes the part of that which another may not choose."""
        lettering = type.lettering
        on, off = "" if type.typeface.face else self._font(type), ""
        if lettering.color not in (None, BLACK):
            on, off = f"{on} {rgb(lettering.color)} rg", f"{off} 0 g"
        if type.rise:
            on, off = f"{on} {number(type.rise)} Ts", f"{off} 0 Ts"
        if type.stretch != 1:
            on, off = f"{on} {number(type.stretch * 100)} Tz", f"{off} 100 Tz"
        if lettering.spacing:
            on, off = f"{on} {number(lettering.spacing / type.stretch)} Tc", f"{off} 0 Tc"
        self._settings[type] = on, off
        return on, off

    def _font(self, type: Type) -> str:
        self._standard[type.typeface.name] = type.typeface
        return f"/{type.typeface.name} {type.size:g} Tf"

    def _letters(self, text: str, type: Type) -> str:
        letters = type.typeface.letters
        if not letters or letters.keys().isdisjoint(text):
            return f"({text.translate(ESCAPES)})Tj"
        operators = []
        for (font, squeeze), chars in groupby(text, lambda char: self._drawing_of(char, letters.get(char))):
            if font:
                operators.append(self._borrowed("".join(chars), font, squeeze, type))
            else:
                operators.append(self._without_a_font("".join(chars), type))
        return " ".join(operators)

    def _drawing_of(self, char: str, letter: Letter | None) -> tuple[str, float]:
        """The font that lends the character, and by how much its glyph is stretched."""
        if letter is None or not (letter.face or letter.font):
            return "", 1
        font = self._embedded.glyph(letter.face, char).font if letter.face else f"/{letter.font}"
        return font, letter.width / letter.natural_width if letter.natural_width else 1

    def _without_a_font(self, text: str, type: Type) -> str:
        """The standard font's letters, among which one that cannot be drawn leaves its room."""
        parts = []
        for char in text:
            if (letter := type.typeface.letters.get(char)) is None:
                parts.append(f"({char.translate(ESCAPES)})")
            elif letter.is_lacking:
                self.lacking.add(char)
                parts.append(number(-letter.width * 1000))
        return f"{self._font(type)}[{' '.join(parts).replace(') (', '')}]TJ"

    def _borrowed(self, text: str, font: str, squeeze: float, type: Type) -> str:
        typeface = type.typeface
        letters = [typeface.letters[char] for char in text]
        face = letters[0].face
        if face:
            codes = "".join(f"{self._embedded.glyph(face, char).code:04x}" for char in text)
        else:
            codes = "".join(f"{letter.code:02x}" for letter in letters)
        if letters[0].font in SIGN_FONTS:
            self._sign_fonts.add(letters[0].font)
        elif not face:
            self._standard[typeface.name] = typeface
        shown = f"{font} {type.size:g} Tf<{codes}>Tj"
        if squeeze != 1:
            shown = f" {number(type.stretch * squeeze * 100)} Tz{shown} {number(type.stretch * 100)} Tz"
        if typeface.is_bold and face and face.weight < 700:
            shown = f" 2 Tr {number(type.size * BOLD_STROKE)} w {rgb(type.lettering.color)} RG{shown} 0 Tr"
        return shown

    def fonts(self, pdf: pikepdf.Pdf) -> pikepdf.Object:
        fonts = Dictionary()
        for name, typeface in self._standard.items():
            widths = standard_widths(typeface.family, typeface.style)
            fonts[f"/{name}"] = standard_font(pdf, f"/{name}", widths, typeface.is_bold, typeface.is_italic)
        for name in sorted(self._sign_fonts):
            fonts[f"/{name}"] = pdf.make_indirect(
                Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name(f"/{name}"))
            )
        self._embedded.add_to(fonts, pdf)
        return pdf.make_indirect(fonts)
