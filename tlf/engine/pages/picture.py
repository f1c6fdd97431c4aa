"""A PNG or JPEG figure as a page."""

from pathlib import Path

from PIL import Image, ImageOps
from reportlab.lib.utils import ImageReader
from reportlab.pdfgen.canvas import Canvas

from submissions.engine.findings import Refusal
from submissions.engine.runs import Source
from submissions.formats.pdf.drawing.paper import Paper
from tlf.engine.word.bitmaps import on_white

ORIENTATION = 274  # the Exif tag


def draw_picture(source: Source, path: Path, size: str) -> None:
    try:
        with Image.open(source.path, formats=["PNG", "JPEG"]) as image, source.path.open("rb") as file:
            image.load()
            flat = on_white(ImageOps.exif_transpose(image))
            paper = Paper(size, landscape=flat.width > flat.height)
            canvas = Canvas(str(path), pagesize=(paper.width, paper.height), invariant=True)
            room = paper.left, paper.bottom, paper.room, paper.top - paper.bottom
            canvas.drawImage(ImageReader(file if _fits_as_it_is(image) else flat), *room, preserveAspectRatio=True)
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise Refusal(
            "tlf.picture", "The picture is cut off, damaged or too large.", source.location, "Save it again."
        ) from error
    canvas.save()


def _fits_as_it_is(image: Image.Image) -> bool:
    """An upright JPEG in color or gray goes into a PDF with its own bytes."""
    return image.format == "JPEG" and image.mode in ("RGB", "L") and image.getexif().get(ORIENTATION, 1) == 1
