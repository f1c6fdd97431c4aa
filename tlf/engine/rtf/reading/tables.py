"""The font table and the color table."""

import codecs
import re
from dataclasses import dataclass, field

from submissions.engine.text import tidy
from tlf.engine.rtf.document import Color, Font
from tlf.engine.rtf.reading.tokens import Word, is_control, words_of
from tlf.engine.word.fonts import usual_name
from tlf.engine.word.signs import is_sign_font

CODE_PAGES = {
    77: 10000, 128: 932, 129: 949, 134: 936, 136: 950, 161: 1253, 162: 1254, 163: 1258, 177: 1255, 178: 1256,
    186: 1257, 204: 1251, 222: 874, 238: 1250, 254: 437, 255: 850,
}  # fmt: skip
SYMBOL_CHARSET = 2
FIXED_PITCH = 1
FAMILIES = {"froman": "roman", "fswiss": "swiss", "fmodern": "modern"}


def encoding_of(code_page: int) -> str:
    try:
        return codecs.lookup("mac_roman" if code_page == 10000 else f"cp{code_page}").name
    except LookupError:
        return "cp1252"


@dataclass
class _Entry:
    number: int
    family: str = "roman"
    charset: int = 0
    name: bytearray = field(default_factory=bytearray)

    def take(self, word: Word) -> None:
        if word.name == "fcharset":
            self.charset = word.number or 0
        elif word.name == "fprq" and word.number == FIXED_PITCH:
            self.family = "modern"
        elif word.name in FAMILIES:
            self.family = FAMILIES[word.name]

    def font(self, code_page: int) -> Font:
        encoding = encoding_of(CODE_PAGES.get(self.charset, code_page))
        # SAS lists the fonts to choose from, as in `Courier New, Courier`.
        first = re.split("[;,]", self.name.decode(encoding, "replace"))[0]
        name = usual_name(tidy(first)) or Font().name
        return Font(name, self.family, encoding, is_sign_font(name) or self.charset == SYMBOL_CHARSET)


@dataclass
class Tables:
    fonts: dict[int, Font] = field(default_factory=dict)
    colors: list[Color | None] = field(default_factory=list)
    default_font: int = 0
    code_page: int = 1252

    def font(self, number: int | None = None) -> Font:
        """A font that the table lacks is the default one, and else Times New Roman."""
        default = self.fonts.get(self.default_font) or Font(encoding=encoding_of(self.code_page))
        return default if number is None else self.fonts.get(number, default)

    def color(self, number: int) -> Color | None:
        return self.colors[number] if 0 <= number < len(self.colors) else None

    def read_fonts(self, tokens: list[str]) -> None:
        entries: list[_Entry] = []
        for token in _outside_starred_groups(tokens):
            if is_control(token):
                for word in words_of(token):
                    if word.name == "f":
                        entries.append(_Entry(word.number or 0))
                    elif entries:
                        entries[-1].take(word)
            elif entries and token.startswith("\\'") and len(token) > 2:
                entries[-1].name += bytes.fromhex(token.replace("\\'", ""))
            elif entries and token[0] != "\\":
                entries[-1].name += token.encode("latin-1")
        self.fonts |= {entry.number: entry.font(self.code_page) for entry in entries}

    def read_colors(self, tokens: list[str]) -> None:
        self.colors = []
        for entry in "".join(tokens).split(";")[:-1]:
            parts = {word.name: min(max(word.number or 0, 0), 255) for word in words_of(entry)}
            color = parts.get("red", 0), parts.get("green", 0), parts.get("blue", 0)
            self.colors.append(color if parts else None)  # an empty entry is the automatic color


def _outside_starred_groups(tokens: list[str]) -> list[str]:
    """Without braces, and without the groups that hold a font's other names."""
    kept, depth, starred_depth = [], 0, None
    for token in tokens:
        if token == "{":
            depth += 1
        elif token == "}":
            starred_depth = None if starred_depth == depth else starred_depth
            depth -= 1
        elif starred_depth is None and token.startswith("\\*"):
            starred_depth = depth
        elif starred_depth is None:
            kept.append(token)
    return kept
