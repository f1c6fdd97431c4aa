"""The places that bookmarks lead to, and writing them into a PDF."""

from collections.abc import Sequence
from typing import cast

import pikepdf
from pikepdf import Dictionary, Name

from submissions.formats.pdf.bookmarks import Bookmark as Bookmark
from submissions.formats.pdf.bookmarks import walk as walk

XYZ, ROTATE, BOXES = Name.XYZ, Name.Rotate, (Name.CropBox, Name.MediaBox)
CORNERS = {0: (0, 3), 90: (0, 1), 180: (2, 1), 270: (2, 3)}  # of a page's box, the one that is shown top left


def shown_box(page: pikepdf.Object) -> list[float]:
    """Left, bottom, right and top. A malformed box is passed over, as viewers do."""
    for key in BOXES:
        if key in page:
            try:
                box = pikepdf.Rectangle(cast(pikepdf.Array, page[key]))
            except (TypeError, ValueError):
                continue
            return [box.llx, box.lly, box.urx, box.ury]
    return [0, 0, 612, 792]


def destination(page: pikepdf.Object, top: float | None = None) -> pikepdf.Array:
    """The head of the page, at whatever zoom the reader has chosen."""
    if top is None:
        box, turn = shown_box(page), page[ROTATE] if ROTATE in page else 0  # noqa: SIM401 - `get` is slow to miss
        x, y = CORNERS.get(turn % 360 if isinstance(turn, int) else 0, CORNERS[0])
        return pikepdf.Array([page, XYZ, round(box[x]), round(box[y]), None])
    return pikepdf.Array([page, XYZ, None, top, None])


def write_outline(pdf: pikepdf.Pdf, bookmarks: Sequence[Bookmark]) -> None:
    """Replace the file's bookmarks. pikepdf's own outline class looks each page up anew, which is slow."""
    pages = [page.obj for page in pdf.pages]

    def attach(parent: pikepdf.Object, children: Sequence[Bookmark]) -> int:
        visible, previous = len(children), None
        for child in children:
            item = Dictionary(Title=child.title, Parent=parent, Dest=destination(pages[child.page], child.top))
            current = pdf.make_indirect(item)
            if below := attach(current, child.children):
                current.Count = below if child.is_open else -below
                if child.is_open:
                    visible += below
            if previous is None:
                parent.First = current
            else:
                previous.Next, current.Prev = current, previous
            parent.Last = previous = current
        return visible

    pdf.Root.Outlines = pdf.make_indirect(Dictionary(Type=Name.Outlines))
    pdf.Root.Outlines.Count = attach(pdf.Root.Outlines, bookmarks)
