"""The lines that part a printed table's cells."""

import ctypes
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import pypdfium2
from pypdfium2 import raw

THIN = 2  # points: a filled shape that is no thicker is a line
DEEPEST_FORM = 8


class Point(NamedTuple):
    """To the right and downward, as the page is read."""

    across: float
    down: float

    @classmethod
    def of(cls, x: float, y: float, quarter: int) -> "Point":
        return cls(*[(x, -y), (y, x), (-x, y), (-y, -x)][quarter])


class _Border(NamedTuple):
    place: float
    start: float
    end: float


class Borders:
    def __init__(self, page: pypdfium2.PdfPage, quarter: int):
        self._upright: list[_Border] = []
        self._level: list[_Border] = []
        self._crossing: dict[int, list[float]] = {}
        for shape, is_stroked in _shapes(page, None, pypdfium2.PdfMatrix()):
            points = [Point.of(x, y, quarter) for x, y in shape]
            for part in pairwise(points) if is_stroked else [points]:
                self._add([point.across for point in part], [point.down for point in part])

    def _add(self, across: list[float], down: list[float]) -> None:
        left, right, top, bottom = min(across), max(across), min(down), max(down)
        if right - left <= THIN < bottom - top:
            self._upright.append(_Border((left + right) / 2, top, bottom))
        elif bottom - top <= THIN < right - left:
            self._level.append(_Border((top + bottom) / 2, left, right))

    def crossing(self, down: float) -> list[float]:
        """Where upright lines cross this height, from the left."""
        height = round(down)
        if height not in self._crossing:
            self._crossing[height] = sorted(line.place for line in self._upright if line.start <= height <= line.end)
        return self._crossing[height]

    def above(self, point: Point) -> float | None:
        """The height of the nearest level line."""
        over = (line.place for line in self._level if line.start <= point.across <= line.end)
        return max((place for place in over if place < point.down), default=None)


def _shapes(
    page: pypdfium2.PdfPage, form: pypdfium2.PdfObject | None, outer: pypdfium2.PdfMatrix, depth: int = 0
) -> Iterator[tuple[list[tuple[float, float]], bool]]:
    """Each one's corners on the page, and whether its outline is drawn."""
    for drawn in page.get_objects([raw.FPDF_PAGEOBJ_PATH, raw.FPDF_PAGEOBJ_FORM], max_depth=1, form=form):
        matrix = drawn.get_matrix().multiply(outer)
        if drawn.type == raw.FPDF_PAGEOBJ_PATH:
            fill, stroke = ctypes.c_int(), ctypes.c_int()
            raw.FPDFPath_GetDrawMode(drawn, fill, stroke)
            for corners in _subpaths(drawn):
                yield [matrix.on_point(x, y) for x, y in corners], bool(stroke.value)
        elif depth < DEEPEST_FORM:
            yield from _shapes(page, drawn, matrix, depth + 1)


def _subpaths(path: pypdfium2.PdfObject) -> list[list[tuple[float, float]]]:
    subpaths: list[list[tuple[float, float]]] = []
    x, y = ctypes.c_float(), ctypes.c_float()
    for index in range(raw.FPDFPath_CountSegments(path)):
        segment = raw.FPDFPath_GetPathSegment(path, index)
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        if not subpaths or raw.FPDFPathSegment_GetType(segment) == raw.FPDF_SEGMENT_MOVETO:
            subpaths.append([])
        subpaths[-1].append((x.value, y.value))
    return subpaths
