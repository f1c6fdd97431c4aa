"""An RTF as far as it has been read: its open groups, its wording and its rewritten tokens."""

import re
from dataclasses import dataclass, replace
from itertools import groupby

from submissions.engine.text import tidy
from tlf.engine.fidelity.embedded import Picture
from tlf.engine.fidelity.rtf.fonts import FontTable
from tlf.engine.fidelity.wording import Wording
from tlf.engine.office.rewriting.layout import Layout
from tlf.engine.word.fonts import usual_name
from tlf.engine.word.signs import as_signs, is_private, is_symbol

PRINTED = ("body", "margin", "aside")  # the places whose text is on a page


@dataclass(slots=True)
class Group:
    """What holds between a pair of braces. It starts as a copy of the group around it."""

    lines: list[str]  # that its text joins
    start: int = 0  # in the rewritten tokens
    place: str = "body"  # where its text goes; blank if nowhere
    font: int = 0
    skip: int = 1  # characters that stand in for a \u
    is_hidden: bool = False
    is_dropped: bool = False
    is_unseen: bool = False  # such as a shape's second copy, for older programs
    is_unsure: bool = False  # in a header or footer that may be on no page
    field: int = -1  # its \field, in the rewritten tokens
    result: str = ""  # what becomes of its field's saved result: "live", "link", "kept" or "dropped"


class Transcript:
    """The token that is being read is the last of `out`, and is rewritten by replacing it there."""

    def __init__(self) -> None:
        self.wording = Wording()
        self.groups = [Group(self.wording.body)]
        self.out: list[str] = []
        self.layout = Layout(self.out)
        self.fonts = FontTable()
        self.open_lines: dict[str, list[str]] = {place: [] for place in (*PRINTED, "instruction", "fonts")}

    def write(self, text: str) -> None:
        """Add to the line that is open in the present place."""
        group = self.groups[-1]
        if group.place not in self.open_lines or group.is_hidden:
            return
        if group.place in PRINTED and text.strip():
            if group.place == "body":
                self.layout.text()
                if self.layout.is_in_covered_cell:
                    return
            name = self.fonts.names.get(group.font, "")
            if name and group.font not in self.fonts.of_signs and not group.is_unsure:
                self.fonts.of_text = group.font
                self.wording.fonts.add(name)
        self.open_lines[group.place].append(text)

    def take_line(self, place: str) -> str:
        line = "".join(self.open_lines[place])
        self.open_lines[place].clear()
        return line

    def end_line(self, group: Group) -> None:
        if group.place in PRINTED:
            # A character beyond U+FFFF is written as two halves, which this joins.
            line = self.take_line(group.place).encode("utf-16", "surrogatepass").decode("utf-16", "replace")
            if line.strip():
                group.lines.append(line)

    def write_bytes(self, letters: bytes) -> None:
        group = self.groups[-1]
        if self.is_in_signs():
            self.write_signs(as_signs(letters.decode("latin-1"), self.fonts.names[group.font]))
        else:
            self.write(letters.decode(self.fonts.encoding(group.font), "replace"))
        if group.place == "fonts":
            self._read_font_name()

    def write_unicode(self, letter: str) -> None:
        if not self.is_in_signs():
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
        group = self.groups[-1]
        sign_font, text_font = group.font, self.fonts.of_text
        self.out[-1] = ""
        for needs_sign_font, run in groupby(signs, is_private):
            font = sign_font if needs_sign_font else text_font
            self.out[-1] += f"{{\\f{font} {escaped(''.join(run))}}}"
        if not group.is_hidden:
            self.wording.note_signs(signs, self.fonts.names.get(sign_font, ""))
        group.font = text_font
        self.write(signs)
        group.font = sign_font

    def _read_font_name(self) -> None:
        self.out[-1] = ""  # LibreOffice would take spaces between the entries for part of a name
        pieces = self.open_lines["fonts"]
        if pieces and ";" in pieces[-1]:
            name = usual_name(tidy(self.take_line("fonts").partition(";")[0]))
            self.fonts.add(self.groups[-1].font, name)
            self.out[-1] = escaped(name) + ";"

    def add_picture(self, picture: Picture, group: Group) -> None:
        """If it should be on a page. A faulty one counts even in a header that may be on none."""
        is_in_body = group.lines is self.wording.body
        is_covered = is_in_body and self.layout.is_in_covered_cell
        if group.is_hidden or group.is_unseen or is_covered:
            return
        if picture.fault or not group.is_unsure:
            repeats = not is_in_body and group.lines is not self.wording.aside
            self.wording.pictures.append(replace(picture, repeats=repeats))

    def drop(self, group: Group) -> None:
        """Take the group that has just closed out of the rewritten RTF."""
        self.out[group.start :] = [""] * (len(self.out) - group.start)


def escaped(text: str) -> str:
    return re.sub(r"[^ -~]|[\\{}]", lambda char: f"\\uc1\\u{ord(char[0]) % 65536}?", text)
