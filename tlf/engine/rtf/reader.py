"""Reading an RTF's words, and rewriting what LibreOffice would get wrong."""

import codecs
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime
from itertools import groupby

from submissions.engine.findings import Location
from submissions.engine.text import tidy
from tlf.engine.fidelity.embedded import DAMAGED, LINKED, Picture
from tlf.engine.fidelity.wording import DATE_FIELDS, LINKED_FIELDS, LIVE_FIELDS, Wording
from tlf.engine.office.dates import date_text
from tlf.engine.office.fonts import usual_name
from tlf.engine.office.signs import as_signs, is_private, is_sign_font, is_symbol
from tlf.engine.rtf.layout import MARGIN_TABS, WORDS, Layout
from tlf.engine.rtf.pictures import read_picture
from tlf.engine.rtf.tokens import tokens

UNSEEN = {
    "colortbl", "stylesheet", "info", "listtable", "listoverridetable", "upr", "tc", "xe", "nonshppict", "listtext",
    "pntext", "shprslt", "background",
}  # fmt: skip
PLACES = dict.fromkeys([*UNSEEN, "pict"], "") | {"fonttbl": "fonts", "fldinst": "instruction", "creatim": "created"}
PAGES = {"": "default", "r": "default", "l": "even", "f": "first"}
MARGINS = {f"{margin}{end}": (margin, pages) for margin in ("header", "footer") for end, pages in PAGES.items()}
PRINTED = ("body", "margin", "aside")
CLOCK = {"chdate": "DATE", "chdpl": "DATE", "chdpa": "DATE", "chtime": "TIME"}
SYMBOL_FIELD = re.compile(r'SYMBOL +([0-9]{2,3}) +\\f +(?:"([^"]+)"|(\S+))', re.I)
SECTION_SIZES = {"pgwsxn": "paperw", "marglsxn": "margl", "margrsxn": "margr"}
DROPPED = {"template", "objdata", "objclass", "datafield"}
UNWRAPPED = {"object", "objlink", "objautlink", "objemb", "objupdate", "result"}  # which leaves an object's picture
LETTERS = {
    "line": "\n", "tab": "\t", "cell": "\t", "nestcell": "\t", "emdash": "—", "endash": "–", "bullet": "•",
    "chpgn": "\n", "lquote": "‘", "rquote": "’", "ldblquote": "“", "rdblquote": "”",
    "\\": "\\", "{": "{", "}": "}", "~": " ", "_": "-",
}  # fmt: skip
CHARSETS = {128: 932, 129: 949, 134: 936, 136: 950, 161: 1253, 162: 1254, 186: 1257, 204: 1251, 238: 1250}


@dataclass(slots=True)
class _Group:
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


def read_rtf(data: bytes, at: Location, lines: int | None = None) -> tuple[Wording, bytes]:
    """Its words, and the RTF to convert. With `lines`, only that many are read, and no picture."""
    reader = _Reader(with_pictures=not lines)
    for kind, value, number, written in tokens(data, at):
        reader.out.append(written)
        if kind == "word":
            reader.word(value, number)
        elif kind == "{":
            reader.groups.append(replace(reader.groups[-1], start=len(reader.out) - 1, is_dropped=False))
        elif kind == "}":
            reader.close()
        elif kind == "layout":
            reader.layout.borders()
        else:
            reader.characters(kind, value)
        if lines and len(reader.wording.body) >= lines:
            break
    reader.end_line(reader.groups[0])
    reader.layout.finish()
    reader.wording.has_heading_rows = reader.layout.has_heading_rows
    return reader.wording, "".join(reader.out).encode("latin-1")


class _Reader:
    def __init__(self, with_pictures: bool) -> None:
        self.wording, self.with_pictures = Wording(), with_pictures
        self.groups = [_Group(self.wording.body)]
        self.out: list[str] = []
        self.texts: dict[str, list[str]] = {place: [] for place in (*PRINTED, "instruction", "fonts")}
        self.fonts: dict[int, str] = {}
        self.sign_fonts: set[int] = set()
        self.charsets: dict[int, int] = {}
        self.numbers = {"ansicpg": 1252, "deff": 0, "paperw": 12240, "margl": 1800, "margr": 1800}
        self.created: dict[str, int] = {}
        self.layout = Layout(self.out)
        self.to_skip = 0
        self.starred = ""  # the place that a \* has just left
        self.text_font = 0  # the last that was not a font of signs
        self.picture: _Group | None = None  # that is being read
        self.picture_link: _Group | None = None  # the field whose saved picture has yet to come

    def word(self, word: str, number: int | None) -> None:
        group, value = self.groups[-1], number or 0
        if word in ("pict", "shp", "field", "do", "cell") and self._outer_place() == "body":
            self.layout.content()
            self.wording.has_drawings |= word in ("pict", "shp", "do")
        was_in, self.starred, self.to_skip = self.starred, "", 0
        if word in WORDS:
            room = self.numbers["paperw"] - self.numbers["margl"] - self.numbers["margr"]
            length = sum(map(len, self.texts["body"])) if word == "row" else 0
            self.layout.word(word, number, group.place == "body", room, length)
        if word in LETTERS or word in MARGIN_TABS:
            self.write(LETTERS.get(word, "\t"))
        elif word in ("par", "sect", "page", "row"):
            self.end_line(group)
            if word == "sect" and group.place == "body":
                last = self.wording.sections[-1]
                self.wording.sections.append(replace(last, start=len(self.wording.body), margins=dict(last.margins)))
        elif word in ("f", "plain"):
            group.font = value if word == "f" else self.numbers["deff"]
            if word == "plain":
                group.is_hidden = False
                self.out[-1] = f"\\plain\\f{group.font} "
        elif word == "u":
            self._unicode(chr(value % 65536))
            self.to_skip = group.skip
        elif word in MARGINS:
            self.out.append(f"\\f{group.font} ")  # LibreOffice starts these in its own default font
            self.layout.begin_paragraph()
            group.place = "margin" if group.place or was_in else ""
            self._begin_margin(*MARGINS[word])
        elif word in PLACES:
            group.place = PLACES[word] if word in ("creatim", "fldinst") or group.place or was_in else ""
            group.is_unseen |= word in UNSEEN
            self.picture = group if word == "pict" else self.picture
        elif word in ("footnote", "shptxt", "dptxbxtext"):
            group.place = "" if group.is_unseen else "aside"
            group.lines = self.wording.aside if group.lines is self.wording.body else group.lines
        elif word == "ud":
            group.place, group.is_unseen = self._outer_place(), False
        elif word in CLOCK:
            self._freeze_date(CLOCK[word])
        elif word in ("field", "fldrslt"):
            self._field(word)
        else:
            self._setting(word, number)

    def _outer_place(self) -> str:
        return next((each.place for each in reversed(self.groups) if each.place), self.starred or "body")

    def _begin_margin(self, margin: str, pages: str) -> None:
        group, section = self.groups[-1], self.wording.sections[-1]
        if group.place:
            group.lines = section.margins[margin, pages] = []
            # Only a section's first page is sure to exist.
            group.is_unsure = pages != section.opening or (section.is_continuous and section.start > 0)

    def _setting(self, word: str, number: int | None) -> None:
        group, name = self.groups[-1], SECTION_SIZES.get(word, word)
        if name in self.numbers and number is not None:
            self.numbers[name] = number
        elif group.place == "created" and number is not None:
            self.created[word] = number
        elif word == "fcharset":
            self.charsets[group.font] = number or 0
        elif word in ("titlepg", "sectd", "facingp") or word.startswith("sbk"):
            self._section_setting(word, number != 0)
        elif word == "uc":
            group.skip = max(number or 0, 0)
        elif word in ("v", "deleted"):
            group.is_hidden = number != 0
        elif word in DROPPED:
            group.is_dropped, group.is_unseen, group.place = True, True, ""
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

    def characters(self, kind: str, value: str) -> None:
        group = self.groups[-1]
        if kind == "symbol":
            if value == "*":
                self.starred, group.place = group.place, ""
            elif value in "\r\n":
                self.end_line(group)
            elif value in "\\{}" and self._is_in_signs():
                self._write_signs(as_signs(value, self.fonts[group.font]))
            else:
                self.write(LETTERS.get(value, ""))
        elif group.place:
            raw = (
                bytes.fromhex(value.replace("\\'", ""))
                if kind == "bytes"
                else re.sub("[\r\n]", "", value).encode("latin-1")
            )
            raw, self.to_skip = raw[self.to_skip :], max(self.to_skip - len(raw), 0)
            if self._is_in_signs():
                self._write_signs(as_signs(raw.decode("latin-1"), self.fonts[group.font]))
            else:
                self.write(raw.decode(self._encoding(), "replace"))
            if group.place == "fonts":
                self._font_name()

    def _is_in_signs(self) -> bool:
        group = self.groups[-1]
        return group.font in self.sign_fonts and group.place in PRINTED

    def _unicode(self, letter: str) -> None:
        if not self._is_in_signs():
            self.write(letter)
            return
        font = self.fonts[self.groups[-1].font]
        is_meant = is_symbol(font) and "\x7f" < letter <= "\xff"  # such as µ, whose code is another sign's
        self._write_signs(letter if is_meant else as_signs(letter, font))

    def _write_signs(self, signs: str) -> None:
        """In the font of the text around them, but for those that only their own font has."""
        group = self.groups[-1]
        font = group.font
        self.out[-1] = "".join(
            f"{{\\f{font if is_own else self.text_font} {_escaped(''.join(run))}}}"
            for is_own, run in groupby(signs, is_private)
        )
        if not group.is_hidden:
            self.wording.note_signs(signs, self.fonts.get(font, ""))
        group.font = self.text_font
        self.write(signs)
        group.font = font

    def _encoding(self) -> str:
        page = CHARSETS.get(self.charsets.get(self.groups[-1].font, 0), self.numbers["ansicpg"])
        with suppress(LookupError):
            return codecs.lookup(f"cp{page}").name
        return "cp1252"

    def _font_name(self) -> None:
        self.out[-1] = ""  # LibreOffice would take spaces between the entries for part of a name
        if ";" in "".join(self.texts["fonts"][-1:]):
            name = "".join(self.texts["fonts"]).partition(";")[0]
            number, name = self.groups[-1].font, usual_name(tidy(name))
            self.fonts[number] = name
            self.sign_fonts |= {number} if is_sign_font(name) or self.charsets.get(number) == 2 else set()
            self.out[-1] = _escaped(name) + ";"
            self.texts["fonts"].clear()

    def write(self, text: str) -> None:
        group = self.groups[-1]
        if group.place not in self.texts or group.is_hidden:
            return
        if group.place in PRINTED and text.strip():
            if group.place == "body":
                self.layout.text()
                if self.layout.is_in_covered_cell:
                    return
            font = self.fonts.get(group.font, "")
            if font and group.font not in self.sign_fonts and not group.is_unsure:
                self.text_font = group.font
                self.wording.fonts.add(font)
        self.texts[group.place].append(text)

    def end_line(self, group: _Group) -> None:
        if group.place in PRINTED:
            text = "".join(self.texts[group.place]).encode("utf-16", "surrogatepass").decode("utf-16", "replace")
            self.texts[group.place].clear()
            if text.strip():
                group.lines.append(text)

    def _field(self, word: str) -> None:
        group = self.groups[-1]
        if word == "field":
            group.field = len(self.out) - 1
        elif group.result == "kept":
            self.out[-1] = ""
        elif group.result != "link":
            group.place, group.is_dropped = "", group.result == "dropped"
            if group.field >= 0 and self.out[group.field].startswith("{"):
                self.out[group.field] = ""

    def close(self) -> None:
        if len(self.groups) == 1:
            return
        group = self.groups.pop()
        outer = self.groups[-1]
        if group is self.picture:
            self._end_picture(group)
        elif group is self.picture_link:
            self._add_picture(LINKED, group)
        if group.is_dropped:
            self._blank(group.start)
        elif group.place != outer.place:
            if group.place == "instruction":
                self._instruction(group, outer)
            elif group.place == "fonts":
                outer.font = self.text_font = self.numbers["deff"]
                self.out.append(f"\\f{outer.font} ")
            else:
                self.end_line(group)

    def _end_picture(self, group: _Group) -> None:
        self.picture_link = None
        if self.with_pictures and not group.is_unseen:
            picture = read_picture(self.out[group.start + 1 : -1])
            group.is_dropped = picture is DAMAGED  # LibreOffice would give up on the whole file
            self._add_picture(picture, group)

    def _add_picture(self, picture: Picture, group: _Group) -> None:
        is_in_body = group.lines is self.wording.body
        is_covered = is_in_body and self.layout.is_in_covered_cell
        if not (group.is_hidden or group.is_unseen or is_covered) and (picture.fault or not group.is_unsure):
            repeats = not is_in_body and group.lines is not self.wording.aside
            self.wording.pictures.append(replace(picture, repeats=repeats))

    def _blank(self, start: int) -> None:
        self.out[start:] = [""] * (len(self.out) - start)

    def _instruction(self, group: _Group, field: _Group) -> None:
        instruction = "".join(self.texts["instruction"]).strip()
        self.texts["instruction"].clear()
        name = next(iter(instruction.upper().split()), "")
        sign = SYMBOL_FIELD.match(instruction)
        sign_font = (sign[2] or sign[3]) if sign else ""
        signs = as_signs(chr(int(sign[1])), sign_font) if sign and is_sign_font(sign_font) else ""
        if any(map(is_private, signs)):
            self.wording.note_signs(signs, sign_font)
            signs = ""
        if name in LIVE_FIELDS and not signs:
            field.result = "link" if name == "HYPERLINK" else "live"
            if "PAGE" in name:  # with no saved result, LibreOffice sets the number in its own default type
                field.field = len(self.out)
                self.out.append("{\\fldrslt 1}")
            self.write("\n")
            return
        self._blank(group.start)
        if field.field >= 0:
            self.out[field.field] = ""
        field.result = "kept"
        self.wording.has_links_out |= name in LINKED_FIELDS
        if name == "INCLUDEPICTURE":
            self.picture_link = field
        if signs:
            self._write_signs(signs)
            field.result = "dropped"
        elif name in DATE_FIELDS and self._freeze_date(instruction):
            field.result = "dropped"

    def _freeze_date(self, instruction: str) -> bool:
        """Put the time at which the file was made, if it gives one, in place of the last token."""
        made = self.created
        try:
            day = made["yr"], made["mo"], made["dy"]
            moment = datetime(*day, made.get("hr", 0), made.get("min", 0), made.get("sec", 0))
        except (KeyError, ValueError, OverflowError):
            self.wording.frozen_date = "the date that was saved with it, if any"
            return False
        self.wording.frozen_date = "the time at which it was made"
        self.out[-1] = f"{{{_escaped(date_text(instruction, moment))}}}"
        self.write(date_text(instruction, moment))
        return True


def _escaped(text: str) -> str:
    return re.sub(r"[^ -~]|[\\{}]", lambda char: f"\\uc1\\u{ord(char[0]) % 65536}?", text)
