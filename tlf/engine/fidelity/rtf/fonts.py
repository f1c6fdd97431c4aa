"""An RTF's font table."""

import codecs
from contextlib import suppress

from tlf.engine.word.signs import is_sign_font

CODE_PAGES = {128: 932, 129: 949, 134: 936, 136: 950, 161: 1253, 162: 1254, 186: 1257, 204: 1251, 238: 1250}
SYMBOL_CHARSET = 2


class FontTable:
    """A font goes by its number."""

    def __init__(self) -> None:
        self.names: dict[int, str] = {}
        self.charsets: dict[int, int] = {}
        self.of_signs: set[int] = set()
        self.default = 0
        self.default_code_page = 1252
        self.of_text = 0  # the last one used that was not a font of signs

    def add(self, font: int, name: str) -> None:
        self.names[font] = name
        if is_sign_font(name) or self.charsets.get(font) == SYMBOL_CHARSET:
            self.of_signs.add(font)

    def encoding(self, font: int) -> str:
        code_page = CODE_PAGES.get(self.charsets.get(font, 0), self.default_code_page)
        with suppress(LookupError):
            return codecs.lookup(f"cp{code_page}").name
        return "cp1252"
