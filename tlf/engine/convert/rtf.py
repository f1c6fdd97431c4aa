"""Reading an RTF's words, and rewriting what LibreOffice would get wrong."""

import codecs
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime

from submissions.formats.findings import Location
from submissions.formats.text import tidy
from tlf.engine.convert.dates import date_text
from tlf.engine.convert.fonts import PICTORIAL, SYMBOL, is_symbol, usual_name
from tlf.engine.convert.rtf_layout import MARGIN_TABS, WORDS, Layout
from tlf.engine.convert.rtf_tokens import tokens
from tlf.engine.convert.wording import DATE_FIELDS, LINKED_FIELDS, LIVE_FIELDS, Wording

UNSEEN = "colortbl stylesheet info pict listtable listoverridetable upr tc xe nonshppict listtext pntext shprslt"
PLACES = dict.fromkeys(UNSEEN.split(), "") | {"fonttbl": "fonts", "fldinst": "instruction", "creatim": "created"}
MARGINS = {f"{margin}{pages}" for margin in ("header", "footer") for pages in ("", "r", "l", "f")}
PRINTED = ("body", "header", "footer", "aside", "spare")  # as in `Wording`
CLOCK = {"chdate": "DATE", "chdpl": "DATE", "chdpa": "DATE", "chtime": "TIME"}
SYMBOL_FIELD = re.compile(r'SYMBOL +([0-9]{2,3}) +\\f +"?Symbol\b', re.I)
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
    start: int = 0  # in the rewritten tokens
    place: str = "body"  # where its text goes; blank if nowhere
    font: int = 0
    skip: int = 1  # characters that stand in for a \u
    is_hidden: bool = False
    is_dropped: bool = False
    field: int = -1  # its \field, in the rewritten tokens
    result: str = ""  # what becomes of its field's saved result: "live", "kept" or "dropped"


def read_rtf(data: bytes, at: Location, lines: int | None = None) -> tuple[Wording, bytes]:
    """Its words, and the RTF to convert. With `lines`, only that many are read."""
    reader = _Reader()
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
    for place in PRINTED:
        reader.end_line(place)
    reader.layout.finish()
    reader.wording.has_heading_rows = reader.layout.has_heading_rows
    return reader.wording, "".join(reader.out).encode("latin-1")


class _Reader:
    def __init__(self) -> None:
        self.wording, self.groups = Wording(), [_Group()]
        self.out: list[str] = []
        self.texts: dict[str, list[str]] = {place: [] for place in (*PRINTED, "instruction", "fonts")}
        self.fonts: dict[int, str] = {}
        self.symbol_fonts: set[int] = set()
        self.charsets: dict[int, int] = {}
        self.numbers = {"ansicpg": 1252, "deff": 0, "paperw": 12240, "margl": 1800, "margr": 1800}
        self.created: dict[str, int] = {}
        self.layout = Layout(self.out)
        self.to_skip = 0
        self.starred = ""  # the place that a \* has just left
        self.has_title_page = False  # the section's first page has a header and footer of its own
        self.text_font = 0  # the last that was not Symbol

    def word(self, word: str, number: int | None) -> None:
        group, value = self.groups[-1], number or 0
        if word in ("pict", "shp", "field", "do", "cell") and self._outer_place() == "body":
            self.layout.content()
            self.wording.has_pictures |= word in ("pict", "shp", "do")
        was_in, self.starred, self.to_skip = self.starred, "", 0
        if word in WORDS:
            room = self.numbers["paperw"] - self.numbers["margl"] - self.numbers["margr"]
            length = sum(map(len, self.texts["body"])) if word == "row" else 0
            self.layout.word(word, number, group.place == "body", room, length)
        if word in LETTERS or word in MARGIN_TABS:
            self.write(LETTERS.get(word, "\t"))
        elif word in ("par", "sect", "page", "row"):
            self.end_line(group.place)
        elif word in ("f", "plain"):
            group.font = value if word == "f" else self.numbers["deff"]
            if word == "plain":
                group.is_hidden = False
                self.out[-1] = f"\\plain\\f{group.font} "
        elif word == "u":
            code = value % 65536
            self._write_signs(chr(code)) if self._is_in_symbol() and code > 255 else self.write(chr(code))
            self.to_skip = group.skip
        elif word in MARGINS:
            self.out.append(f"\\f{group.font} ")  # LibreOffice starts these in its own default font
            self.layout.begin_paragraph()
            group.place = self._margin_place(word) if group.place or was_in else ""
        elif word in PLACES:
            group.place = PLACES[word] if word in ("creatim", "fldinst") or group.place or was_in else ""
        elif word in ("footnote", "shptxt"):
            group.place = "spare" if self._outer_place() == "spare" else "aside"
        elif word == "ud":
            group.place = self._outer_place()
        elif word in CLOCK:
            self._freeze_date(CLOCK[word])
        elif word in ("field", "fldrslt"):
            self._field(word)
        else:
            self._setting(word, number)

    def _outer_place(self) -> str:
        return next((each.place for each in reversed(self.groups) if each.place), self.starred or "body")

    def _margin_place(self, word: str) -> str:
        """Only a section's first page is sure to exist."""
        margin, pages = word[:6], word[6:]
        if pages not in (("f",) if self.has_title_page else ("", "r")):
            return "spare"
        return "aside" if self.wording.body and getattr(self.wording, margin) else margin

    def _setting(self, word: str, number: int | None) -> None:
        group, name = self.groups[-1], SECTION_SIZES.get(word, word)
        if name in self.numbers and number is not None:
            self.numbers[name] = number
        elif group.place == "created" and number is not None:
            self.created[word] = number
        elif word == "fcharset":
            self.charsets[group.font] = number or 0
        elif word in ("titlepg", "sectd"):
            self.has_title_page = word == "titlepg" and number != 0
        elif word == "uc":
            group.skip = max(number or 0, 0)
        elif word in ("v", "deleted"):
            group.is_hidden = number != 0
        elif word in DROPPED:
            group.is_dropped, group.place = True, ""
        elif word in UNWRAPPED:
            self.out[-1] = ""

    def characters(self, kind: str, value: str) -> None:
        group = self.groups[-1]
        if kind == "symbol":
            if value == "*":
                self.starred, group.place = group.place, ""
            elif value in "\r\n":
                self.end_line(group.place)
            else:
                self.write(LETTERS.get(value, ""))
        elif group.place:
            raw = (
                bytes.fromhex(value.replace("\\'", ""))
                if kind == "bytes"
                else re.sub("[\r\n]", "", value).encode("latin-1")
            )
            raw, self.to_skip = raw[self.to_skip :], max(self.to_skip - len(raw), 0)
            if self._is_in_symbol():
                self._write_signs(raw.decode("latin-1"))
            else:
                self.write(raw.decode(self._encoding(), "replace"))
            if group.place == "fonts":
                self._font_name()

    def _is_in_symbol(self) -> bool:
        group = self.groups[-1]
        return group.font in self.symbol_fonts and group.place in PRINTED

    def _write_signs(self, letters: str) -> None:
        group, signs = self.groups[-1], letters.translate(SYMBOL)
        self.out[-1] = f"{{\\f{self.text_font} {_escaped(signs)}}}" if signs else ""
        font, group.font = group.font, self.text_font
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
            self.symbol_fonts |= {number} if is_symbol(name) else set()
            self.out[-1] = _escaped(name) + ";"
            self.texts["fonts"].clear()

    def write(self, text: str) -> None:
        group = self.groups[-1]
        if group.place not in self.texts or group.is_hidden:
            return
        if group.place in PRINTED and text.strip():
            if group.place == "body":
                self.layout.content()
                self.layout.row_has_text = True
                if self.layout.is_in_covered_cell:
                    return
            font = self.fonts.get(group.font, "")
            if self.charsets.get(group.font) == 2 or font.lower().startswith(PICTORIAL):
                text = "\n"  # its letters stand for signs
            elif font and group.place != "spare":
                self.text_font = group.font
                self.wording.fonts.add(font)
        self.texts[group.place].append(text)

    def end_line(self, place: str) -> None:
        if place in PRINTED:
            text = "".join(self.texts[place]).encode("utf-16", "surrogatepass").decode("utf-16", "replace")
            self.texts[place].clear()
            if text.strip():
                getattr(self.wording, place).append(text)

    def _field(self, word: str) -> None:
        group = self.groups[-1]
        if word == "field":
            group.field = len(self.out) - 1
        elif group.result == "kept":
            self.out[-1] = ""
        else:
            group.place, group.is_dropped = "", group.result == "dropped"
            if group.field >= 0 and self.out[group.field].startswith("{"):
                self.out[group.field] = ""

    def close(self) -> None:
        if len(self.groups) == 1:
            return
        group = self.groups.pop()
        outer = self.groups[-1]
        if group.is_dropped:
            self._blank(group.start)
        elif group.place != outer.place:
            if group.place == "instruction":
                self._instruction(group, outer)
            elif group.place == "fonts":
                outer.font = self.text_font = self.numbers["deff"]
                self.out.append(f"\\f{outer.font} ")
            else:
                self.end_line(group.place)

    def _blank(self, start: int) -> None:
        self.out[start:] = [""] * (len(self.out) - start)

    def _instruction(self, group: _Group, field: _Group) -> None:
        instruction = "".join(self.texts["instruction"]).strip()
        self.texts["instruction"].clear()
        name = next(iter(instruction.upper().split()), "")
        sign = SYMBOL_FIELD.match(instruction)
        if name in LIVE_FIELDS and not sign:
            field.result = "live"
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
        if sign:
            self._write_signs(chr(int(sign[1])))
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
