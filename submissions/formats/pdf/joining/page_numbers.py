"""The bundle's page number on someone else's page, where it covers nothing."""

from contextlib import closing

import pikepdf
import pypdfium2
from pikepdf import Array, Dictionary

from submissions.engine.runs import Source
from submissions.formats.pdf.outline import shown_box
from submissions.formats.pdf.reading.pictures import opened

WIDTH, HEIGHT, EDGE = 86, 12, 28  # points
SCALE = 0.75
WHITE = 250  # of 255
Spot = tuple[float, float] | None  # from the bottom left of the page as it is shown; None if it has no room


def free_spots(source: Source) -> list[Spot]:
    with opened(source.path) as document:
        return [_free_spot(document, number) for number in range(len(document))]


def _free_spot(document: pypdfium2.PdfDocument, number: int) -> Spot:
    with closing(document[number]) as page:
        width, height = page.get_size()
        strip = page.render(scale=SCALE, crop=(0, 0, 0, max(height - 60, 0)), grayscale=True).to_pil()
    for y in EDGE, EDGE / 2, 4:
        for x in width - EDGE - WIDTH, (width - WIDTH) / 2, 2 * EDGE:
            area = (x - 3, strip.height / SCALE - y - HEIGHT - 2, x + WIDTH + 3, strip.height / SCALE - y + 2)
            if x <= 3:
                continue
            darkest, _ = strip.crop(tuple(round(edge * SCALE) for edge in area)).getextrema()
            if darkest > WHITE:
                return x, y
    return None


def stamp(pdf: pikepdf.Pdf, page: pikepdf.Object, spot: Spot, text: str, font: pikepdf.Object) -> None:
    """A page with no room grows by a strip at its foot."""
    box = pikepdf.Rectangle(*shown_box(page))
    rotation = page.get("/Rotate")
    quarter = rotation // 90 % 4 if isinstance(rotation, int) else 0
    edges = [box.llx, box.lly, box.urx, box.ury]
    if spot is None:
        edges = _with_strip_at_foot(edges, quarter)
        page.MediaBox = page.CropBox = Array(edges)
        shown_width = box.height if quarter % 2 else box.width
        spot = shown_width - EDGE - WIDTH, 4
    x, y = spot
    _add_font(page, font)
    drawn = f"Q q {_as_shown(edges, quarter)} cm 0 g BT/Module5 9 Tf {x:.2f} {y + 3:.2f} Td({text})Tj ET Q"
    contents = page.get("/Contents", Array())
    streams = contents.as_list() if isinstance(contents, Array) else [contents]
    page.Contents = Array([pdf.make_stream(b"q\n"), *streams, pdf.make_stream(b"\n" + drawn.encode())])


def _with_strip_at_foot(edges: list[float], quarter: int) -> list[float]:
    """Which edge is the foot depends on the quarter turns by which the page is shown."""
    left, bottom, right, top = edges
    strip = HEIGHT + 8
    return [
        [left, bottom - strip, right, top],
        [left, bottom, right + strip, top],
        [left, bottom, right, top + strip],
        [left - strip, bottom, right, top],
    ][quarter]


def _as_shown(edges: list[float], quarter: int) -> str:
    """The matrix that puts the origin at the bottom left of the page as it is shown."""
    left, bottom, right, top = edges
    matrix = [
        (1, 0, 0, 1, left, bottom),
        (0, 1, -1, 0, right, bottom),
        (-1, 0, 0, -1, right, top),
        (0, -1, 1, 0, left, top),
    ][quarter]
    return " ".join(f"{number:.2f}" for number in matrix)


def _add_font(page: pikepdf.Object, font: pikepdf.Object) -> None:
    if not isinstance(page.get("/Resources"), Dictionary):
        page.Resources = Dictionary()
    if not isinstance(page.Resources.get("/Font"), Dictionary):
        page.Resources.Font = Dictionary()
    page.Resources.Font.Module5 = font
