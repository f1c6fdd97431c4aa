"""The characters that an RTF's bytes and Unicode words stand for, in the font that is in force."""

import codecs

from tlf.engine.rtf.document import Font
from tlf.engine.word.signs import as_signs, is_symbol

NO_BREAK_SPACE, NO_BREAK_HYPHEN, MAY_BREAK = "\xa0", "\u2011", "\u200b"
NAMED = {
    "line": "\n", "tab": "\t", "emdash": "—", "endash": "–", "bullet": "•", "lquote": "‘", "rquote": "’",
    "ldblquote": "“", "rdblquote": "”", "emspace": "\u2003", "enspace": "\u2002", "qmspace": "\u2005",
    "zwbo": MAY_BREAK,
}  # fmt: skip
SYMBOLS = {"\\~": NO_BREAK_SPACE, "\\_": NO_BREAK_HYPHEN}
ESCAPED = {"\\\\", "\\{", "\\}"}
FIRST_HALVES, SECOND_HALVES = range(0xD800, 0xDC00), range(0xDC00, 0xE000)


class Letters:
    """One character may come in several tokens: as bytes of a Japanese code page, or as two halves."""

    def __init__(self) -> None:
        self.is_inside_character = False
        self._encoding = ""
        self._decoder = codecs.getincrementaldecoder("ascii")()
        self._first_half = 0

    def of_bytes(self, written: str, font: Font) -> str:
        """Each character of `written` is one byte."""
        if font.is_of_signs:
            return as_signs(written, font.name)
        if font.encoding != self._encoding:
            self._encoding, self._decoder = font.encoding, codecs.getincrementaldecoder(font.encoding)("replace")
        text = self._decoder.decode(written.encode("latin-1"))
        self.is_inside_character = bool(self._decoder.getstate()[0])
        return text

    def of_unicode(self, number: int, font: Font) -> str:
        # The number has 16 bits, but R writes a character beyond them whole.
        code = number if 0xFFFF < number <= 0x10FFFF else number % 0x10000
        first_half, self._first_half = self._first_half, code if code in FIRST_HALVES else 0
        if code in FIRST_HALVES:
            return ""
        if code in SECOND_HALVES:
            return chr(0x10000 + (first_half - 0xD800) * 0x400 + code - 0xDC00) if first_half else "\ufffd"
        is_meant = is_symbol(font.name) and 0x7F < code <= 0xFF  # such as µ, whose code is another sign's
        return as_signs(chr(code), font.name) if font.is_of_signs and not is_meant else chr(code)
