"""Which heading a printed mark stands under, where no borders say so and the two are not aligned alike."""

from collections.abc import Iterator
from typing import NamedTuple

from acrf.engine.visits.phrases import Phrase


class Span(NamedTuple):
    left: float
    right: float

    @classmethod
    def of(cls, phrases: list[Phrase]) -> "Span":
        return cls(min(phrase.left for phrase in phrases), max(phrase.right for phrase in phrases))

    def apart(self, other: "Span") -> float:
        """Less than 0 where they overlap."""
        return max(self.left - other.right, other.left - self.right)


class Column(NamedTuple):
    marks: list[Phrase]
    heading: int  # from the left
    is_sure: bool


def columns_of(marks: list[Phrase], headings: list[Span]) -> list[Column]:
    """Marks beside their heading are on the same side of it throughout, and a heading has only one stack of them.

    Where that fits both sides, or neither, the nearest heading is a guess.
    """
    stacks = _stacks(marks)
    spans = list(map(Span.of, stacks))
    readings = [list(_on_one_side(spans, headings, is_before)) for is_before in (True, False)]
    possible = [reading for reading in readings if _is_one_each(reading, len(headings))]
    nearest = [_nearest(span, headings) for span in spans]
    under = [_overlapped(span, headings) for span in spans]
    columns = []
    for n, stack in enumerate(stacks):
        choices = {reading[n] for reading in possible}
        if len(choices) == 1:
            columns.append(Column(stack, choices.pop(), is_sure=True))
        else:
            is_sure = len(under[n]) == 1 and under.count(under[n]) == 1
            columns.append(Column(stack, nearest[n], is_sure))
    # A stack that reaches under two headings holds the marks of both.
    return [part for column in columns for part in _parted(column, headings)]


def _stacks(marks: list[Phrase]) -> list[list[Phrase]]:
    """Marks that stand one over another, from the left."""
    stacks: list[list[Phrase]] = []
    for mark in sorted(marks, key=lambda mark: mark.left):
        if stacks and mark.left < Span.of(stacks[-1]).right:
            stacks[-1].append(mark)
        else:
            stacks.append([mark])
    return stacks


def _overlapped(span: Span, headings: list[Span]) -> list[int]:
    return [n for n, heading in enumerate(headings) if heading.apart(span) < 0]


def _nearest(span: Span, headings: list[Span]) -> int:
    return min(range(len(headings)), key=lambda n: headings[n].apart(span))


def _on_one_side(spans: list[Span], headings: list[Span], is_before: bool) -> Iterator[int]:
    """Each stack's heading, if those that are under none stand before theirs, or else after."""
    for span in spans:
        if _overlapped(span, headings):
            yield _nearest(span, headings)
        else:
            following = sum(heading.left < span.left for heading in headings)
            yield following if is_before else following - 1


def _is_one_each(reading: list[int], count: int) -> bool:
    return len(set(reading)) == len(reading) and all(0 <= heading < count for heading in reading)


def _parted(column: Column, headings: list[Span]) -> Iterator[Column]:
    if len(_overlapped(Span.of(column.marks), headings)) < 2:
        yield column
        return
    for mark in column.marks:
        span = Span.of([mark])
        yield Column([mark], _nearest(span, headings), is_sure=len(_overlapped(span, headings)) == 1)
