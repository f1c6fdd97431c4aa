"""Measuring, wrapping and showing text: Arial where it has the letters, whole embedded fonts for the rest."""

import re
import unicodedata
from functools import lru_cache
from itertools import groupby
from typing import TYPE_CHECKING, Any

from submissions.engine.findings import Findings
from submissions.formats.pdf.drawing import arial_widths
from submissions.formats.pdf.drawing.embedded import EmbeddedFonts
from submissions.formats.pdf.drawing.words import BREAKS as BREAKS
from submissions.formats.pdf.drawing.words import at_joints, at_punctuation

if TYPE_CHECKING:
    import pikepdf

SIZE = 9
FIXED_PITCH, SERIF, NOT_SYMBOLIC, ITALIC = 1, 2, 32, 64  # of a font's flags
_WINDOWS_1252 = {code: bytes([code]).decode("cp1252", "ignore") for code in range(32, 256)}
STANDARD = {char: code for code, char in _WINDOWS_1252.items() if char and char not in "\x7f\xa0\xad"}
WIDTHS: dict[bool, list[int]] = {False: arial_widths.REGULAR, True: arial_widths.BOLD}
# With these escaped, nothing in a user's text can look like an operator to the read-back.
ESCAPES = {ord(char): f"\\{code:03o}" for char, code in STANDARD.items() if code > 126 or char in "()\\<"}
ESCAPED_ASCII = re.compile(r"[()\\<]")
INVISIBLE = re.compile("[\u00ad\u200b-\u200f\u202a-\u202e\u2060\ufe0f\ufeff]")
SPACING = re.compile(r"[^\S\n]|[\x00-\x09\x0b-\x1f\x7f-\x9f]")
SHAPED = re.compile("[\u0590-\u08ff\u0900-\u0dff\u0f00-\u109f\u1780-\u17ff]")  # Hebrew to Khmer


class Fonts:
    def __init__(self) -> None:
        self._widths = {bold: {char: WIDTHS[bold][code] for char, code in STANDARD.items()} for bold in WIDTHS}
        self._embedded = EmbeddedFonts()
        self._is_copy = False
        self._font_names: dict[bool, dict[str, str]] = {False: {}, True: {}}  # of each letter that Arial lacks
        self._codes: dict[tuple[str, bool], int] = {}
        self._lacking: set[str] = set()
        self.wrap = lru_cache(maxsize=4096)(self._wrap)  # every page repeats its headings
        self.at = lru_cache(maxsize=1024, typed=True)(self.at)  # type: ignore[method-assign]
        # And every listing its subjects and dates.
        self.width = lru_cache(maxsize=1 << 15)(self.width)  # type: ignore[method-assign]

    def __getstate__(self) -> tuple[Any, ...]:
        """A copy for another process knows the letters met so far. It refuses others, which no PDF would embed."""
        return self._widths, self._font_names, self._codes, self._lacking

    def __setstate__(self, state: tuple[Any, ...]) -> None:
        Fonts.__init__(self)
        self._widths, self._font_names, self._codes, self._lacking = state
        self._is_copy = True

    @property
    def is_arial_alone(self) -> bool:
        """Whether Arial has every letter met so far."""
        return not self._codes and not self._lacking

    def printable(self, text: str, bold: bool = False) -> str:
        """The text as it will stand on the page. A character in no font is spelled out, as [U+3042]."""
        if text.isascii() and text.isprintable():
            return text
        text = unicodedata.normalize("NFC", text).replace("\r\n", "\n").replace("\r", "\n")
        text = SPACING.sub(" ", INVISIBLE.sub("", text))
        return "".join(c if c == "\n" or self._has(c, bold) else f"[U+{ord(c):04X}]" for c in text)

    def _has(self, char: str, bold: bool) -> bool:
        if char not in self._widths[bold] and char not in self._lacking:
            if self._is_copy:
                raise LookupError(f"The fonts were copied before they met U+{ord(char):04X}")
            from submissions.formats.pdf.drawing.faces import face_for  # most text does without the font library

            if face := face_for(char, bold):
                glyph = self._embedded.glyph(face, char)
                self._font_names[bold][char], self._codes[char, bold] = glyph.font, glyph.code
                self._widths[bold][char] = face.width(char)
            else:
                self._lacking.add(char)
        return char in self._widths[bold]

    def width(self, line: str, bold: bool = False, size: float = SIZE) -> float:
        return sum(map(self._widths[bold].__getitem__, line)) * size / 1000

    def _wrap(self, text: str, room: float, bold: bool = False, size: float = SIZE) -> list[str]:
        """Printable lines no wider than `room`. A word too long breaks at a joint, else punctuation, else anywhere."""
        lines = []
        for paragraph in self.printable(text, bold).split("\n"):
            if self.width(paragraph, bold, size) <= room:
                lines.append(paragraph)
                continue
            line, used = "", 0.0
            for word in paragraph.split():
                for n, piece in enumerate(self._pieces(word, room, bold, size)):
                    joined = f" {piece}" if line and n == 0 else piece
                    width = self.width(joined, bold, size)
                    if line and used + width > room:
                        lines.append(line)
                        line, used = piece, self.width(piece, bold, size)
                    else:
                        line, used = line + joined, used + width
            lines.append(line)
        return lines

    def _pieces(self, word: str, room: float, bold: bool, size: float) -> list[str]:
        pieces = [word]
        for parted in at_joints, at_punctuation, list:
            too_wide = {piece for piece in pieces if self.width(piece, bold, size) > room}
            if not too_wide:
                break
            pieces = [part for piece in pieces for part in (parted(piece) if piece in too_wide else [piece])]
        return pieces

    def show(self, line: str, bold: bool = False, size: float = SIZE) -> str:
        """Operators that show a printable line, where Arial of this weight and size is the current font."""
        if line.isascii():
            escaped = line.translate(ESCAPES) if ESCAPED_ASCII.search(line) else line
            return f"({escaped})Tj" if line else ""
        runs = []
        for font_name, chars in groupby(line, self._font_names[bold].get):
            if font_name is None:
                runs.append(f"({''.join(chars).translate(ESCAPES)})Tj")
            else:
                codes = "".join(f"{self._codes[char, bold]:04x}" for char in chars)
                runs.append(f"{font_name} {size} Tf<{codes}>Tj{choose(bold, size)}")
        return " ".join(runs)

    def at(self, x: float, y: float, line: str, bold: bool = False, size: float = SIZE) -> str:
        return f"BT{choose(bold, size)}{x:.2f} {y:.2f} Td{self.show(line, bold, size)} ET\n"

    def resources(self, pdf: "pikepdf.Pdf") -> "pikepdf.Object":
        from pikepdf import Dictionary  # drawing does without it

        fonts = Dictionary(Regular=arial(pdf, False), Bold=arial(pdf, True))
        self._embedded.add_to(fonts, pdf)
        return pdf.make_indirect(Dictionary(Font=fonts))

    def report(self, findings: Findings) -> None:
        if self._lacking:
            findings.error(
                "pdf.no-font",
                "No font on this machine has these characters, so their codes are printed in their place",
                remedy="Install a font for the script, such as Noto Sans CJK, or name one in MODULE5_FONTS.",
                items=(
                    f"{char.encode(errors='replace').decode()} (U+{ord(char):04X})" for char in sorted(self._lacking)
                ),
            )
        if any(SHAPED.match(char) for char, _ in self._codes):
            findings.error(
                "pdf.script-not-shaped",
                "Text in a right-to-left or joining script is printed letter by letter, from the left.",
                remedy="Supply a translation or transliteration of those values.",
            )


def needs_no_escape(lines: list[str]) -> bool:
    together = "".join(lines)
    return together.isascii() and together.isprintable() and not ESCAPED_ASCII.search(together)


def choose(bold: bool = False, size: float = SIZE) -> str:
    return f"/{'Bold' if bold else 'Regular'} {size} Tf "


def arial(pdf: "pikepdf.Pdf", bold: bool) -> "pikepdf.Object":
    return standard_font(pdf, "/Arial-BoldMT" if bold else "/ArialMT", WIDTHS[bold], bold)


def courier(pdf: "pikepdf.Pdf") -> "pikepdf.Object":
    return standard_font(pdf, "/CourierNewPSMT", [600] * 256, False)


def standard_font(
    pdf: "pikepdf.Pdf", name: str, widths: list[int], bold: bool, italic: bool = False
) -> "pikepdf.Object":
    """One of FDA's standard fonts, which need not be embedded."""
    from pikepdf import Dictionary, Name

    is_fixed_pitch = len(set(widths)) == 1
    # A reader that lacks the font chooses another by these.
    flags = NOT_SYMBOLIC | FIXED_PITCH * is_fixed_pitch | SERIF * ("Times" in name) | ITALIC * italic
    descriptor = Dictionary(
        Type=Name.FontDescriptor,
        FontName=Name(name),
        Flags=flags,
        ItalicAngle=-12 if italic else 0,
        FontBBox=[-665, -376, 2000, 1040],
        Ascent=905,
        Descent=-212,
        CapHeight=716,
        StemV=140 if bold else 80,
        FontWeight=700 if bold else 400,
    )
    font = Dictionary(
        Type=Name.Font,
        Subtype=Name.TrueType,
        BaseFont=Name(name),
        Encoding=Name.WinAnsiEncoding,
        FirstChar=32,
        LastChar=255,
        Widths=list(widths[32:]),
        FontDescriptor=pdf.make_indirect(descriptor),
    )
    return pdf.make_indirect(font)
