"""Finding the pictures of a source that are not in its PDF."""

from collections import Counter
from dataclasses import dataclass, field

import pypdfium2

from submissions.engine.findings import counted
from tlf.engine.fidelity.comparing import squeezed
from tlf.engine.fidelity.embedded import Picture

SLACK = 9  # points
ENOUGH = 0.25  # of a drawing's labels, by length: cropping hides some


@dataclass
class Ink:
    """What a page has besides text."""

    bitmaps: list[tuple[int, int]] = field(default_factory=list)  # in pixels
    has_lines: bool = False
    is_cut: bool = False  # a bitmap runs off the page


def ink_of(page: pypdfium2.PdfPage) -> Ink:
    ink, (width, height) = Ink(), page.get_size()
    # A table has a thousand objects on a page, and asking only for their kinds is many times faster.
    raw = pypdfium2.raw
    objects = (raw.FPDFPage_GetObject(page.raw, number) for number in range(raw.FPDFPage_CountObjects(page.raw)))
    kinds = set(map(raw.FPDFPageObj_GetType, objects))
    ink.has_lines = raw.FPDF_PAGEOBJ_PATH in kinds
    if kinds.isdisjoint([raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_FORM]):
        return ink
    wanted = [raw.FPDF_PAGEOBJ_IMAGE] if ink.has_lines else [raw.FPDF_PAGEOBJ_IMAGE, raw.FPDF_PAGEOBJ_PATH]
    for drawn in page.get_objects(wanted):
        if isinstance(drawn, pypdfium2.PdfImage):
            ink.bitmaps.append(drawn.get_px_size())
            left, bottom, right, top = drawn.get_bounds()
            overhang = max(-left, -bottom, right - width, top - height)
            if drawn.level == 0 and overhang > SLACK:
                ink.is_cut = True
        else:
            ink.has_lines = True
    return ink


def lost_pictures(pictures: list[Picture], pages: list[Ink], spare_text: str) -> list[str]:
    """Each claims its own bitmap, or its own labels in the text that the body leaves, so none hides behind another."""
    if not pictures:
        return []
    lost = [f"picture {number} {picture.fault}" for number, picture in enumerate(pictures, 1) if picture.fault]
    missing = _count_missing(pictures, _Unclaimed(pages, spare_text))
    if missing > 0:
        lost.append(f"{missing} of {counted(len(pictures), 'picture')} {'is' if missing == 1 else 'are'} not drawn")
    return lost


class _Unclaimed:
    """What a PDF shows that no picture has claimed yet. One that repeats on every page uses nothing up."""

    def __init__(self, pages: list[Ink], spare_text: str):
        self.bitmaps = Counter(size for page in pages for size in page.bitmaps)
        self.text = squeezed(spare_text)
        self.has_lines = any(page.has_lines for page in pages)

    def claim(self, picture: Picture) -> bool:
        if picture.pixels:
            is_there = self.bitmaps[picture.pixels] > 0
            if is_there and not picture.repeats:
                self.bitmaps[picture.pixels] -= 1
            return is_there
        if any(map(squeezed, picture.labels)):
            return self._claim_labels(picture)
        return self.has_lines

    def _claim_labels(self, picture: Picture) -> bool:
        labels = sorted(map(squeezed, picture.labels), key=len, reverse=True)
        rest = self.text
        for label in labels:
            rest = rest.replace(label, "", 1)
        is_there = len(self.text) - len(rest) >= ENOUGH * sum(map(len, labels))
        if is_there and not picture.repeats:
            self.text = rest
        return is_there


def _count_missing(pictures: list[Picture], unclaimed: _Unclaimed) -> int:
    unmatched = 0
    for picture in pictures:
        should_show = not (picture.fault or picture.is_spacer)
        if should_show and not unclaimed.claim(picture):
            unmatched += 1
    # Cropping changes a bitmap's size, and LibreOffice may turn a drawing into a bitmap.
    source_sizes = {picture.pixels for picture in pictures}
    return unmatched - sum(count for size, count in unclaimed.bitmaps.items() if size not in source_sizes)
