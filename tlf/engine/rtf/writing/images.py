"""A PNG or JPEG as a PDF image."""

import io
import zlib

import pikepdf
from pikepdf import Name
from PIL import Image

from tlf.engine.word.bitmaps import on_white

COLOR_SPACES = {"RGB": Name.DeviceRGB, "L": Name.DeviceGray}


def image_of(content: bytes, pdf: pikepdf.Pdf) -> pikepdf.Object | None:
    """Nothing if it is damaged, which the comparison with the source reports."""
    try:
        with Image.open(io.BytesIO(content), formats=["PNG", "JPEG"]) as image:
            image.load()
            is_taken_as_it_is = image.format == "JPEG" and image.mode in COLOR_SPACES
            flat = image if is_taken_as_it_is else on_white(image)
            return pdf.make_stream(
                content if is_taken_as_it_is else zlib.compress(flat.tobytes(), 3),
                Filter=Name.DCTDecode if is_taken_as_it_is else Name.FlateDecode,
                Type=Name.XObject,
                Subtype=Name.Image,
                Width=flat.width,
                Height=flat.height,
                BitsPerComponent=8,
                ColorSpace=COLOR_SPACES[flat.mode],
            )
    except (OSError, ValueError, SyntaxError, EOFError):
        return None
