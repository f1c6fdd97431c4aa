"""The one merger: drawn pages and other people's PDFs go into one file, their links intact."""

from functools import cached_property
from pathlib import Path

import pikepdf
from pikepdf import Dictionary, Name

from submissions.engine.findings import Findings, Location
from submissions.engine.runs import Source
from submissions.formats.pdf.drawing.fonts import Fonts, arial
from submissions.formats.pdf.drawing.paper import DrawnPage, Paper
from submissions.formats.pdf.joining.batches import Batched, OpenBatches
from submissions.formats.pdf.joining.footer import Footer
from submissions.formats.pdf.joining.loose_pages import (
    InwardLink,
    LoosePages,
    has_parts_outside_pages,
    loose_pages,
    make_page_tree,
    untie,
)
from submissions.formats.pdf.joining.page_numbers import free_spots, stamp
from submissions.formats.pdf.joining.shared_fonts import SharedFonts
from submissions.formats.pdf.outline import Bookmark, destination
from submissions.formats.pdf.reading.links import annotations, as_tree
from submissions.formats.pdf.reading.opening import open_pdf


class Binder:
    def __init__(
        self, paper: Paper, fonts: Fonts, footer: str, pdf: pikepdf.Pdf | None = None, batched: Batched | None = None
    ):
        self.paper, self.fonts = paper, fonts
        self.pdf = pikepdf.new() if pdf is None else pdf
        self.pages: list[pikepdf.Object] = []
        self.links: dict[int, list[int]] = {}  # for the read-back: the pages that each page's links must lead to
        self._resources = self.pdf.make_indirect(Dictionary())
        self._shared_fonts = SharedFonts(self.pdf)
        self._batches = OpenBatches(batched or Batched(Path(), {}))
        self._box = pikepdf.Array([0, 0, paper.width, paper.height])
        self._footer = Footer(footer, paper, fonts)

    def add_page(self) -> int:
        self.pages.append(
            self.pdf.make_indirect(Dictionary(Type=Name.Page, MediaBox=self._box, Resources=self._resources))
        )
        return len(self.pages) - 1

    def fill(self, index: int, drawn: DrawnPage) -> None:
        page, content = self.pages[index], self._footer.content_of(drawn, index)
        page.Contents = pikepdf.Array([self.pdf.make_stream(content, Filter=Name.FlateDecode)])
        if drawn.links:
            page.Annots = pikepdf.Array([self._link(list(area), target) for area, target in drawn.links])
            self.links[index] = [target for _, target in drawn.links if isinstance(target, int)]

    def _link(self, area: list[float], target: int | str) -> pikepdf.Object:
        link = self.pdf.make_indirect(
            pikepdf.Object.parse(b"<</Type/Annot/Subtype/Link/Border[0 0 0]/Rect[%.2f %.2f %.2f %.2f]>>" % tuple(area))
        )
        if isinstance(target, int):
            link.Dest = destination(self.pages[target])
        else:
            link.A = Dictionary(S=Name.Launch, F=Dictionary(Type=Name.Filespec, F=target, UF=target))
        return link

    def add_file(self, source: Source, levels: int, findings: Findings) -> list[Bookmark]:
        """Returns its own bookmarks, at most `levels` deep, with the pages that they now have."""
        first = len(self.pages)
        if loose := self._batches.take(source):
            self._copy(loose)
        else:
            with open_pdf(source) as theirs:
                loose = loose_pages(theirs)
                self._copy(loose)
        for page in self._put_back_links(loose.inventory.links, first):
            message = "Links that led nowhere in the source are left out, on its pages"
            remedy = "Mend them in the source."
            findings.warning("pdf.source-link", message, Location(source.name), remedy, [str(page + 1)])
        return [bookmark.moved(first) for bookmark in as_tree(loose.inventory.marks, levels)]

    def _put_back_links(self, links: list[InwardLink], first: int) -> list[int]:
        """Those that lead nowhere are removed. Returns their pages in the source."""
        broken = []
        for link in links:
            copy = annotations(self.pages[first + link.page])[link.position]
            if link.target >= 0:
                copy.Dest = destination(self.pages[first + link.target], link.top)
                self.links.setdefault(first + link.page, []).append(first + link.target)
            else:
                broken.append((link.page, copy))
        for number, copy in broken:  # only now, since removing one moves the others
            page = self.pages[first + number]
            page.Annots = pikepdf.Array([annotation for annotation in annotations(page) if annotation != copy])
        return [number for number, _ in broken]

    def number_pages(self, source: Source, first: int, findings: Findings) -> None:
        """Of the file that was added last."""
        for index, spot in enumerate(free_spots(source), first):
            stamp(self.pdf, self.pages[index], spot, f"Bundle page {index + 1}", self._arial)
            if spot is None:
                message = "Pages with no room for the bundle's page number are made a little taller, in"
                findings.note("pdf.page-enlarged", message, items=[source.name])

    @cached_property
    def _arial(self) -> pikepdf.Object:
        return arial(self.pdf, False)

    def _copy(self, loose: LoosePages) -> None:
        if has_parts_outside_pages(loose.pdf):
            self.pdf.add_pages_from(loose.pdf, outlines="ignore")
            self.pages += [page.obj for page in self.pdf.pages]
            del self.pdf.pages[:]
        else:
            untie(loose.pages)
            self.pages += self._shared_fonts.copy_pages(loose.pdf, loose.pages, loose.inventory.fonts)

    def put_in_front(self, count: int) -> None:
        """In place of `close`, for a PDF that had pages already."""
        self._resources.Font = self.fonts.resources(self.pdf).Font
        for index, page in enumerate(self.pages[:count]):
            self.pdf.pages.insert(index, pikepdf.Page(page))

    def close(self) -> pikepdf.Pdf:
        # Only now is it known which glyphs the pages need.
        self._resources.Font = self.fonts.resources(self.pdf).Font
        self._batches.close()
        make_page_tree(self.pdf, self.pages)
        self.pages.clear()
        return self.pdf
