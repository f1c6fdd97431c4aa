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
            if x > 3 and strip.crop(tuple(round(edge * SCALE) for edge in area)).getextrema()[0] > 250:
                return x, y
    return None


def stamp(pdf: pikepdf.Pdf, page: pikepdf.Object, spot: Spot, text: str, font: pikepdf.Object) -> None:
    """A page with no room grows by a strip at its foot."""
    box, rotation = pikepdf.Rectangle(*shown_box(page)), page.get("/Rotate")
    quarter = rotation // 90 % 4 if isinstance(rotation, int) else 0
    edges = [box.llx, box.lly, box.urx, box.ury]
    if spot is None:
        side = (1, 2, 3, 0)[quarter]
        edges[side] += (HEIGHT + 8) * (1 if side > 1 else -1)
        page.MediaBox = page.CropBox = Array(edges)
        spot = (box.height if quarter % 2 else box.width) - EDGE - WIDTH, 4
    left, bottom, right, top = edges
    turn = [
        (1, 0, 0, 1, left, bottom),
        (0, 1, -1, 0, right, bottom),
        (-1, 0, 0, -1, right, top),
        (0, -1, 1, 0, left, top),
    ][quarter]
    drawn = (
        f"Q q {' '.join(f'{each:.2f}' for each in turn)} cm 0 g BT/Module5 9 Tf {spot[0]:.2f} {spot[1] + 3:.2f} "
        f"Td({text})Tj ET Q"
    )
    if not isinstance(page.get("/Resources"), Dictionary):
        page.Resources = Dictionary()
    if not isinstance(page.Resources.get("/Font"), Dictionary):
        page.Resources.Font = Dictionary()
    page.Resources.Font.Module5 = font
    own = page.get("/Contents", Array())
    page.Contents = Array(
        [
            pdf.make_stream(b"q\n"),
            *(own.as_list() if isinstance(own, Array) else [own]),
            pdf.make_stream(b"\n" + drawn.encode()),
        ]
    )
