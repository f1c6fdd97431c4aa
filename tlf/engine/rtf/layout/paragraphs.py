"""A paragraph's lines, aligned and spaced."""

from collections.abc import Callable, Iterator
from functools import lru_cache, partial

from tlf.engine.rtf.document import Font, Lettering, PageField, Paragraph, ParagraphFormat, Picture, Run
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
MANY_RUNS = 20  # a paragraph with more may be a whole listing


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
        if len(paragraph.runs) > MANY_RUNS and _may_be_parted(paragraph.format):
            return [line for part in _parted_at_breaks(paragraph) for line in self._of_part(part, room, is_in_cell)]
        return self._with_page_fields(paragraph, room, is_in_cell)

    def _of_part(self, part: Paragraph, room: float, is_in_cell: bool) -> list[Line]:
        line = self._as_one_line(part, room)
        return [line] if line else self._with_page_fields(part, room, is_in_cell)

    def _with_page_fields(self, paragraph: Paragraph, room: float, is_in_cell: bool) -> list[Line]:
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
            # Word would hide the part of a picture that an exact height cuts off.
            has_picture = any(isinstance(piece.insert, Picture) for piece in broken.pieces)
            spacing = format._replace(line=0) if has_picture and 0 < -format.line < above else format
            lines.append(Line(_aligned(broken, format, room, point), *_spaced(spacing, above, below)))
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


def _may_be_parted(format: ParagraphFormat) -> bool:
    """Justifying and decimal stops look past a line break."""
    return format.alignment != "justified" and all(stop.alignment != "decimal" for stop in format.tab_stops)


def _parted_at_breaks(paragraph: Paragraph) -> Iterator[Paragraph]:
    """Paragraphs that give the same lines, so that the words of only one are held at a time."""
    format, later_format = paragraph.format, paragraph.format._replace(first=0)
    runs: list[Run] = []
    for run in paragraph.runs:
        for place, text in enumerate(run.text.split("\n")):
            if place:
                yield Paragraph(tuple(runs), format, run.lettering)
                format, runs = later_format, []
            if text or run.insert:
                runs.append(run._replace(text=text))
    yield Paragraph(tuple(runs), format, paragraph.mark)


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
    if format.alignment == "justified" and (line.is_full or (line.break_type and format.justifies_breaks)):
        return _justified(pieces, spare)
    indent = _indent(format, spare)
    if point is not None and pieces:
        indent = min(max(point - pieces[0].x - width_before_point(pieces), 0), spare)
    if format.underlines_end_spaces and len(pieces) < len(line.pieces):
        pieces += _underlined_end(line, room - format.right - indent)
    return _joined([piece._replace(x=piece.x + indent) for piece in pieces] if indent else pieces)


def _underlined_end(line: BrokenLine, right: float) -> Iterator[Piece]:
    """Underlined spaces after its last letter, with which programs draw a rule. They stop at the edge."""
    for piece in line.pieces:
        if line.end <= piece.x < right and piece.text.startswith(" ") and piece.type.lettering.underline:
            yield piece._replace(text="", width=min(piece.width, right - piece.x))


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
