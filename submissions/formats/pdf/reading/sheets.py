"""A page's words, links and annotations, placed on the page as it is shown."""

import ctypes
import html
import math
import re
from collections.abc import Callable, Iterator
from contextlib import closing
from typing import Any

import pypdfium2
import pypdfium2.raw as pdfium

from submissions.formats.pdf.reading.shown import Annotation, Box, Destination, Link, Sheet, Word

FINE = 1_000_000  # PDFium places a point on a whole pixel, so it is asked about a very large picture
UNSEEN_FLAGS = pdfium.FPDF_ANNOT_FLAG_HIDDEN | pdfium.FPDF_ANNOT_FLAG_NOVIEW
NO_NOTES = (pdfium.FPDF_ANNOT_LINK, pdfium.FPDF_ANNOT_POPUP, pdfium.FPDF_ANNOT_WIDGET)
NUMBER = r"(\d*\.?\d+)"
TYPE_SIZE = re.compile(rf"{NUMBER}\s+Tf|{NUMBER}pt")
TYPE_COLOR = re.compile(rf"{NUMBER}\s+{NUMBER}\s+{NUMBER}\s+rg")
STYLE_COLOR = re.compile(r"(?<![-\w])color:\s*(#[0-9A-Fa-f]{6})")
USUAL_TYPE_SIZE = 10


class Placing:
    """From a page's own coordinates to shares of the page as it is shown, cropped and turned."""

    def __init__(self, page: pypdfium2.PdfPage) -> None:
        self.turn = page.get_rotation()
        width, height = page.get_size()
        e, f = self._share(page, 0, 0)
        across, up = self._share(page, width, 0), self._share(page, 0, height)
        self.matrix = (
            (across[0] - e) / width,
            (across[1] - f) / width,
            (up[0] - e) / height,
            (up[1] - f) / height,
            e,
            f,
        )

    @staticmethod
    def _share(page: pypdfium2.PdfPage, x: float, y: float) -> tuple[float, float]:
        across, down = ctypes.c_int(), ctypes.c_int()
        pdfium.FPDF_PageToDevice(page, 0, 0, FINE, FINE, 0, x, y, across, down)
        return across.value / FINE, down.value / FINE

    def box(self, *rectangles: pdfium.FS_RECTF) -> Box:
        """Around them all."""
        a, b, c, d, e, f = self.matrix
        corners = [corner for r in rectangles for corner in ((r.left, r.top), (r.right, r.bottom))]
        across = [a * x + c * y + e for x, y in corners]
        down = [b * x + d * y + f for x, y in corners]
        return Box(*(round(share, 5) for share in (min(across), min(down), max(across), max(down))))


def read_sheet(page: pypdfium2.PdfPage) -> Sheet:
    placing = Placing(page)
    with closing(page.get_textpage()) as text:
        words = list(_words(text, placing))
    links = list(_links(page, placing))
    return Sheet(page.get_width(), page.get_height(), placing.matrix, words, links, annotations(page, placing))


def characters(text: pypdfium2.PdfTextPage) -> str:
    """One for each of PDFium's, so that a place in the string is a place on the page."""
    codes = (pdfium.FPDFText_GetUnicode(text.raw, index) for index in range(text.count_chars()))
    found = "".join(chr(code) if 0 < code <= 0x10FFFF else "\ufffd" for code in codes)
    return found.replace("\x02", "-")  # PDFium's mark for a hyphen that ends a line


def character_box(text: pypdfium2.PdfTextPage, index: int) -> pdfium.FS_RECTF:
    rectangle = pdfium.FS_RECTF()
    pdfium.FPDFText_GetLooseCharBox(text.raw, index, rectangle)
    return rectangle


def word_spans(text: pypdfium2.PdfTextPage, found: str, start: int, end: int) -> Iterator[range]:
    """The places of the words in a stretch of the characters. One that is hyphenated at a line's end is two."""
    for word in re.compile(r"\S+").finditer(found, start, end):
        first = word.start()
        for index in range(first, word.end() - 1):
            if found[index] == "-" and pdfium.FPDFText_IsHyphen(text.raw, index) == 1:
                yield range(first, index + 1)
                first = index + 1
        yield range(first, word.end())


def _words(text: pypdfium2.PdfTextPage, placing: Placing) -> Iterator[Word]:
    found = characters(text)
    spans = list(word_spans(text, found, 0, len(found)))
    for span, following in zip(spans, [*spans[1:], range(len(found), 0)], strict=False):
        gap = found[span.stop : following.start]
        box = placing.box(character_box(text, span[0]), character_box(text, span[-1]))
        turn = _quarter(math.degrees(pdfium.FPDFText_GetCharAngle(text.raw, span[0])) + placing.turn)
        yield Word(_whole(found[span.start : span.stop]), box, turn, " " if gap and "\n" not in gap else "\n")


def _whole(text: str) -> str:
    """PDFium may give a character as the two halves of a pair."""
    return text.encode("utf-16", "surrogatepass").decode("utf-16", "replace")


def _quarter(degrees: float) -> int:
    return round(degrees / 90) % 4 * 90


def _links(page: pypdfium2.PdfPage, placing: Placing) -> Iterator[Link]:
    position, link, rectangle = ctypes.c_int(0), pdfium.FPDF_LINK(), pdfium.FS_RECTF()
    while pdfium.FPDFLink_Enumerate(page, position, link):
        destination = _destination(page.pdf, link)
        if destination != Destination() and pdfium.FPDFLink_GetAnnotRect(link, rectangle):
            yield Link(placing.box(rectangle), destination)


def _destination(pdf: pypdfium2.PdfDocument, link: Any) -> Destination:
    action = pdfium.FPDFLink_GetAction(link)
    kind = pdfium.FPDFAction_GetType(action) if action else pdfium.PDFACTION_GOTO
    if kind == pdfium.PDFACTION_URI:
        return Destination(address=_string(pdfium.FPDFAction_GetURIPath, pdf, action))
    is_other_file = kind in (pdfium.PDFACTION_REMOTEGOTO, pdfium.PDFACTION_LAUNCH)
    address = _string(pdfium.FPDFAction_GetFilePath, action) if is_other_file else ""
    place = pdfium.FPDFLink_GetDest(pdf, link)
    index = pdfium.FPDFDest_GetDestPageIndex(pdf, place) if place else -1
    if index < 0:
        return Destination(address=address)
    has_x, has_y, has_zoom = ctypes.c_int(), ctypes.c_int(), ctypes.c_int()
    x, y, zoom = ctypes.c_float(), ctypes.c_float(), ctypes.c_float()
    pdfium.FPDFDest_GetLocationInPage(place, has_x, has_y, has_zoom, x, y, zoom)
    return Destination(index + 1, x.value if has_x.value else None, y.value if has_y.value else None, address)


def _string(function: Callable[..., int], *arguments: object) -> str:
    buffer = ctypes.create_string_buffer(function(*arguments, None, 0))
    function(*arguments, buffer, len(buffer))
    return buffer.value.decode(errors="replace")


def annotations(page: pypdfium2.PdfPage, placing: Placing) -> list[Annotation]:
    """Those that say something, and are not hidden."""
    found = []
    for index in range(pdfium.FPDFPage_GetAnnotCount(page)):
        handle = pdfium.FPDFPage_GetAnnot(page, index)
        try:
            is_hidden = pdfium.FPDFAnnot_GetFlags(handle) & UNSEEN_FLAGS
            if handle and not is_hidden and pdfium.FPDFAnnot_GetSubtype(handle) not in NO_NOTES:
                found.append(_annotation(handle, placing))
        finally:
            pdfium.FPDFPage_CloseAnnot(handle)
    return [annotation for annotation in found if annotation.text]


def _annotation(handle: Any, placing: Placing) -> Annotation:
    rectangle, rotation = pdfium.FS_RECTF(), ctypes.c_float()
    pdfium.FPDFAnnot_GetRect(handle, rectangle)
    pdfium.FPDFAnnot_GetNumberValue(handle, b"Rotate", rotation)
    text = _entry(handle, b"Contents") or _without_markup(_entry(handle, b"RC"))
    is_text_box = pdfium.FPDFAnnot_GetSubtype(handle) == pdfium.FPDF_ANNOT_FREETEXT
    has_appearance = pdfium.FPDFAnnot_GetAP(handle, pdfium.FPDF_ANNOT_APPEARANCEMODE_NORMAL, None, 0) > 2
    style = f"{_entry(handle, b'DS')} {_entry(handle, b'DA')}"
    size = TYPE_SIZE.search(style)
    return Annotation(
        text=re.sub(r"\r\n?", "\n", text).strip(),
        box=placing.box(rectangle),
        is_drawn=has_appearance or not is_text_box,
        turn=_quarter(placing.turn - rotation.value),
        size=(size and float(size[1] or size[2])) or USUAL_TYPE_SIZE,
        color=_type_color(style),
        fill=_fill(handle),
    )


def _entry(handle: Any, key: bytes) -> str:
    length = pdfium.FPDFAnnot_GetStringValue(handle, key, None, 0)
    buffer = ctypes.create_string_buffer(length)
    pdfium.FPDFAnnot_GetStringValue(handle, key, ctypes.cast(buffer, ctypes.POINTER(pdfium.FPDF_WCHAR)), length)
    return buffer.raw.decode("utf-16-le", "replace").replace("\x00", "")


def _without_markup(rich_text: str) -> str:
    return html.unescape(re.sub(r"<[^<>]*>", "", re.sub(r"</p>|<br\s*/?>", "\n", rich_text)))


def _type_color(style: str) -> str:
    if named := STYLE_COLOR.search(style):
        return named[1]
    shares = TYPE_COLOR.search(style)
    return _hex(*(round(float(share) * 255) for share in shares.groups())) if shares else "#000000"


def _fill(handle: Any) -> str:
    red, green, blue, alpha = (ctypes.c_uint() for _ in range(4))
    is_read = pdfium.FPDFAnnot_GetColor(handle, pdfium.FPDFANNOT_COLORTYPE_Color, red, green, blue, alpha)
    fill = _hex(red.value, green.value, blue.value)
    return fill if is_read and fill != "#000000" else ""  # black is PDFium's answer where there is no color


def _hex(*channels: int) -> str:
    return "#" + "".join(f"{min(channel, 255):02x}" for channel in channels)
