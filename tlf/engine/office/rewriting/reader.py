"""Reading an RTF's words, and rewriting what LibreOffice would get wrong."""

import re
from dataclasses import replace

from submissions.engine.findings import Location
from tlf.engine.fidelity.embedded import DAMAGED, LINKED
from tlf.engine.fidelity.wording import Wording
from tlf.engine.office.rewriting import layout
from tlf.engine.office.rewriting.fields import Fields
from tlf.engine.office.rewriting.pictures import read_picture
from tlf.engine.office.rewriting.tokens import tokens
from tlf.engine.office.rewriting.transcript import Group, Transcript
from tlf.engine.word.signs import as_signs

UNSEEN = {
    "colortbl", "stylesheet", "info", "listtable", "listoverridetable", "upr", "tc", "xe", "nonshppict", "listtext",
    "pntext", "shprslt", "background",
}  # fmt: skip
PLACES = dict.fromkeys([*UNSEEN, "pict"], "") | {"fonttbl": "fonts", "fldinst": "instruction", "creatim": "created"}
PAGES = {"": "default", "r": "default", "l": "even", "f": "first"}
MARGINS = {f"{margin}{end}": (margin, pages) for margin in ("header", "footer") for end, pages in PAGES.items()}
DRAWINGS = {"pict", "shp", "do"}
CONTENT = {*DRAWINGS, "field", "cell"}  # which fills a paragraph that has no text
CLOCK = {"chdate": "DATE", "chdpl": "DATE", "chdpa": "DATE", "chtime": "TIME"}
SIZES = {
    "paperw": "width", "pgwsxn": "width", "margl": "left", "marglsxn": "left", "margr": "right", "margrsxn": "right",
}  # fmt: skip
DROPPED = {"template", "objdata", "objclass", "datafield"}
UNWRAPPED = {"object", "objlink", "objautlink", "objemb", "objupdate", "result"}  # which leaves an object's picture
LETTERS = {
    "line": "\n", "tab": "\t", "cell": "\t", "nestcell": "\t", "emdash": "—", "endash": "–", "bullet": "•",
    "chpgn": "\n", "lquote": "‘", "rquote": "’", "ldblquote": "“", "rdblquote": "”",
    "\\": "\\", "{": "{", "}": "}", "~": " ", "_": "-", **dict.fromkeys(layout.MARGIN_TABS, "\t"),
}  # fmt: skip


def read_rtf(data: bytes, at: Location, lines: int | None = None) -> tuple[Wording, bytes]:
    """Its words, and the RTF to convert. With `lines`, only that many are read, and no picture."""
    transcript = Transcript()
    reader, wording = _Reader(transcript, with_pictures=not lines), transcript.wording
    for kind, value, number, written in tokens(data, at):
        transcript.out.append(written)
        if kind == "word":
            reader.word(value, number)
        elif kind == "{":
            reader.open_group()
        elif kind == "}":
            reader.close_group()
        elif kind == "layout":
            transcript.layout.borders()
        elif kind == "symbol":
            reader.symbol(value)
        else:
            reader.characters(kind, value)
        if lines and len(wording.body) >= lines:
            break
    transcript.end_line(transcript.groups[0])
    transcript.layout.finish()
    wording.has_heading_rows = transcript.layout.has_heading_rows
    return wording, "".join(transcript.out).encode("latin-1")


class _Reader:
    """What each kind of token does to the transcript."""

    def __init__(self, transcript: Transcript, with_pictures: bool):
        self.transcript, self.with_pictures = transcript, with_pictures
        self.wording, self.groups, self.out = transcript.wording, transcript.groups, transcript.out
        self.layout, self.fonts, self.fields = transcript.layout, transcript.fonts, Fields(transcript)
        self.paper = {"width": 12240, "left": 1800, "right": 1800}  # and its margins, in twips
        self.to_skip = 0  # characters that stand in for the last \u
        self.starred = ""  # the place that a \* has just left
        self.picture: Group | None = None  # that is being read

    def word(self, word: str, number: int | None) -> None:
        group = self.groups[-1]
        self._tell_layout(word, number)
        starred, self.starred, self.to_skip = self.starred, "", 0
        if word in LETTERS:
            self.transcript.write(LETTERS[word])
        elif word in ("par", "sect", "page", "row"):
            self._end_paragraph(word, group)
        elif word in MARGINS:
            self._begin_margin(word, group, is_in_a_place=bool(group.place or starred))
        elif word in PLACES:
            self._begin_place(word, group, is_in_a_place=bool(group.place or starred))
        elif word in ("f", "plain", "u"):
            self._lettering(word, number or 0, group)
        else:
            self._rare_word(word, number, group)

    def _tell_layout(self, word: str, number: int | None) -> None:
        if word in CONTENT and self._outer_place() == "body":
            self.layout.content()
            self.wording.has_drawings |= word in DRAWINGS
        if word in layout.WORDS:
            room = self.paper["width"] - self.paper["left"] - self.paper["right"]
            row_length = sum(map(len, self.transcript.open_lines["body"])) if word == "row" else 0
            self.layout.word(word, number, self.groups[-1].place == "body", room, row_length)

    def _outer_place(self) -> str:
        return next((group.place for group in reversed(self.groups) if group.place), self.starred or "body")

    def _end_paragraph(self, word: str, group: Group) -> None:
        self.transcript.end_line(group)
        if word == "sect" and group.place == "body":
            last = self.wording.sections[-1]
            self.wording.sections.append(replace(last, start=len(self.wording.body), margins=dict(last.margins)))

    def _begin_margin(self, word: str, group: Group, is_in_a_place: bool) -> None:
        self.out.append(f"\\f{group.font} ")  # LibreOffice starts these in its own default font
        self.layout.begin_paragraph()
        if is_in_a_place:
            section, (margin, pages) = self.wording.sections[-1], MARGINS[word]
            group.place = "margin"
            group.lines = section.margins[margin, pages] = []
            # Only a section's first page is sure to exist.
            group.is_unsure = pages != section.opening or (section.is_continuous and section.start > 0)

    def _begin_place(self, word: str, group: Group, is_in_a_place: bool) -> None:
        if is_in_a_place or word in ("creatim", "fldinst"):
            group.place = PLACES[word]
        if word in UNSEEN:
            group.is_unseen = True
        if word == "pict":
            self.picture = group

    def _lettering(self, word: str, number: int, group: Group) -> None:
        if word == "f":
            group.font = number
        elif word == "plain":
            group.font, group.is_hidden = self.fonts.default, False
            self.out[-1] = f"\\plain\\f{group.font} "
        else:
            self.transcript.write_unicode(chr(number % 65536))
            self.to_skip = group.skip

    def _rare_word(self, word: str, number: int | None, group: Group) -> None:
        if word in ("footnote", "shptxt", "dptxbxtext"):
            group.place = "" if group.is_unseen else "aside"
            if group.lines is self.wording.body:
                group.lines = self.wording.aside
        elif word == "ud":  # the Unicode one of two copies
            group.place, group.is_unseen = self._outer_place(), False
        elif word in CLOCK:
            self.fields.freeze_date(CLOCK[word])
        elif word == "field":
            self.fields.begin(group)
        elif word == "fldrslt":
            self.fields.begin_result(group)
        elif number is None or not self._takes_number(word, number, group):
            self._setting(word, number, group)

    def _takes_number(self, word: str, number: int, group: Group) -> bool:
        if word in SIZES:
            self.paper[SIZES[word]] = number
        elif word == "deff":
            self.fonts.default = number
        elif word == "ansicpg":
            self.fonts.default_code_page = number
        elif group.place == "created":
            self.fields.created[word] = number
        else:
            return False
        return True

    def _setting(self, word: str, number: int | None, group: Group) -> None:
        if word == "fcharset":
            self.fonts.charsets[group.font] = number or 0
        elif word in ("titlepg", "sectd", "facingp") or word.startswith("sbk"):
            self._section_setting(word, is_on=number != 0)
        elif word == "uc":
            group.skip = max(number or 0, 0)
        elif word in ("v", "deleted"):
            group.is_hidden = number != 0
        elif word in DROPPED:
            group.is_dropped = group.is_unseen = True
            group.place = ""
        elif word in UNWRAPPED:
            self.out[-1] = ""

    def _section_setting(self, word: str, is_on: bool) -> None:
        section = self.wording.sections[-1]
        if word == "facingp":
            self.wording.has_even_pages = is_on
        elif word == "titlepg":
            section.has_title_page = is_on
        elif word == "sectd":
            section.has_title_page = section.is_continuous = False
        else:  # the layout takes out a \sbknone that follows a page break
            section.is_continuous = word in ("sbknone", "sbkcol") and bool(self.out[-1])

    def symbol(self, symbol: str) -> None:
        group = self.groups[-1]
        if symbol == "*":
            self.starred, group.place = group.place, ""
        elif symbol in "\r\n":
            self.transcript.end_line(group)
        elif symbol in "\\{}" and self.transcript.is_in_signs():
            self.transcript.write_signs(as_signs(symbol, self.fonts.names[group.font]))
        else:
            self.transcript.write(LETTERS.get(symbol, ""))

    def characters(self, kind: str, written: str) -> None:
        if not self.groups[-1].place:
            return
        if kind == "bytes":
            letters = bytes.fromhex(written.replace("\\'", ""))
        else:
            letters = re.sub("[\r\n]", "", written).encode("latin-1")
        skipped = min(self.to_skip, len(letters))
        self.to_skip -= skipped
        self.transcript.write_bytes(letters[skipped:])

    def open_group(self) -> None:
        self.groups.append(replace(self.groups[-1], start=len(self.out) - 1, is_dropped=False))

    def close_group(self) -> None:
        if len(self.groups) == 1:
            return
        group = self.groups.pop()
        outer = self.groups[-1]
        if group is self.picture:
            self._end_picture(group)
        elif group is self.fields.picture_link:
            self.transcript.add_picture(LINKED, group)
        if group.is_dropped:
            self.transcript.drop(group)
        elif group.place != outer.place:
            self._end_place(group, outer)

    def _end_place(self, group: Group, outer: Group) -> None:
        if group.place == "instruction":
            self.fields.end_instruction(group, outer)
        elif group.place == "fonts":
            outer.font = self.fonts.of_text = self.fonts.default
            self.out.append(f"\\f{outer.font} ")
        else:
            self.transcript.end_line(group)

    def _end_picture(self, group: Group) -> None:
        self.fields.picture_link = None
        if self.with_pictures and not group.is_unseen:
            picture = read_picture(self.out[group.start + 1 : -1])
            group.is_dropped = picture is DAMAGED  # LibreOffice would give up on the whole file
            self.transcript.add_picture(picture, group)
