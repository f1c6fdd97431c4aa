"""A linked contents list in front of the CRF."""

import pikepdf

from acrf.engine.crf.reading import PRINTED
from submissions.engine.findings import Findings
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import Paper
from submissions.formats.pdf.joining.binder import Binder
from submissions.formats.pdf.joining.contents import TITLE, Contents
from submissions.formats.pdf.outline import Bookmark, walk
from submissions.formats.pdf.reading.read_back import Links


def add_contents(pdf: pikepdf.Pdf, bookmarks: list[Bookmark], findings: Findings) -> tuple[list[Bookmark], int, Links]:
    """Returns the bookmarks as they now are, the number of pages added, and their links."""
    root = bookmarks[0] if len(bookmarks) == 1 and bookmarks[0].children else Bookmark("", 0, bookmarks)
    box = pikepdf.Rectangle(pdf.pages[0].mediabox)
    is_a4 = abs(min(box.width, box.height) - 595) < 5
    paper = Paper("a4" if is_a4 else "letter", landscape=False)
    fonts = Fonts()
    listed = list(walk(root.children))
    entries = [(level, bookmark.title) for level, bookmark in listed]
    contents = Contents(entries, [root.title, "Annotated Case Report Form"], paper, fonts)
    binder = Binder(paper, fonts, root.title, pdf)
    front = [binder.add_page() for _ in range(contents.page_count)]
    binder.pages += [page.obj for page in pdf.pages]
    targets = [bookmark.page + len(front) for _, bookmark in listed]
    for index, drawn in zip(front, contents.draw(targets), strict=True):
        binder.fill(index, drawn)
        binder.pages[index][PRINTED] = True
    binder.put_in_front(len(front))
    fonts.report(findings)
    children = [Bookmark(TITLE, 0), *root.moved(len(front)).children]
    moved = [Bookmark(root.title, 0, children)] if root.title else children
    return moved, len(front), binder.links


def shift_page_labels(pdf: pikepdf.Pdf, removed: int, added: int) -> None:
    """The CRF's pages keep their labels; the contents get roman numerals."""
    if "/PageLabels" in pdf.Root:
        labels = pikepdf.NumberTree(pdf.make_indirect(pdf.Root.PageLabels)).items()
        kept: list[int | pikepdf.Object] = []
        for start, label in labels:
            if start >= removed:
                kept += [start - removed + added, label]
        front = [0, pikepdf.Dictionary(S=pikepdf.Name.r)] if added else []
        pdf.Root.PageLabels = pikepdf.Dictionary(Nums=pikepdf.Array([*front, *kept]))
