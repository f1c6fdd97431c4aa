"""What is written into a review copy, and what is read from a commented one. It loads no parser."""

from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

NAME_PREFIX = "module5-"  # of every annotation that a review copy is given
COPY_OF = "/Module5ReviewCopyOf"  # among a review copy's document properties
Box = tuple[float, float, float, float]
WHOLE_PAGE = (0.0, 0.0, 1.0, 1.0)


@dataclass(frozen=True)
class Remark:
    """What one annotation says: words, or a review state such as Completed."""

    name: str
    author: str
    text: str
    written: datetime | None = None
    state: str = ""


@dataclass
class Markup:
    """A place on a page, the annotation that marks it, and the replies to that."""

    page: int  # from 1
    box: Box  # left, top, right and bottom, in shares of the page as it is shown
    kind: str  # the annotation's subtype, such as Highlight
    first: Remark
    replies: list[Remark] = field(default_factory=list)
    is_in_original: bool = False  # as an annotated CRF's annotations are


class Frame(NamedTuple):
    """A page's visible box in its own coordinates, and the degrees by which it is turned clockwise when shown."""

    left: float
    bottom: float
    right: float
    top: float
    rotation: int

    def shown(self, rectangle: Box) -> Box:
        """A PDF rectangle, as shares of the page from its top left. What lies outside is cut off."""
        x1, y1, x2, y2 = rectangle
        across = [(x - self.left) / (self.right - self.left) for x in (x1, x2)]
        down = [(self.top - y) / (self.top - self.bottom) for y in (y1, y2)]
        for _ in range(self.rotation // 90 % 4):
            across, down = [1 - share for share in down], across
        left, right = sorted(min(max(share, 0.0), 1.0) for share in across)
        top, bottom = sorted(min(max(share, 0.0), 1.0) for share in down)
        return left, top, right, bottom

    def point(self, across: float, down: float) -> tuple[float, float]:
        """A point of the page as it is shown, in the page's own coordinates."""
        for _ in range(self.rotation // 90 % 4):
            across, down = down, 1 - across
        return self.left + across * (self.right - self.left), self.top - down * (self.top - self.bottom)

    def rectangle(self, box: Box) -> Box:
        """The reverse of `shown`."""
        left, top, right, bottom = box
        x1, y1 = self.point(left, top)
        x2, y2 = self.point(right, bottom)
        return min(x1, x2), min(y1, y2), max(x1, x2), max(y1, y2)


def around(boxes: list[Box]) -> Box:
    lefts, tops, rights, bottoms = zip(*boxes, strict=True)
    return min(lefts), min(tops), max(rights), max(bottoms)


def overlap(one: Box, other: Box) -> bool:
    left, top, right, bottom = one
    other_left, other_top, other_right, other_bottom = other
    return left <= other_right and other_left <= right and top <= other_bottom and other_top <= bottom
