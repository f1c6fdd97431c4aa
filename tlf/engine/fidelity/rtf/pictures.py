"""A picture in an RTF, as far as its group has been read."""

from dataclasses import replace

from tlf.engine.fidelity.embedded import DAMAGED, UNEXAMINED, Picture, examine
from tlf.engine.fidelity.rtf.stories import Place

OTHER_FORMATS = {"macpict", "pmmetafile", "wbitmap"}
BITMAP_FORMATS = {"pngblip", "jpegblip"}
PICTURE_WORDS = {*OTHER_FORMATS, *BITMAP_FORMATS, "defshp"}


class PictureData(Place):
    """Its bytes come as they are, or as text in hexadecimal."""

    def __init__(self) -> None:
        super().__init__()
        self.words: set[str] = set()
        self.binary = b""

    def examined(self, with_bitmaps: bool = True) -> Picture:
        if self.words & OTHER_FORMATS or (self.words & BITMAP_FORMATS and not with_bitmaps):
            return UNEXAMINED
        digits = "".join(self.take().split())
        whole_pairs = len(digits) // 2 * 2
        try:
            picture = examine(self.binary or bytes.fromhex(digits[:whole_pairs]))
        except ValueError:
            return DAMAGED
        if "defshp" in self.words and not picture.fault:
            return replace(picture, is_spacer=True)
        return picture
