"""The letters that a PDF takes from font files."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    import pikepdf

    from submissions.formats.pdf.drawing.faces import Face

EMBEDDED = "/Embedded"  # how the names of those fonts begin in a page's resources


class Glyph(NamedTuple):
    font: str  # its name in the resources
    code: int


@dataclass
class _Font:
    name: str
    face: "Face"
    letters: dict[int, str] = field(default_factory=dict)  # by code


class EmbeddedFonts:
    def __init__(self) -> None:
        self._fonts: list[_Font] = []

    def glyph(self, face: "Face", char: str) -> Glyph:
        code = face.code(char)
        font = self._font_for(face, code, char)
        font.letters[code] = char
        return Glyph(font.name, code)

    def _font_for(self, face: "Face", code: int, char: str) -> _Font:
        """Two characters that share a glyph go to two fonts, so that each is found as itself."""
        for font in self._fonts:
            if font.face is face and font.letters.get(code, char) == char:
                return font
        self._fonts.append(_Font(f"{EMBEDDED}{len(self._fonts) or ''}", face))
        return self._fonts[-1]

    def add_to(self, fonts: "pikepdf.Object", pdf: "pikepdf.Pdf") -> None:
        descriptors: dict[Face, pikepdf.Object] = {}
        for font in self._fonts:
            from submissions.formats.pdf.drawing.faces import embed  # most text does without the font library

            if font.face not in descriptors:
                descriptors[font.face] = font.face.descriptor(pdf)
            glyphs = [(char, font.face) for char in font.letters.values()]
            fonts[font.name] = embed(pdf, glyphs, descriptors[font.face])
