"""The copy of an RTF that LibreOffice is given, as far as it has been written."""

import re
from dataclasses import dataclass
from itertools import groupby

from submissions.engine.text import tidy
from tlf.engine.fidelity.rtf.fonts import FontTable
from tlf.engine.office.rewriting.layout import Layout
from tlf.engine.office.rewriting.section_pages import SectionPages
from tlf.engine.word.fonts import usual_name
from tlf.engine.word.signs import as_signs, is_private, is_symbol

PRINTED = ("body", "margin", "aside")  # the places whose text is on a page
WORDS_FONT = "Times New Roman"  # for a file that names none


@dataclass(slots=True)
class Group:
    """What holds between a pair of braces. It starts as a copy of the group around it."""

    start: int = 0  # in the rewritten tokens
    place: str = "body"  # where its text goes; blank if nowhere
    font: int = 0
    skip: int = 1  # characters that stand in for a \u
    is_hidden: bool = False
    is_dropped: bool = False
    is_unseen: bool = False  # such as a shape's second copy, for older programs


class Copy:
    """The token that is being read is the last of `out`, and is rewritten by replacing it there."""

    def __init__(self) -> None:
        self.groups = [Group()]
        self.out: list[str] = []
        self.layout = Layout(self.out)
        self.section_pages = SectionPages(self.out)
        self.fonts = FontTable()
        self.font_table_end = -1
        self.kept: dict[str, str] = {"instruction": "", "fonts": ""}  # the text so far, in these places
        self.line_length = 0  # of the body's open row or paragraph

    def write(self, text: str) -> None:
        """Take note of the text that the last token stands for."""
        group = self.groups[-1]
        if group.place in self.kept:
            self.kept[group.place] += text
        if group.place not in PRINTED or group.is_hidden or not text.strip():
            return
        if group.font not in self.fonts.of_signs:
            self.fonts.of_text = group.font
        if group.place == "body":
            self.layout.text()
            self.line_length += len(text)
            if not self.layout.is_in_covered_cell:
                self.section_pages.content()

    def take(self, place: str) -> str:
        text, self.kept[place] = self.kept[place], ""
        return text

    def write_bytes(self, letters: bytes) -> None:
        group = self.groups[-1]
        if self.is_in_signs():
            self.write_signs(as_signs(letters.decode("latin-1"), self.fonts.names[group.font]))
        else:
            self.write(letters.decode(self.fonts.encoding(group.font), "replace"))
        if group.place == "fonts":
            self.out[-1] = ""  # LibreOffice would take spaces between the entries for part of a name
            if ";" in self.kept["fonts"]:
                self.out[-1] = self.font_name(group)

    def write_unicode(self, letter: str) -> None:
        """With a stand-in of one character, since LibreOffice does not count the others as Word does."""
        if not self.is_in_signs():
            self.out[-1] = "" if self.groups[-1].place == "fonts" else escaped(letter)
            self.write(letter)
            return
        font = self.fonts.names[self.groups[-1].font]
        is_meant = is_symbol(font) and "\x7f" < letter <= "\xff"  # such as µ, whose code is another sign's
        self.write_signs(letter if is_meant else as_signs(letter, font))

    def is_in_signs(self) -> bool:
        group = self.groups[-1]
        return group.font in self.fonts.of_signs and group.place in PRINTED

    def write_signs(self, signs: str) -> None:
        """In the font of the text around them, but for those that only their own font has."""
        self.out[-1] = ""
        for needs_sign_font, run in groupby(signs, is_private):
            font = self.groups[-1].font if needs_sign_font else self.fonts.of_text
            self.out[-1] += f"{{\\f{font} {escaped(''.join(run))}}}"
        self.write(signs)

    def font_name(self, group: Group) -> str:
        """The end of the font table's entry that has just been read."""
        name = usual_name(tidy(self.take("fonts").partition(";")[0]))
        self.fonts.add(group.font, name)
        return escaped(name) + ";"

    def drop(self, group: Group) -> None:
        """Take the group that has just closed out of the rewritten RTF."""
        self.out[group.start :] = [""] * (len(self.out) - group.start)

    def finish(self) -> bytes:
        self.layout.finish()
        self.section_pages.finish()
        self._define_default_font()
        return "".join(self.out).encode("latin-1")

    def _define_default_font(self) -> None:
        """LibreOffice would use its own, which is wider."""
        default = self.fonts.default
        if default in self.fonts.names or len(self.out) < 2:
            return
        entry = f"{{\\f{default}\\froman {WORDS_FONT};}}"
        if self.font_table_end >= 0:
            self.out[self.font_table_end] = entry + self.out[self.font_table_end]
        else:
            self.out[1] += f"\\deff{default}{{\\fonttbl{entry}}}\\f{default} "


def escaped(text: str) -> str:
    return re.sub(r"[^ -~]|[\\{}]", lambda char: f"\\uc1\\u{ord(char[0]) % 65536}?", text)
