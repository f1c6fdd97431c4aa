"""Finding the pictures of a source that are not in its PDF."""

from collections import Counter
from dataclasses import dataclass, field

import pypdfium2

from submissions.engine.findings import counted
from tlf.engine.fidelity.embedded import Picture
from tlf.engine.fidelity.lost_text import squeezed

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
    for each in page.get_objects([pypdfium2.raw.FPDF_PAGEOBJ_IMAGE, pypdfium2.raw.FPDF_PAGEOBJ_PATH]):
        if isinstance(each, pypdfium2.PdfImage):
            ink.bitmaps.append(each.get_px_size())
            left, bottom, right, top = each.get_bounds()
            ink.is_cut |= each.level == 0 and max(-left, -bottom, right - width, top - height) > SLACK
        else:
            ink.has_lines = True
    return ink


def lost_pictures(pictures: list[Picture], pages: list[Ink], spare_text: str) -> list[str]:
    """Each claims its own bitmap, or its own labels in the text that the body leaves, so none hides behind another."""
    lost = [f"picture {n} {each.fault}" for n, each in enumerate(pictures, 1) if each.fault]
    bitmaps = Counter(size for page in pages for size in page.bitmaps)
    text, unmatched = squeezed(spare_text) if pictures else "", []
    for each in (each for each in pictures if not (each.fault or each.is_spacer)):
        if each.pixels:
            is_there = bitmaps[each.pixels] > 0
            bitmaps[each.pixels] -= is_there and not each.repeats
        elif any(map(squeezed, each.labels)):
            is_there, rest = _claim_labels(each, text)
            text = rest if is_there and not each.repeats else text
        else:
            is_there = any(page.has_lines for page in pages)
        unmatched += [] if is_there else [each]
    # Cropping changes a bitmap's size, and LibreOffice may turn a drawing into a bitmap.
    own_sizes = {each.pixels for each in pictures}
    missing = len(unmatched) - sum(count for size, count in bitmaps.items() if size not in own_sizes)
    if missing > 0:
        lost.append(f"{missing} of {counted(len(pictures), 'picture')} {'is' if missing == 1 else 'are'} not drawn")
    return lost


def _claim_labels(picture: Picture, text: str) -> tuple[bool, str]:
    labels = sorted(map(squeezed, picture.labels), key=len, reverse=True)
    before = len(text)
    for label in labels:
        text = text.replace(label, "", 1)
    return before - len(text) >= ENOUGH * sum(map(len, labels)), text
