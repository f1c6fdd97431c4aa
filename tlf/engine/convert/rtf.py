"""Reading an RTF's words, and rewriting what LibreOffice would get wrong."""

import codecs
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import datetime

from submissions.formats.findings import Location
from submissions.formats.text import tidy
from tlf.engine.convert.dates import date_text
from tlf.engine.convert.fonts import PICTORIAL, usual_name
from tlf.engine.convert.rtf_layout import MARGIN_TABS, WORDS, Layout
from tlf.engine.convert.rtf_tokens import tokens
from tlf.engine.convert.wording import DATE_FIELDS, LINKED_FIELDS, LIVE_FIELDS, Wording

UNSEEN = (
    "colortbl stylesheet info pict listtable listoverridetable headerl footerl headerf footerf footnote upr tc xe "
    "nonshppict listtext pntext shprslt"
)
PLACES = dict.fromkeys(UNSEEN.split(), "") | {
    "header": "header", "headerr": "header", "footer": "footer", "footerr": "footer",
    "fonttbl": "fonts", "fldinst": "instruction", "creatim": "created",
}  # fmt: skip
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
    for place in "body", "header", "footer":
        reader.end_line(place)
    reader.layout.shrink_empty_paragraphs()
    reader.wording.has_heading_rows = reader.layout.has_heading_rows
    return reader.wording, "".join(reader.out).encode("latin-1")


class _Reader:
    def __init__(self) -> None:
        self.wording, self.groups = Wording(), [_Group()]
        self.out: list[str] = []
        self.texts: dict[str, list[str]] = {place: [] for place in ("body", "header", "footer", "instruction", "fonts")}
        self.fonts: dict[int, str] = {}
        self.charsets: dict[int, int] = {}
        self.numbers = {"ansicpg": 1252, "deff": 0, "paperw": 12240, "margl": 1800, "margr": 1800}
        self.created: dict[str, int] = {}
        self.layout = Layout(self.out)
        self.to_skip, self.starred = 0, ""

    def word(self, word: str, number: int | None) -> None:
        group, value = self.groups[-1], number or 0
        if word in ("pict", "shp", "field", "do", "cell") and (group.place or self.starred) not in ("header", "footer"):
            self.layout.content()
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
            self.write(chr(value % 65536))
            self.to_skip = group.skip
        elif word in PLACES:
            self.wording.pictures += word == "pict"
            if word.startswith(("header", "footer")):
                self.out.append(f"\\f{group.font} ")  # LibreOffice starts these in its own default font
                self.layout.begin_paragraph()
            group.place = PLACES[word] if word in ("creatim", "fldinst") or group.place or was_in else ""
        elif word == "ud":
            group.place = next((each.place for each in reversed(self.groups) if each.place), "body")
        elif word in ("field", "fldrslt"):
            self._field(word)
        else:
            self._setting(word, number)

    def _setting(self, word: str, number: int | None) -> None:
        group, name = self.groups[-1], {"pgwsxn": "paperw", "marglsxn": "margl", "margrsxn": "margr"}.get(word, word)
        if name in self.numbers and number is not None:
            self.numbers[name] = number
        elif group.place == "created" and number is not None:
            self.created[word] = number
        elif word == "fcharset":
            self.charsets[group.font] = number or 0
        elif word == "uc":
            group.skip = number or 0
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
            self.write(raw.decode(self._encoding(), "replace"))
            if group.place == "fonts":
                self._font_name()

    def _encoding(self) -> str:
        page = CHARSETS.get(self.charsets.get(self.groups[-1].font, 0), self.numbers["ansicpg"])
        with suppress(LookupError):
            return codecs.lookup(f"cp{page}").name
        return "cp1252"

    def _font_name(self) -> None:
        name, ended, _ = "".join(self.texts["fonts"]).partition(";")
        self.out[-1] = ""  # LibreOffice would take spaces between the entries for part of a name
        if ended:
            self.fonts[self.groups[-1].font] = usual_name(tidy(name))
            self.out[-1] = _escaped(usual_name(tidy(name))) + ";"
            self.texts["fonts"].clear()

    def write(self, text: str) -> None:
        group = self.groups[-1]
        if group.place not in self.texts or group.is_hidden:
            return
        if group.place in ("body", "header", "footer") and text.strip():
            if group.place == "body":
                self.layout.content()
            font = self.fonts.get(group.font, "")
            if self.charsets.get(group.font) == 2 or font.lower().startswith(PICTORIAL):
                text = "\n"  # its letters stand for signs
            elif font:
                self.wording.fonts.add(font)
        self.texts[group.place].append(text)

    def end_line(self, place: str) -> None:
        if place in ("body", "header", "footer"):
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
                outer.font = self.numbers["deff"]
                self.out.append(f"\\f{outer.font} ")
            else:
                self.end_line(group.place)

    def _blank(self, start: int) -> None:
        self.out[start:] = [""] * (len(self.out) - start)

    def _instruction(self, group: _Group, field: _Group) -> None:
        instruction = "".join(self.texts["instruction"]).strip()
        self.texts["instruction"].clear()
        name = next(iter(instruction.upper().split()), "")
        if name in LIVE_FIELDS:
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
        if name in DATE_FIELDS:
            self.wording.frozen_date = "the date that was saved with it, if any"
            with suppress(KeyError, ValueError, OverflowError):
                made = self.created
                moment = datetime(
                    made["yr"], made["mo"], made["dy"], made.get("hr", 0), made.get("min", 0), made.get("sec", 0)
                )
                self.out[-1], field.result = f"{{{_escaped(date_text(instruction, moment))}}}", "dropped"
                self.wording.frozen_date = "the time at which it was made"
                self.write(date_text(instruction, moment))


def _escaped(text: str) -> str:
    return "".join(char if " " <= char < "\x7f" and char not in "\\{}" else f"\\u{ord(char) % 65536}?" for char in text)
