"""What each control word does to an RTF's wording. Most do nothing."""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import Any

from tlf.engine.fidelity.rtf import groups
from tlf.engine.fidelity.rtf.markup import words_of
from tlf.engine.fidelity.rtf.pictures import PICTURE_WORDS, PictureData
from tlf.engine.fidelity.rtf.reader import DEFAULT_FONT, FontNames, Reader
from tlf.engine.fidelity.rtf.stories import RowShape, Story
from tlf.engine.fidelity.wording import NUMBER_MARKS

Action = Callable[[Reader, Any], None]
Step = tuple[Action, Any]  # and its argument
UNICODE = re.compile(r"\\u-?[0-9]")
# A contents entry is printed in place. Takes `\tc\f3\fs0`, by which SAS hides one.
UNSEEN_ENTRY = re.compile(r"\\tc(?![a-z])(?=[^{}]*\\fs0(?![0-9]))")
LETTERS = {
    "line": "\n", "column": "\n", "tab": "\t", "nestcell": "\t", "emdash": "—", "endash": "–", "bullet": "•",
    "lquote": "‘", "rquote": "’", "ldblquote": "“", "rdblquote": "”", "\\~": " ", "\\_": "-",
    "emspace": " ", "enspace": " ", "qmspace": " ", "chpgn": NUMBER_MARKS["PAGE"], "sectnum": NUMBER_MARKS["PAGEREF"],
    **{f"p{base}tabq{side}": "\t" for base in ("mar", "ind") for side in "lcr"},
}  # fmt: skip
UNSEEN = {
    "colortbl", "stylesheet", "info", "listtable", "listoverridetable", "upr", "xe", "nonshppict", "shprslt",
    "background", "template", "objdata", "objclass", "datafield", "nonesttables", "\\*",
}  # fmt: skip
PAGES = {"": "default", "r": "default", "l": "even", "f": "first"}
MARGINS = {f"{margin}{end}": (margin, pages) for margin in ("header", "footer") for end, pages in PAGES.items()}
CLOCK = {"chdate": "DATE", "chdpl": "DATE", "chdpa": "DATE", "chtime": "TIME"}


@lru_cache(maxsize=1024)
def steps_of(markup: str) -> tuple[Step, ...]:
    if UNICODE.search(markup):
        return ((spell_out, markup),)
    steps = (_step(word, number) for word, number in words_of(UNSEEN_ENTRY.sub(r"\\xe ", markup)))
    return _with_whole_shapes([step for step in steps if step])


def spell_out(reader: Reader, markup: str) -> None:
    r"""Word by word, since any of them may be the stand-in of a \u. A brace ends a stand-in."""
    for word, number in words_of(markup):
        if word in ("{", "}"):
            reader.to_skip = 0
        if reader.to_skip:
            reader.to_skip -= 1
        elif step := _step(word, number):
            action, argument = step
            action(reader, argument)


def _with_whole_shapes(steps: list[Step]) -> tuple[Step, ...]:
    """A row's many cell edges become one step."""
    joined: list[Step] = []
    for action, argument in steps:
        if action is _row_words and joined and joined[-1][0] is _row_words:
            joined[-1][1].extend(argument)
        else:
            joined.append((action, argument))
    return tuple(joined)


def _step(word: str, number: int | None) -> Step | None:
    name = word.removeprefix("*")
    if name in FIXED:
        return FIXED[name]
    if name in NUMBERED:
        return NUMBERED[name], number
    if name in ROW_WORDS:
        return _row_words, [(name, number)]
    if name in SETTINGS:
        return SETTINGS[name], (name, number)
    is_unknown_group = word.startswith("*") and name != "shppict"
    return (groups.unseen, None) if is_unknown_group else None


def _paragraph(reader: Reader, _: None) -> None:
    if isinstance(reader.place, Story) and not reader.is_hidden:
        reader.place.end_paragraph(reader.is_in_table)


def _cell(reader: Reader, _: None) -> None:
    if isinstance(reader.place, Story):
        reader.place.cells.append(reader.place.take())


def _row(reader: Reader, _: None) -> None:
    if isinstance(reader.place, Story):
        reader.place.end_row()


def _row_words(reader: Reader, words: list[tuple[str, int | None]]) -> None:
    story = reader.place
    if not isinstance(story, Story):
        return
    for word, number in words:
        if word == "cellx":
            story.shape.edges.append(number or 0)
        elif word == "trowd":
            story.shape = RowShape()
        elif word == "trhdr":
            story.shape.is_heading = number != 0
        else:
            story.shape.merges.setdefault(len(story.shape.edges), set()).add(word)


def _plain_paragraph(reader: Reader, _: None) -> None:
    reader.is_in_table = reader.body.breaks_before = False


def _in_table(reader: Reader, _: None) -> None:
    reader.is_in_table = True


def _plain(reader: Reader, _: None) -> None:
    reader.font, reader.is_hidden = DEFAULT_FONT, False


def _font(reader: Reader, number: int | None) -> None:
    reader.font = number or 0


def _hide(reader: Reader, number: int | None) -> None:
    reader.is_hidden = number != 0


def _stand_in(reader: Reader, number: int | None) -> None:
    reader.stand_in = max(number or 0, 0)


def _clock(reader: Reader, instruction: str) -> None:
    if story := reader.story:
        date = reader.fields.date(instruction)
        reader.write(date or "")
        if date is None:
            story.note_unread()


def _numbering(reader: Reader, number: int | None) -> None:
    """Of a list, footnotes or lines."""
    if reader.story and number != 0:
        reader.wording.list_labels.add("1")


def _old_numbering(reader: Reader, _: None) -> None:
    _numbering(reader, None)
    reader.divert(None)


def _unread(reader: Reader, _: None) -> None:
    if story := reader.story:
        story.note_unread()
    reader.divert(None)


def _break(reader: Reader, setting: tuple[str, int | None]) -> None:
    word, number = setting
    if reader.place is not reader.body:
        return
    if word == "sect":
        reader.body.end_section()
    elif word == "page":
        reader.body.break_page(reader.is_in_table)
    else:
        reader.body.breaks_before = number != 0


def _section_setting(reader: Reader, setting: tuple[str, int | None]) -> None:
    (word, number), section = setting, reader.wording.sections[-1]
    if reader.place is not reader.body:
        return
    if word == "facingp":
        reader.wording.has_even_pages = number != 0
    elif word == "titlepg":
        section.has_title_page = number != 0
    elif word == "sectd":
        section.has_title_page = section.is_continuous = section.restarts = False
        section.first_number = 1
    elif word in ("pgnrestart", "pgncont"):
        section.restarts = word == "pgnrestart"
    elif word == "pgnstarts":
        section.first_number = 1 if number is None else number
    else:
        section.is_continuous = word in ("sbknone", "sbkcol")


def _file_setting(reader: Reader, setting: tuple[str, int | None]) -> None:
    word, number = setting
    if word == "deff":
        reader.fonts.default = number or 0
    elif word == "ansicpg":
        reader.fonts.default_code_page = number or 0
    elif word == "pgnstart":
        reader.wording.first_number = number or 1
    elif isinstance(reader.place, FontNames) and word == "fcharset":
        reader.fonts.charsets[reader.font] = number or 0
    elif isinstance(reader.place, PictureData):
        reader.place.words.add(word)
    elif isinstance(reader.place, groups.CreationTime):
        reader.fields.created[word] = number or 0


FIXED: dict[str, Step] = {
    "{": (Reader.open_group, None),
    "}": (Reader.close_group, None),
    "cell": (_cell, None),
    "row": (_row, None),
    "pard": (_plain_paragraph, None),
    "intbl": (_in_table, None),
    "plain": (_plain, None),
    "ud": (groups.unicode_copy, None),
    "fonttbl": (groups.font_table, None),
    "creatim": (groups.creation_time, None),
    "pict": (groups.picture, None),
    "field": (groups.field, None),
    "fldinst": (groups.instruction, None),
    "fldrslt": (groups.result, None),
    "pn": (_old_numbering, None),
    "mmath": (_unread, None),
    **dict.fromkeys(["par", "\\\n", "\\\r"], (_paragraph, None)),
    **dict.fromkeys(["footnote", "shptxt", "dptxbxtext"], (groups.aside, None)),
    **dict.fromkeys(["shp", "shpgrp", "shpinst", "do"], (groups.shape, None)),
    **dict.fromkeys(["listtext", "pntext"], (groups.list_label, None)),
    **dict.fromkeys(UNSEEN, (groups.unseen, None)),
    **{word: (Reader.write, letter) for word, letter in LETTERS.items()},
    **{word: (_clock, instruction) for word, instruction in CLOCK.items()},
    **{word: (groups.margin, kind) for word, kind in MARGINS.items()},
}
NUMBERED: dict[str, Action] = {"f": _font, "u": Reader.unicode, "uc": _stand_in, "v": _hide, "deleted": _hide}
NUMBERED |= dict.fromkeys(["ls", "chftn", "linemod"], _numbering)
ROW_WORDS = {"trowd", "trhdr", "cellx", "clmrg", "clvmgf", "clvmrg"}
SECTION_WORDS = {
    "facingp", "titlepg", "sectd", "pgnrestart", "pgncont", "pgnstarts", "sbknone", "sbkcol", "sbkpage", "sbkodd",
    "sbkeven",
}  # fmt: skip
FILE_WORDS = {"deff", "ansicpg", "pgnstart", "fcharset", "yr", "mo", "dy", "hr", "min", "sec", *PICTURE_WORDS}
SETTINGS: dict[str, Action] = {
    **dict.fromkeys(["sect", "page", "pagebb"], _break),
    **dict.fromkeys(SECTION_WORDS, _section_setting),
    **dict.fromkeys(FILE_WORDS, _file_setting),
}
