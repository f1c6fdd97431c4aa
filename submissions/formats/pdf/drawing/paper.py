"""Page sizes, FDA's margins, and a page that has been drawn."""

import zlib
from dataclasses import dataclass, field

LEADING = 10.5
BLUE = "0 0 0.8 rg"  # of links
SIZES = {"letter": (612, 792), "a4": (595, 842)}
BINDING = 54  # 0.75 in
MARGIN = 36
Rectangle = tuple[float, float, float, float]


@dataclass(frozen=True)
class Paper:
    size: str = "letter"
    landscape: bool = True

    @property
    def width(self) -> int:
        short, long = SIZES[self.size]
        return long if self.landscape else short

    @property
    def height(self) -> int:
        short, long = SIZES[self.size]
        return short if self.landscape else long

    @property
    def left(self) -> int:
        return MARGIN if self.landscape else BINDING

    @property
    def right(self) -> int:
        return self.width - MARGIN

    @property
    def top(self) -> int:
        return self.height - BINDING

    @property
    def footer(self) -> int:
        """The baseline of the bundle's page number."""
        return 30

    @property
    def bottom(self) -> int:
        return 44

    @property
    def room(self) -> int:
        return self.right - self.left

    def centered(self, width: float) -> float:
        """Where a line of this width begins."""
        return self.left + (self.room - width) / 2


@dataclass(slots=True)
class DrawnPage:
    """Held compressed: a large study has a hundred thousand of these."""

    content: bytes
    links: list[tuple[Rectangle, int | str]] = field(default_factory=list)  # to a page, or a relative path

    @classmethod
    def of(cls, operators: str) -> "DrawnPage":
        return cls(zlib.compress(operators.encode("ascii"), 2))


def rule(left: float, right: float, y: float, weight: float = 0.6, grey: float = 0) -> str:
    return f"{weight} w {grey} G {left} {y:.2f} m {right} {y:.2f} l S\n"
