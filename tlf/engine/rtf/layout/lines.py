"""Breaking a paragraph into lines, where Word does."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from math import inf
from typing import NamedTuple

from tlf.engine.rtf.document import Insert, MarginTab, ParagraphFormat, Picture, TabStop, Unknown
from tlf.engine.rtf.layout.model import Piece, Type

SLACK = 0.02  # points by which a line may be too long, for rounding
IDEOGRAPHS = "\u2e80-\u9fff\uf900-\ufaff\uff00-\uffef\U00020000-\U0003ffff"
NEVER_FIRST = "、。，．・：；？！ー）」』】"
BREAKS_AFTER = "\\-–—\u200b"
# Parts `Post-dose  (mg/dL)` into `Post-`, `dose`, the spaces and `(mg/dL)`.
BIT = re.compile(
    rf"[\t\n]| +|(?P<free>[{IDEOGRAPHS}][{NEVER_FIRST}]*|[^ \t\n{BREAKS_AFTER}{IDEOGRAPHS}]*[{BREAKS_AFTER}])"
    rf"|[^ \t\n{BREAKS_AFTER}{IDEOGRAPHS}]+"
)
STARTS_WITH_IDEOGRAPH = re.compile(f"(?![{NEVER_FIRST}])[{IDEOGRAPHS}]")
# The decimal tab's place in `-12.5 (3.1)` is before the point, and in `12 (3.1)` after the 12.
BEFORE_POINT = re.compile(r"[^0-9.]*[0-9,]*")


class Bit(NamedTuple):
    """Part of a word in one type, or spaces, a tab, a line break or an insert."""

    text: str
    width: float
    type: Type
    may_break_after: bool = False
    insert: Insert | None = None

    @property
    def is_space(self) -> bool:
        return self.text.startswith(" ")

    @property
    def is_tab(self) -> bool:
        return self.text == "\t"


def bits_of(text: str, type: Type) -> Iterator[Bit]:
    if not text.isascii():
        text = unicodedata.normalize("NFC", text)
    for found in BIT.finditer(text):
        part = found[0]
        is_control = part in ("\t", "\n")
        may_break = is_control or part[0] == " " or bool(found["free"])
        yield Bit(part, 0 if is_control else type.width(part), type, may_break)


def bit_for(insert: Insert, type: Type) -> Bit:
    if isinstance(insert, MarginTab):
        return Bit("\t", 0, type, True, insert)
    if isinstance(insert, Picture):
        return Bit("", insert.width, type, True, insert)
    return Bit("", 0, type, False, insert)


def with_even_spaces(bits: list[Bit]) -> list[Bit]:
    """Word widens a space that starts a line or has a space beside it.

    Some installations also narrow Courier's. That is not copied, since it spoils columns that are made of spaces.
    """
    evened = list(bits)
    for place, bit in enumerate(bits):
        if not bit.is_space:
            continue
        before = bits[place - 1].text if place else "\n"
        after = bits[place + 1].text if place + 1 < len(bits) else ""
        if len(bit.text) > 1 or before[:1] in ("\n", " ") or after[:1] == " ":
            evened[place] = bit._replace(width=max(bit.width, bit.type.even_spaces(len(bit.text))))
    return evened


class BrokenLine(NamedTuple):
    pieces: list[Piece]  # not yet aligned
    end: float  # of its last letter: spaces after that hang over the edge
    break_type: Type | None  # of the line break that ends it
    is_full: bool  # it ends because no more would fit


class LineBreaker:
    """Places are from the left of the page's or the cell's text area."""

    def __init__(self, bits: list[Bit], format: ParagraphFormat, room: float):
        self.bits, self.format, self.room = bits, format, room
        self.right = room - format.right
        self.next = 0  # bit

    def lines(self) -> Iterator[BrokenLine]:
        start = self.format.left + self.format.first
        while True:
            line = self._line(start)
            yield line
            if self.next == len(self.bits) and not line.break_type:
                return
            start = self.format.left

    def _line(self, start: float) -> BrokenLine:
        bits = self.bits
        pieces: list[Piece] = []
        x = end = start
        right, give = self.right, 0.0
        while self.next < len(bits):
            bit = bits[self.next]
            if bit.text == "\n":
                self.next += 1
                return _squeezed(BrokenLine(pieces, end, bit.type, False), right)
            if bit.is_tab:
                stop, to = self._tab(x)
                if to > self.room + SLACK and x > start:
                    break
                pieces.append(Piece(x, to - x, "", bit.type, leader=stop.leader))
                x, end, give = to, to, 0
                right = self.room if stop.place > right else right  # a stop may lie in the right indent
                self.next += 1
                continue
            if bit.is_space:  # it may hang over the edge
                pieces.append(Piece(x, bit.width, bit.text, bit.type, bit.insert))
                x += bit.width
                give += _give(bit) if self.format.squeezes_spaces else 0
                self.next += 1
                continue
            word = self._word(self.next)
            if x + sum(part.width for part in word) > right + give + SLACK:
                if x > start:
                    break
                word = self._part_that_fits(word, right - x)
            for part in word:
                pieces.append(Piece(x, part.width, part.text, part.type, part.insert))
                x += part.width
                if part.width:
                    end = x
            self.next += len(word)
        return _squeezed(BrokenLine(pieces, end, None, self.next < len(bits)), right)

    def _word(self, first: int) -> list[Bit]:
        """The bits from here that no line may part."""
        bits, last = self.bits, first
        while not bits[last].may_break_after and last + 1 < len(bits):
            following = bits[last + 1]
            starts_anew = following.text[:1] in (" ", "\t", "\n") or isinstance(following.insert, Picture)
            if starts_anew or STARTS_WITH_IDEOGRAPH.match(following.text):
                break
            last += 1
        return bits[first : last + 1]

    def _part_that_fits(self, word: list[Bit], room: float) -> list[Bit]:
        """A word longer than the line is cut between letters, and at least one is taken."""
        for place, bit in enumerate(word):
            if bit.width <= room + SLACK:
                room -= bit.width
                continue
            count = _letters_within(bit, room)
            if not count and any(earlier.width for earlier in word[:place]):
                return word[:place]
            head, tail = bit.text[: count or 1], bit.text[count or 1 :]
            if tail:
                width = bit.type.width(head)
                parts = [Bit(head, width, bit.type, True), bit._replace(text=tail, width=bit.width - width)]
                self.bits[self.next + place : self.next + place + 1] = parts
            return self.bits[self.next : self.next + place + 1]
        return word

    def _tab(self, x: float) -> tuple[TabStop, float]:
        """The stop for the tab at `x`, and where the text after it starts."""
        insert = self.bits[self.next].insert
        if isinstance(insert, MarginTab):
            place = {"left": 0, "center": self.room / 2, "right": self.room}[insert.alignment]
            stop = TabStop(place, insert.alignment)
        else:
            stop = self._stop_after(x)
        if stop.alignment == "left":
            if stop.place > self.room + SLACK and stop in self.format.tab_stops:
                raise Unknown("a tab to a stop beyond the right edge")
            return stop, max(stop.place, x)
        following = self._up_to_next_tab()
        width = sum(bit.width for bit in following)
        before_stop = {"right": width, "center": width / 2}.get(stop.alignment) or width_before_point(following)
        return stop, max(min(stop.place - before_stop, self.room - width), x)

    def _stop_after(self, x: float) -> TabStop:
        format = self.format
        step = format.default_tab
        default = TabStop(((x + SLACK) // step + 1) * step)
        stop = next((stop for stop in format.tab_stops if stop.place > x + SLACK), None)
        is_in_hanging_indent = x + SLACK < format.left and (stop is None or stop.place > format.left)
        return TabStop(format.left) if is_in_hanging_indent else stop or default

    def _up_to_next_tab(self) -> list[Bit]:
        following = []
        for place in range(self.next + 1, len(self.bits)):
            if self.bits[place].text in ("\t", "\n"):
                break
            following.append(self.bits[place])
        while following and following[-1].is_space:
            following.pop()
        return following


def _give(spaces: Bit | Piece) -> float:
    """Word narrows Courier's spaces to their even width before it takes a word to the next line."""
    return max(spaces.width - spaces.type.even_spaces(len(spaces.text)), 0)


def _squeezed(line: BrokenLine, right: float) -> BrokenLine:
    """Where it is too long, the spaces after its last tab give way."""
    if line.end <= right + SLACK:
        return line
    last_tab = max((piece.x for piece in line.pieces if piece.width and not piece.text), default=-inf)
    gives = [_give(piece) if piece.text[:1] == " " and last_tab < piece.x < line.end else 0 for piece in line.pieces]
    share = min((line.end - right) / sum(gives), 1) if any(gives) else 0
    pieces, taken = [], 0.0
    for piece, give in zip(line.pieces, gives, strict=True):
        pieces.append(piece._replace(x=piece.x - taken, width=piece.width - give * share))
        taken += give * share
    return line._replace(pieces=pieces, end=line.end - taken)


def _letters_within(bit: Bit, room: float) -> int:
    for count, letter in enumerate(bit.text):
        room -= bit.type.width(letter)
        if room < -SLACK:
            return count
    return len(bit.text)


def width_before_point(bits: Sequence[Bit | Piece]) -> float:
    found = BEFORE_POINT.match("".join(bit.text for bit in bits))
    count, width = found.end() if found else 0, 0.0
    for bit in bits:
        width += bit.width if len(bit.text) <= count else bit.type.width(bit.text[:count])
        count = max(count - len(bit.text), 0)
    return width
