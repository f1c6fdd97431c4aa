"""A picture's bytes and size, from its group."""

import io

from PIL import Image

from tlf.engine.rtf.document import Picture, Unknown
from tlf.engine.rtf.reading.borders import FARTHEST, TWIPS
from tlf.engine.rtf.reading.tokens import Word, is_control, words_of

OTHER_FORMATS = {"emfblip": "an EMF figure", "wmetafile": "a WMF figure"}
POINTS_PER_PIXEL = 0.75


def read_picture(tokens: list[str]) -> Picture | None:
    """Nothing if it is damaged, which the comparison with the source reports."""
    settings, digits = _parted(tokens)
    if "pngblip" not in settings and "jpegblip" not in settings:
        formats = (name for word, name in OTHER_FORMATS.items() if word in settings)
        raise Unknown(next(formats, "a picture that is neither PNG nor JPEG"))
    if any(number for name, number in settings.items() if name.startswith("piccrop")):
        raise Unknown("a cropped picture")
    try:
        content = bytes.fromhex(digits[: len(digits) // 2 * 2])
        with Image.open(io.BytesIO(content), formats=["PNG", "JPEG"]) as image:
            across, down = image.size
    except Image.DecompressionBombError as error:
        raise Unknown("a very large picture") from error
    except (OSError, ValueError, SyntaxError):
        return None
    width = _length(settings.get("picwgoal"), across, settings.get("picscalex"))
    return Picture(content, width, _length(settings.get("pichgoal"), down, settings.get("picscaley")))


def _length(twips: int | None, pixels: int, percent: int | None) -> float:
    whole = twips / TWIPS if twips and twips > 0 else pixels * POINTS_PER_PIXEL
    return min(whole * (percent if percent and percent > 0 else 100) / 100, FARTHEST)


def _parted(tokens: list[str]) -> tuple[dict[str, int | None], str]:
    """Its words and its digits, both of which stand outside any inner group."""
    words: list[Word] = []
    digits, depth = [], 0
    for token in tokens:
        if token in ("{", "}"):
            depth += 1 if token == "{" else -1
        elif not depth and is_control(token):
            words += words_of(token)
        elif not depth:
            digits += token.split()
    return {word.name: word.number for word in words}, "".join(digits)
