"""Pages that were shrunk to fit, or enlarged, measured as the CRF's other pages are."""

from collections import Counter
from dataclasses import dataclass, replace

from submissions.formats.pdf.reading.lines import Line, Upright

ROUNDING = 0.06  # points, by which a measured size may be off
LINES_IN_A_HEADER = 5


@dataclass(frozen=True)
class Scaled(Upright):
    """The coordinates of a page that is printed at `scale` times the usual size."""

    scale: float = 1

    @property
    def height(self) -> float:
        return super().height / self.scale

    def down(self, x: float, y: float) -> float:
        return super().down(x, y) / self.scale


def scale_of(upright: Upright) -> float:
    return upright.scale if isinstance(upright, Scaled) else 1


def body_size_of(lines: list[Line]) -> float:
    sizes: Counter[float] = Counter()
    for line in lines:
        sizes[line.size] += min(len(line.text), 25)
    return max(sizes, key=lambda size: (sizes[size], -size), default=0)


def _head(lines: list[Line]) -> set[tuple[str, float]]:
    return {(line.text, line.size) for line in sorted(lines, key=lambda line: line.top)[:LINES_IN_A_HEADER]}


def _rescaled(line: Line, scale: float, sizes: dict[float, float]) -> Line:
    cells = tuple(_rescaled(cell, scale, sizes) for cell in line.cells)
    return replace(line, top=line.top / scale, size=sizes.get(line.size, round(line.size / scale, 1)), cells=cells)


class UsualType:
    """The running header's sizes, and the sizes on those pages whose body has the commonest size."""

    def __init__(self, pages: list[list[Line]]):
        bodies = list(map(body_size_of, pages))
        counts = Counter(filter(None, bodies))
        self.body = max(counts, key=lambda size: (counts[size], size), default=0)
        usual_pages = [lines for lines, body in zip(pages, bodies, strict=True) if body == self.body]
        self.sizes = {line.size for lines in usual_pages for line in lines}
        at_heads = Counter(line for lines in pages for line in _head(lines))
        running = [line for line, count in at_heads.most_common() if count >= max(len(pages) / 3, 3)]
        self.header = dict(reversed(running))  # each text's commonest size

    def restored(self, lines: list[Line], upright: Upright) -> tuple[list[Line], Upright]:
        """A footer that was stamped on after the page was scaled keeps its size."""
        sizes = {line.size for line in lines}
        if not self.body or sizes <= self.sizes:
            return lines, upright
        scale = self._scale_of_header(lines) or self._scale_of_body(lines, sizes)
        if not scale:
            return lines, upright
        restored = {
            size: self._usual(size, scale) or (size if size in self.sizes else round(size / scale, 1)) for size in sizes
        }
        lines = [_rescaled(line, scale, restored) for line in lines]
        return lines, Scaled(upright.box, upright.quarter, scale)

    def _scale_of_header(self, lines: list[Line]) -> float | None:
        """Takes a running header whose lines are all at 70% of their size; leaves it if one is as usual."""
        scales = [size / self.header[text] for text, size in _head(lines) if self.header.get(text)]
        if not scales or max(scales) > min(scales) * 1.03 or 0.97 < min(scales) < 1.03:
            return None
        return sum(scales) / len(scales)

    def _scale_of_body(self, lines: list[Line], sizes: set[float]) -> float | None:
        """Where 10 and 15 pt are usual, takes a page in 7 and 10.5 pt; leaves one in 7 and 15 pt, or all in 7 pt."""
        scale = body_size_of(lines) / self.body
        fitting = {size for size in sizes if self._usual(size, scale)}
        return scale if scale != 1 and len(fitting) > 1 and sizes - fitting <= self.sizes else None

    def _usual(self, size: float, scale: float) -> float | None:
        nearest = min(self.sizes, key=lambda usual: abs(usual * scale - size))
        is_near = abs(nearest * scale - size) <= ROUNDING * (1 + nearest / self.body)
        return nearest if is_near else None
