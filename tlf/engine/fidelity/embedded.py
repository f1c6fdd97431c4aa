"""A picture inside an RTF or Word file: whether it is whole, and what to know it by in the PDF."""

import io
from dataclasses import dataclass

from PIL import Image

from tlf.engine.fidelity.metafiles import is_metafile, labels_of

BITMAPS = ["PNG", "JPEG", "GIF", "BMP", "DIB", "TIFF", "WEBP"]
SPACER = 1000  # bytes: Word keeps room for a shape with an empty drawing smaller than this


@dataclass(frozen=True)
class Picture:
    pixels: tuple[int, int] | None = None  # of a bitmap
    labels: tuple[str, ...] = ()  # of a drawing
    fault: str = ""  # why it cannot be in the PDF
    is_spacer: bool = False  # it may leave no trace
    repeats: bool = False  # in a header or footer


DAMAGED = Picture(fault="is cut off or damaged")
LINKED = Picture(fault="is only a link to another file")
UNEXAMINED = Picture()  # a chart, or a format that only LibreOffice reads


def examine(data: bytes) -> Picture:
    """LibreOffice prints what it can of a damaged picture, or nothing, and does not say so."""
    try:
        if is_metafile(data):
            labels = tuple(label for label in labels_of(data) if label.strip())
            return Picture(labels=labels, is_spacer=not labels and len(data) < SPACER)
        with Image.open(io.BytesIO(data), formats=BITMAPS) as image:
            pixels = image.size
            image.draft(None, (1, 1))  # a JPEG is read to its end faster at a small size
            image.load()
        return Picture(pixels, is_spacer=min(pixels) == 1)
    except Image.DecompressionBombError:
        return UNEXAMINED
    except (OSError, ValueError, SyntaxError, EOFError):
        return DAMAGED
