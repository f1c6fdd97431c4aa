"""Pages that were shrunk to fit, or enlarged, measured as the CRF's other pages are."""

from collections import Counter
from dataclasses import dataclass, replace

from submissions.formats.pdf.reading.lines import Line, Upright

ROUNDING = 0.06  # points, by which a measured size may be off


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


class UsualType:
    """The sizes on those pages whose body has the commonest size."""

    def __init__(self, pages: list[list[Line]]):
        bodies = list(map(body_size_of, pages))
        counts = Counter(filter(None, bodies))
        self.body = max(counts, key=lambda size: (counts[size], size), default=0)
        usual_pages = [lines for lines, body in zip(pages, bodies, strict=True) if body == self.body]
        self.sizes = {line.size for lines in usual_pages for line in lines}

    def restored(self, lines: list[Line], upright: Upright) -> tuple[list[Line], Upright]:
        """Where 10 and 15 pt are usual, takes a page in 7 and 10.5 pt; leaves one in 7 and 15 pt, or all in 7 pt.

        A footer that was stamped on afterwards keeps its size.
        """
        body = body_size_of(lines)
        if not body or body == self.body:
            return lines, upright
        scale = body / self.body
        sizes = {line.size for line in lines}
        restored = {size: usual for size in sizes if (usual := self._usual(size, scale))}
        if len(restored) < 2 or sizes <= self.sizes or not sizes - restored.keys() <= self.sizes:
            return lines, upright
        lines = [replace(line, top=line.top / scale, size=restored.get(line.size, line.size)) for line in lines]
        return lines, Scaled(upright.box, upright.quarter, scale)

    def _usual(self, size: float, scale: float) -> float | None:
        nearest = min(self.sizes, key=lambda usual: abs(usual * scale - size))
        is_near = abs(nearest * scale - size) <= ROUNDING * (1 + nearest / self.body)
        return nearest if is_near else None
