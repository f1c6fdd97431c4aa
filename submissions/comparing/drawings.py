"""What a page holds besides text: its paths, pictures and annotations."""

import ctypes
import hashlib
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import pairwise
from typing import Any, NamedTuple

import pypdfium2
from pypdfium2 import PdfMatrix, raw

from submissions.comparing.model import digest_of
from submissions.comparing.words import Box, upright

RULE = 2.5  # points: no thicker
PICTURE_SIDE = 1600  # pixels
NOT_SHOWN = (raw.FPDF_ANNOT_LINK, raw.FPDF_ANNOT_POPUP)
ANNOTATION_TEXTS = (b"Contents", b"V", b"AS", b"DA", b"DS")  # its words, a field's value and state, and its type


class Drawing(NamedTuple):
    box: Box
    digest: str
    text: str = ""  # of an annotation
    is_picture: bool = False
    is_ruling: bool = False  # one thin line, or several level ones


def _rounded(box: Box) -> Box:
    return Box(*(round(edge, 2) + 0.0 for edge in box))  # the sum turns -0.0 into 0.0


def read_drawings(page: pypdfium2.PdfPage, quarter: int) -> list[Drawing]:
    handle = page.raw
    objects = (raw.FPDFPage_GetObject(handle, index) for index in range(raw.FPDFPage_CountObjects(handle)))
    return list(_drawings(page, objects, PdfMatrix(), quarter))


def _drawings(page: pypdfium2.PdfPage, objects: Iterator[Any], outer: PdfMatrix, quarter: int) -> Iterator[Drawing]:
    edges = [ctypes.c_float() for _ in range(4)]
    for drawn in objects:
        kind = raw.FPDFPageObj_GetType(drawn)
        if kind == raw.FPDF_PAGEOBJ_TEXT:
            continue
        if kind == raw.FPDF_PAGEOBJ_FORM:
            members = [raw.FPDFFormObj_GetObject(drawn, index) for index in range(raw.FPDFFormObj_CountObjects(drawn))]
            yield from _drawings(page, iter(members), _matrix(drawn).multiply(outer), quarter)
            continue
        raw.FPDFPageObj_GetBounds(drawn, *edges)
        left, bottom, right, top = outer.on_rect(*(edge.value for edge in edges))
        box = _rounded(upright(left, bottom, right, top, quarter))
        if kind == raw.FPDF_PAGEOBJ_IMAGE:
            yield Drawing(box, _picture(page, drawn), is_picture=True)
        elif min(box.right - box.left, box.bottom - box.top) <= RULE:
            # Its box says all of its shape, and a table has hundreds.
            yield Drawing(box, digest_of(_paint(drawn)), is_ruling=True)
        else:
            points = _points(drawn, outer)
            yield Drawing(box, digest_of(_paint(drawn), points), is_ruling=_is_level(points, quarter))


class _Point(NamedTuple):
    """In hundredths of a point."""

    step: int  # how the pen gets there
    x: int
    y: int


def _is_level(points: list[_Point], quarter: int) -> bool:
    strokes = [(start, end) for start, end in pairwise(points) if end.step != raw.FPDF_SEGMENT_MOVETO]
    return bool(strokes) and all(start.x == end.x if quarter % 2 else start.y == end.y for start, end in strokes)


def _matrix(drawn: Any) -> PdfMatrix:
    matrix = raw.FS_MATRIX()
    raw.FPDFPageObj_GetMatrix(drawn, matrix)
    return PdfMatrix.from_raw(matrix)


def _color(read: Callable[..., Any], *of: Any) -> list[int]:
    channels = [ctypes.c_uint() for _ in range(4)]
    read(*of, *channels)
    return [channel.value for channel in channels]


def _paint(path: Any) -> list[object]:
    fills, strokes = ctypes.c_int(), ctypes.c_int()
    raw.FPDFPath_GetDrawMode(path, fills, strokes)
    paint: list[object] = [_color(raw.FPDFPageObj_GetFillColor, path) if fills.value else None]
    if strokes.value:
        width = ctypes.c_float()
        raw.FPDFPageObj_GetStrokeWidth(path, width)
        dashes = (ctypes.c_float * max(raw.FPDFPageObj_GetDashCount(path), 0))()
        raw.FPDFPageObj_GetDashArray(path, dashes, len(dashes))
        paint += [_color(raw.FPDFPageObj_GetStrokeColor, path), width.value, list(dashes)]
    return paint


def _points(path: Any, outer: PdfMatrix) -> list[_Point]:
    matrix = _matrix(path).multiply(outer)
    x, y = ctypes.c_float(), ctypes.c_float()
    points = []
    for index in range(raw.FPDFPath_CountSegments(path)):
        segment = raw.FPDFPath_GetPathSegment(path, index)
        raw.FPDFPathSegment_GetPoint(segment, x, y)
        across, up = matrix.on_point(x.value, y.value)
        points.append(_Point(raw.FPDFPathSegment_GetType(segment), round(across * 100), round(up * 100)))
    return points


def _picture(page: pypdfium2.PdfPage, drawn: Any) -> str:
    """Its samples hold every pixel; as it is shown, it also has its palette, its mask and its turn."""
    picture = pypdfium2.PdfObject(drawn, page=page, pdf=page.pdf)
    digest = hashlib.sha256(picture.get_data(decode_simple=True))
    with suppress(pypdfium2.PdfiumError):
        shown = picture.get_bitmap(render=True, scale_to_original=False)
        digest.update(shown.buffer)
    return digest.hexdigest()


def as_picture(page: pypdfium2.PdfPage, box: Box) -> Drawing:
    """For a page whose text cannot be read: the same code may stand for another digit in the next file."""
    shown = page.render(scale=PICTURE_SIDE / max(page.get_size()), grayscale=True)
    return Drawing(box, hashlib.sha256(shown.buffer).hexdigest(), is_picture=True)


def read_annotations(page: pypdfium2.PdfPage, quarter: int) -> list[Drawing]:
    found = []
    for index in range(raw.FPDFPage_GetAnnotCount(page)):
        annotation = raw.FPDFPage_GetAnnot(page, index)
        if raw.FPDFAnnot_GetSubtype(annotation) not in NOT_SHOWN:
            found.append(_annotation(annotation, quarter))
        raw.FPDFPage_CloseAnnot(annotation)
    return found


def _annotation(annotation: Any, quarter: int) -> Drawing:
    place = raw.FS_RECTF()
    raw.FPDFAnnot_GetRect(annotation, place)
    left, right = sorted((place.left, place.right))
    bottom, top = sorted((place.bottom, place.top))
    texts = [_string(raw.FPDFAnnot_GetStringValue, annotation, key) for key in ANNOTATION_TEXTS]
    look = _string(raw.FPDFAnnot_GetAP, annotation, raw.FPDF_ANNOT_APPEARANCEMODE_NORMAL)
    kinds = raw.FPDFANNOT_COLORTYPE_Color, raw.FPDFANNOT_COLORTYPE_InteriorColor
    colors = [_color(raw.FPDFAnnot_GetColor, annotation, kind) for kind in kinds]
    digest = digest_of(raw.FPDFAnnot_GetSubtype(annotation), raw.FPDFAnnot_GetFlags(annotation), texts, look, colors)
    return Drawing(_rounded(upright(left, bottom, right, top, quarter)), digest, " ".join(texts[0].split()))


def _string(read: Callable[..., int], *of: Any) -> str:
    size = read(*of, None, 0)
    buffer = ctypes.create_string_buffer(size)
    read(*of, ctypes.cast(buffer, ctypes.POINTER(raw.FPDF_WCHAR)), size)
    return buffer.raw[:-2].decode("utf-16-le", errors="replace")
