"""What the formatting words do to letters and paragraphs."""

from dataclasses import dataclass, replace
from typing import Any

from tlf.engine.rtf.document import Frame, Lettering, ParagraphFormat, TabStop
from tlf.engine.rtf.reading import borders
from tlf.engine.rtf.reading.borders import points
from tlf.engine.rtf.reading.tables import Tables
from tlf.engine.rtf.reading.tokens import Word

LARGEST_TYPE = 1638  # points
MOST_TAB_STOPS = 64
LETTER_SWITCHES = {"b": "is_bold", "i": "is_italic", "strike": "is_struck", "v": "is_hidden", "caps": "is_capitals"}
UNDERLINES = {
    "ul": "single", "ulw": "single", "ulth": "thick", "uldb": "double", "uld": "dotted", "uldash": "dashed",
    "uldashd": "dash-dot", "uldashdd": "dash-dot-dot", "ulnone": "",
}  # fmt: skip
SCRIPTS = {"super": "super", "sub": "sub", "nosupersub": ""}
LETTER_COLORS = {"cf": "color", "highlight": "shade", "chcbpat": "shade"}
LETTER_MEASURES = {"fs", "up", "dn", "expnd", "expndtw", "charscalex"}
LETTER_WORDS = {"f", "plain", *LETTER_SWITCHES, *UNDERLINES, *SCRIPTS, *LETTER_COLORS, *LETTER_MEASURES}

ALIGNMENTS = {"ql": "left", "qc": "center", "qr": "right", "qj": "justified"}
LENGTHS = {
    "li": "left", "lin": "left", "ri": "right", "rin": "right", "fi": "first", "sb": "before", "sa": "after",
    "sl": "line",
}  # fmt: skip
SWITCHES = {
    "slmult": "is_line_multiple", "keep": "keeps_together", "keepn": "keeps_with_next", "pagebb": "starts_page",
    "widctlpar": "controls_widows", "intbl": "is_in_table",
}  # fmt: skip
FRAME_SIDES = {"posxl": "left", "posxc": "center", "posxr": "right"}
FRAME_WORDS = {"pvmrg", "phmrg", "posy", *FRAME_SIDES}
SHADINGS = {"cbpat", "cfpat", "shading"}
PARAGRAPH_WORDS = {"nowidctlpar", *ALIGNMENTS, *LENGTHS, *SWITCHES, *FRAME_WORDS, *SHADINGS}

TAB_ALIGNMENTS = {"tql": "left", "tqc": "center", "tqr": "right", "tqdec": "decimal"}
LEADERS = {"tldot": "dotted", "tlmdot": "dotted", "tlhyph": "dashed", "tlul": "single", "tlth": "thick"}
TAB_WORDS = {"tx", *TAB_ALIGNMENTS, *LEADERS}
WORDS = {"pard", "uc", *LETTER_WORDS, *PARAGRAPH_WORDS, *TAB_WORDS, *borders.SELECTIONS, *borders.DESCRIPTIONS}


@dataclass(frozen=True, eq=False)
class Look:
    """The formatting in force. It ends with the group in which it was set."""

    lettering: Lettering = Lettering()
    paragraph: ParagraphFormat = ParagraphFormat()
    stand_ins: int = 1  # the characters that follow a \u, for older programs
    next_tab: TabStop = TabStop()
    open_sides: tuple[str, ...] = ()  # of the border that is being described


def changed_look(look: Look, word: Word, tables: Tables, plain_paragraph: ParagraphFormat) -> Look:
    name = word.name
    if name in LETTER_WORDS:
        return replace(look, lettering=_lettering(look.lettering, word, tables))
    if name in PARAGRAPH_WORDS:
        return replace(look, paragraph=_paragraph(look.paragraph, word, tables))
    if name == "pard":
        return replace(look, paragraph=plain_paragraph, next_tab=TabStop(), open_sides=())
    if name == "uc":
        return replace(look, stand_ins=max(word.number or 0, 0))
    if name in TAB_WORDS:
        return _with_tab(look, word)
    return _with_border(look, word, tables)


def _lettering(lettering: Lettering, word: Word, tables: Tables) -> Lettering:
    name, is_on = word.name, word.number != 0
    change: dict[str, Any]
    if name == "plain":
        return Lettering(tables.font(), link=lettering.link)
    if name == "f":
        change = {"font": tables.font(word.number or 0)}
    elif name in LETTER_SWITCHES:
        change = {LETTER_SWITCHES[name]: is_on}
    elif name in UNDERLINES:
        change = {"underline": UNDERLINES[name] if is_on else ""}
    elif name in SCRIPTS:
        change = {"script": SCRIPTS[name] if is_on else ""}
    elif name in LETTER_COLORS:
        change = {LETTER_COLORS[name]: tables.color(word.number) if word.number else None}
    else:
        change = _measure(word)
    return lettering._replace(**change)


def _measure(word: Word) -> dict[str, float]:
    number = word.number
    match word.name:
        case "fs":
            half_points = number if number and number > 0 else 24
            return {"size": min(max(half_points / 2, 1), LARGEST_TYPE)}
        case "up" | "dn":
            rise = min(abs(6 if number is None else number) / 2, LARGEST_TYPE)
            return {"rise": rise if word.name == "up" else -rise}
        case "expnd":
            return {"spacing": points(word) * 5}  # in quarter points
        case "expndtw":
            return {"spacing": points(word)}
        case _:
            return {"stretch": min(max(number or 100, 1), 600) / 100}


def _paragraph(paragraph: ParagraphFormat, word: Word, tables: Tables) -> ParagraphFormat:
    name = word.name
    change: dict[str, Any]
    if name in ALIGNMENTS:
        change = {"alignment": ALIGNMENTS[name]}
    elif name in LENGTHS:
        change = {LENGTHS[name]: max(points(word), 0) if name in ("sb", "sa") else points(word)}
    elif name in SWITCHES:
        change = {SWITCHES[name]: word.number != 0}
    elif name in SHADINGS:
        change = {"shading": borders.shaded(paragraph.shading, word, tables)}
    elif name in FRAME_WORDS:
        frame = paragraph.frame or Frame()
        change = {"frame": Frame(FRAME_SIDES.get(name, frame.side), points(word) if name == "posy" else frame.top)}
    else:
        change = {"controls_widows": False}
    return paragraph._replace(**change)


def _with_tab(look: Look, word: Word) -> Look:
    """A stop's kind and leader come before its place."""
    if word.name in TAB_ALIGNMENTS:
        return replace(look, next_tab=look.next_tab._replace(alignment=TAB_ALIGNMENTS[word.name]))
    if word.name in LEADERS:
        return replace(look, next_tab=look.next_tab._replace(leader=LEADERS[word.name]))
    stop = look.next_tab._replace(place=points(word))
    others = [other for other in look.paragraph.tab_stops if other.place != stop.place]
    stops = tuple(sorted([*others, stop])[:MOST_TAB_STOPS])
    return replace(look, paragraph=look.paragraph._replace(tab_stops=stops), next_tab=TabStop())


def _with_border(look: Look, word: Word, tables: Tables) -> Look:
    if word.name in borders.SELECTIONS:
        sides = borders.PARAGRAPH_SIDES.get(word.name, ())
        lines = borders.cleared(look.paragraph.borders, sides)
    else:
        sides = look.open_sides
        lines = borders.described(look.paragraph.borders, sides, word, tables)
    return replace(look, paragraph=look.paragraph._replace(borders=lines), open_sides=sides)
