"""A paragraph's lines, aligned and spaced."""

from collections.abc import Callable
from functools import lru_cache, partial

from tlf.engine.rtf.document import Font, Lettering, PageField, Paragraph, ParagraphFormat, Picture
from tlf.engine.rtf.layout.lines import (
    SLACK,
    Bit,
    BrokenLine,
    LineBreaker,
    bit_for,
    bits_of,
    width_before_point,
    with_even_spaces,
)
from tlf.engine.rtf.layout.model import Line, PageNumbers, Piece, Type
from tlf.engine.rtf.layout.typefaces import Typeface

SCRIPT_SIZE = 0.65
SCRIPT_RISES = {"": 0, "super": 0.35, "sub": -0.12}  # for each point of size
SINGLE = 12  # the spacing of one line, where it is given as a multiple
BASELINE_IN_EXACT_LINE = 0.8


class Compositor:
    """Until the pages are counted, a page field shows `numbers`."""

    def __init__(self, numbers: PageNumbers, may_lose_lines: bool):
        self.numbers, self.may_lose_lines = numbers, may_lose_lines
        self.typefaces: dict[tuple[Font, bool, bool], Typeface] = {}
        self.type_of = lru_cache(maxsize=4096)(self._type_of)

    def _type_of(self, lettering: Lettering) -> Type:
        style = lettering.font, lettering.is_bold, lettering.is_italic
        if style not in self.typefaces:
            self.typefaces[style] = Typeface(*style)
        typeface, size, rise = self.typefaces[style], lettering.size, lettering.rise
        return Type(
            lettering,
            typeface,
            size=round(size * SCRIPT_SIZE * 2) / 2 if lettering.script else size,
            rise=rise + size * SCRIPT_RISES[lettering.script],
            stretch=lettering.stretch * typeface.stretch,
            above=typeface.above * size + max(rise, 0),
            below=typeface.below * size - min(rise, 0),
        )

    def lines(self, paragraph: Paragraph, room: float, is_in_cell: bool) -> list[Line]:
        if line := self._as_one_line(paragraph, room):
            return [line]
        lines = self._lines(paragraph, room, is_in_cell, self.numbers)
        if any(isinstance(run.insert, PageField) for run in paragraph.runs):
            set_again = lru_cache(maxsize=1)(partial(self._lines, paragraph, room, is_in_cell))
            for place, line in enumerate(lines):
                line.with_numbers = partial(self._numbered, set_again, place, len(lines))
        return lines

    def _numbered(
        self, set_again: Callable[[PageNumbers], list[Line]], place: int, count: int, numbers: PageNumbers
    ) -> Line | None:
        lines = set_again(numbers)
        if len(lines) > count or (len(lines) < count and not self.may_lose_lines):
            return None
        return lines[place] if place < len(lines) else Line((), 0, 0)

    def _as_one_line(self, paragraph: Paragraph, room: float) -> Line | None:
        """The quick way for what most cells hold: a short plain text in one lettering."""
        format = paragraph.format
        if len(paragraph.runs) != 1 or format.tab_stops:
            return None
        text, lettering = paragraph.runs[0].text.rstrip(" "), paragraph.runs[0].lettering
        if not (text and text.isascii() and text.isprintable()) or lettering.is_capitals or lettering.underline:
            return None
        type = self.type_of(lettering)
        if format.evens_spaces and type.typeface.widens_spaces and (text[0] == " " or "  " in text):
            return None
        start, width = format.left + format.first, type.width(text)
        spare = room - format.right - start - width
        if spare < -SLACK:
            return None
        piece = Piece(start + _indent(format, spare), width, text, type)
        return Line((piece,), *_spaced(format, type.above, type.below))

    def _lines(self, paragraph: Paragraph, room: float, is_in_cell: bool, numbers: PageNumbers) -> list[Line]:
        format, mark = paragraph.format, self.type_of(paragraph.mark)
        bits = self._bits(paragraph, numbers)
        point = _decimal_stop(format, bits) if is_in_cell else None
        lines = []
        for broken in LineBreaker(bits, format, room).lines():
            above, below = _reach(broken.pieces, broken.break_type or mark)
            lines.append(Line(_aligned(broken, format, room, point), *_spaced(format, above, below)))
        return lines

    def _bits(self, paragraph: Paragraph, numbers: PageNumbers) -> list[Bit]:
        bits: list[Bit] = []
        for run in paragraph.runs:
            type = self.type_of(run.lettering)
            if isinstance(run.insert, PageField):
                bits += bits_of(numbers.of(run.insert.name), type)
            elif run.insert:
                bits.append(bit_for(run.insert, type))
            else:
                bits += bits_of(run.text.upper() if run.lettering.is_capitals else run.text, type)
        return with_even_spaces(bits) if paragraph.format.evens_spaces else bits


def _decimal_stop(format: ParagraphFormat, bits: list[Bit]) -> float | None:
    """In a cell, a number goes to a decimal stop with no tab before it."""
    stops = format.tab_stops
    if not stops or stops[0].alignment != "decimal" or format.alignment != "left" or any(bit.is_tab for bit in bits):
        return None
    return stops[0].place


def _indent(format: ParagraphFormat, spare: float) -> float:
    if format.alignment == "center":
        return spare / 2
    return spare if format.alignment == "right" else 0


def _aligned(line: BrokenLine, format: ParagraphFormat, room: float, point: float | None) -> list[Piece]:
    pieces = [piece for piece in line.pieces if piece.x < line.end or not piece.text.startswith(" ")]
    spare = max(room - format.right - line.end, 0)
    if format.alignment == "justified" and (line.is_full or line.break_type):
        return _justified(pieces, spare)
    indent = _indent(format, spare)
    if point is not None and pieces:
        indent = min(max(point - pieces[0].x - width_before_point(pieces), 0), spare)
    return _joined([piece._replace(x=piece.x + indent) for piece in pieces] if indent else pieces)


def _justified(pieces: list[Piece], spare: float) -> list[Piece]:
    spaces = sum(piece.text.count(" ") for piece in pieces)
    spread, added = [], 0.0
    for piece in pieces:
        extra = spare * piece.text.count(" ") / (spaces or 1)
        spread.append(piece._replace(x=piece.x + added, width=piece.width + extra))
        added += extra
    return spread


def _joined(pieces: list[Piece]) -> list[Piece]:
    """Neighbors in one type are drawn as one."""
    joined: list[Piece] = []
    is_open = False  # the last piece ends where its letters do
    for piece in pieces:
        joins = is_open and piece.text and joined[-1].type is piece.type
        is_open = bool(piece.text) and (piece.text[0] != " " or piece.has_its_natural_width)
        if joins:
            last = joined.pop()
            piece = Piece(last.x, last.width + piece.width, last.text + piece.text, piece.type)
        joined.append(piece)
    return joined


def _reach(pieces: list[Piece], end: Type) -> tuple[float, float]:
    """Above and below the baseline. Spaces and tabs do not count, and the line's end only if nothing else does."""
    types = {piece.type for piece in pieces if piece.text.strip(" ")}
    pictures = [piece.insert.height for piece in pieces if isinstance(piece.insert, Picture)]
    if not types and pictures:
        return max(*pictures, end.above), 0
    above = max(type.above for type in types or [end])
    return max([above, *pictures]), max(type.below for type in types or [end])


def _spaced(format: ParagraphFormat, above: float, below: float) -> tuple[float, float]:
    """A line's height, and its baseline."""
    natural, asked = above + below, format.line
    if not asked:
        return natural, above
    if asked < 0:
        return -asked, -asked * BASELINE_IN_EXACT_LINE
    if format.is_line_multiple:
        height = natural * asked / SINGLE
        return height, min(above, height - below)
    return max(natural, asked), max(natural, asked) - below


def is_blank(line: Line) -> bool:
    return not any(piece.text.strip() or piece.leader or isinstance(piece.insert, Picture) for piece in line.pieces)
