"""Rewriting what LibreOffice would get wrong in an RTF."""

import io
import re
from dataclasses import replace

from submissions.engine.findings import Location
from tlf.engine.fidelity.embedded import DAMAGED
from tlf.engine.fidelity.rtf.wording import wording_of
from tlf.engine.fidelity.rtf.words import CLOCK, LETTERS, MARGINS
from tlf.engine.fidelity.wording import Wording
from tlf.engine.office.rewriting import layout
from tlf.engine.office.rewriting.copy import Copy, Group
from tlf.engine.office.rewriting.fields import Fields
from tlf.engine.office.rewriting.pictures import read_picture
from tlf.engine.office.rewriting.tokens import Token, tokens
from tlf.engine.word.signs import as_signs

UNSEEN = {
    "colortbl", "stylesheet", "info", "listtable", "listoverridetable", "upr", "xe", "nonshppict", "listtext",
    "pntext", "shprslt", "background",
}  # fmt: skip
PLACES = dict.fromkeys([*UNSEEN, "pict"], "") | {"fonttbl": "fonts", "fldinst": "instruction", "creatim": "created"}
CONTENT = {"pict", "shp", "do", "field", "cell"}  # which fills a paragraph that has no text
SIZES = {
    "paperw": "width", "pgwsxn": "width", "margl": "left", "marglsxn": "left", "margr": "right", "margrsxn": "right",
}  # fmt: skip
DROPPED = {"template", "objdata", "objclass", "datafield"}
UNWRAPPED = {"object", "objlink", "objautlink", "objemb", "objupdate", "result"}  # which leaves an object's picture
FIRST_WORD = re.compile(r"\\[a-zA-Z]+-?\d* ?[\r\n]*")
LINE_ENDS = re.compile("[\r\n]")


def read_rtf(data: bytes, at: Location, lines: int | None = None) -> tuple[Wording, bytes]:
    """Its words, and the RTF to convert. With `lines`, only that many are read."""
    return wording_of(io.BytesIO(data), at, lines), rewrite_rtf(data, at, lines)


def rewrite_rtf(data: bytes, at: Location, lines: int | None = None) -> bytes:
    rewriter = _Rewriter()
    for token in tokens(data, at):
        rewriter.take(token)
        if lines and rewriter.lines >= lines:
            break
    return rewriter.copy.finish()


class _Rewriter:
    """What each kind of token does to the copy."""

    def __init__(self) -> None:
        self.copy = copy = Copy()
        self.groups, self.out, self.layout, self.fonts = copy.groups, copy.out, copy.layout, copy.fonts
        self.fields = Fields(copy)
        self.paper = {"width": 12240, "left": 1800, "right": 1800}  # and its margins, in twips
        self.to_skip = 0  # what is left of the last \u's stand-in
        self.starred = ""  # the place that a \* has just left
        self.picture: Group | None = None  # that is being read
        self.margin = ""  # the word that opened the last header or footer
        self.lines = 0  # of the body

    def take(self, token: Token) -> None:
        kind, value, number, written = token
        self.out.append(written)
        if kind == "{":
            self.to_skip = 0
            self.groups.append(replace(self.groups[-1], start=len(self.out) - 1, is_dropped=False))
        elif kind == "}":
            self.to_skip = 0
            self._close_group()
        elif kind in ("text", "bytes"):
            self._characters(kind, value)
        elif kind == "layout":
            while self.to_skip and (word := FIRST_WORD.match(self.out[-1])):
                self.out[-1], self.to_skip = self.out[-1][word.end() :], self.to_skip - 1
            self.layout.borders()
        elif self.to_skip:
            self.out[-1], self.to_skip = "", self.to_skip - 1
        elif kind == "word":
            self._word(value, number)
        else:
            self._symbol(value)

    def _word(self, word: str, number: int | None) -> None:
        group = self.groups[-1]
        self._tell_layout(word, number)
        starred, self.starred = self.starred, ""
        if word in LETTERS:
            self._write(LETTERS[word])
        elif word in ("par", "sect", "sectd", "page", "row"):
            self._end_paragraph(word, group)
        elif word in MARGINS:
            self.out.append(f"\\f{group.font} ")  # LibreOffice starts these in its own default font
            self.layout.begin_paragraph()
            if group.place or starred:
                group.place, self.margin = "margin", word
        elif word in PLACES:
            self._begin_place(word, group, is_in_a_place=bool(group.place or starred))
        elif word in ("f", "plain", "u", "uc", "v", "deleted"):
            self._lettering(word, number, group)
        else:
            self._rare_word(word, number, group)

    def _write(self, text: str) -> None:
        self.copy.write(text)
        self._hide_if_covered()

    def _hide_if_covered(self) -> None:
        """LibreOffice prints the text of a cell that is merged with the one to its left."""
        if self.groups[-1].place == "body" and self.layout.is_in_covered_cell:
            self.out[-1] = "{}"

    def _tell_layout(self, word: str, number: int | None) -> None:
        if word in CONTENT and self._outer_place() == "body":
            self.layout.content()
        if word in layout.WORDS:
            room = self.paper["width"] - self.paper["left"] - self.paper["right"]
            self.layout.word(word, number, self.groups[-1].place == "body", room, self.copy.line_length)

    def _outer_place(self) -> str:
        return next((group.place for group in reversed(self.groups) if group.place), self.starred or "body")

    def _end_paragraph(self, word: str, group: Group) -> None:
        if group.place != "body":
            return
        if word in ("sect", "sectd"):
            self.copy.section_pages.word(word)
        elif word == "par" and self.layout.is_in_covered_cell:
            self.out[-1] = "{}"
        self.lines += self.copy.line_length > 0
        self.copy.line_length = 0

    def _begin_place(self, word: str, group: Group, is_in_a_place: bool) -> None:
        if word == "pict":
            self.picture = group
        if is_in_a_place or word in ("creatim", "fldinst"):
            group.place = PLACES[word]
        if word in UNSEEN:
            group.is_unseen = True

    def _lettering(self, word: str, number: int | None, group: Group) -> None:
        if word == "f":
            group.font = number or 0
            if group.font not in self.fonts.names and group.place != "fonts":
                group.font = self.fonts.default
                self.out[-1] = f"\\f{group.font} "
        elif word == "plain":
            group.font, group.is_hidden = self.fonts.default, False
            self.out[-1] = f"\\plain\\f{group.font} "
        elif word == "u":
            self.copy.write_unicode(chr((number or 0) % 65536))
            self._hide_if_covered()
            self.to_skip = group.skip
        elif word == "uc":
            group.skip = max(number or 0, 0)
        else:
            group.is_hidden = number != 0

    def _rare_word(self, word: str, number: int | None, group: Group) -> None:
        if word in ("footnote", "shptxt", "dptxbxtext"):
            group.place = "" if group.is_unseen else "aside"
        elif word == "ud":  # the Unicode one of two copies
            group.place, group.is_unseen = self._outer_place(), False
        elif word in CLOCK:
            self.fields.freeze_date(CLOCK[word])
        elif word == "field":
            self.fields.begin(group)
        elif word == "fldrslt":
            self.fields.begin_result(group)
        elif word in DROPPED:
            group.is_dropped = group.is_unseen = True
            group.place = ""
        elif word in UNWRAPPED:
            self.out[-1] = ""
        elif number is not None:
            self._setting(word, number, group)

    def _setting(self, word: str, number: int, group: Group) -> None:
        if word in SIZES:
            self.paper[SIZES[word]] = number
        elif word == "deff":
            self.fonts.default = number
        elif word == "ansicpg":
            self.fonts.default_code_page = number
        elif word == "fcharset":
            self.fonts.charsets[group.font] = number
        elif group.place == "created":
            self.fields.created[word] = number

    def _symbol(self, symbol: str) -> None:
        group = self.groups[-1]
        if symbol == "*":
            self.starred, group.place = group.place, ""
        elif symbol in "\\{}" and self.copy.is_in_signs():
            self.copy.write_signs(as_signs(symbol, self.fonts.names[group.font]))
        else:
            self._write(symbol if symbol in "\\{}" else LETTERS.get(f"\\{symbol}", ""))

    def _characters(self, kind: str, written: str) -> None:
        if not (self.groups[-1].place or self.to_skip):
            return
        written = LINE_ENDS.sub("", written)
        if self.to_skip:
            size = len("\\'00") if kind == "bytes" else 1
            skipped = min(self.to_skip, len(written) // size)
            self.out[-1] = written = written[skipped * size :]
            self.to_skip -= skipped
        if written:
            letters = bytes.fromhex(written.replace("\\'", "")) if kind == "bytes" else written.encode("latin-1")
            self.fields.note_text(written)
            self.copy.write_bytes(letters)
            self._hide_if_covered()

    def _close_group(self) -> None:
        if len(self.groups) == 1:
            return
        if self.groups[-1].place == "fonts" and self.copy.kept["fonts"].strip():  # a name with no semicolon
            self.out[-1] = self.copy.font_name(self.groups[-1]) + "}"
        group = self.groups.pop()
        outer = self.groups[-1]
        self.fields.end(group)
        if group is self.picture and not group.is_unseen:
            self._end_picture(group, outer)
        if group.is_dropped:
            self.copy.drop(group)
        elif group.place != outer.place:
            self._end_place(group, outer)

    def _end_picture(self, group: Group, outer: Group) -> None:
        is_covered = outer.place == "body" and self.layout.is_in_covered_cell
        # For a damaged one, LibreOffice would give up on the whole file.
        group.is_dropped = is_covered or read_picture(self.out[group.start + 1 : -1]) is DAMAGED
        if self._outer_place() == "body" and not group.is_dropped:
            self.copy.section_pages.content()

    def _end_place(self, group: Group, outer: Group) -> None:
        if group.place == "instruction":
            self.fields.end_instruction(group)
        elif group.place == "margin":
            self.copy.section_pages.margin(self.margin, group.start)
        elif group.place == "fonts":
            self.copy.font_table_end = len(self.out) - 1
            outer.font = self.fonts.of_text = self.fonts.default
            self.out.append(f"\\f{outer.font} ")
