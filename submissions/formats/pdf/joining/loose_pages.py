"""A PDF's pages, made ready to be copied into another."""

from typing import Any, NamedTuple

import pikepdf
from pikepdf import Name

from submissions.formats.pdf.joining.shared_fonts import font_digests
from submissions.formats.pdf.reading.links import Destinations, Mark, annotations

OUTSIDE_PAGES = Name.AcroForm, Name.OCProperties
TIES = Name.Type, Name.Parent, Name.B, Name.StructParents  # without these, a page is copied alone, like any dictionary


class InwardLink(NamedTuple):
    page: int
    position: int  # among the page's annotations
    target: int  # a page; -1 if it leads nowhere
    top: float | None


class Inventory(NamedTuple):
    """What the binder must know of a file beside its pages. It is plain data."""

    marks: list[Mark]
    links: list[InwardLink]
    fonts: list[str]  # a digest for each page

    @classmethod
    def restored(cls, saved: Any) -> "Inventory":
        marks, links, fonts = saved
        return cls([Mark(*mark) for mark in marks], [InwardLink(*link) for link in links], list(fonts))


class LoosePages(NamedTuple):
    pdf: pikepdf.Pdf
    pages: list[pikepdf.Object]
    inventory: Inventory


def loose_pages(pdf: pikepdf.Pdf) -> LoosePages:
    """Two files may use one destination name, so links are taken off, to be put back by page."""
    places = Destinations(pdf)
    inventory = Inventory(places.marks(), _take_off_links(places), font_digests(pdf, places.pages))
    return LoosePages(pdf, list(places.pages), inventory)


def _take_off_links(places: Destinations) -> list[InwardLink]:
    """The links to pages of the same file lose their destinations."""
    links = []
    for number, page in enumerate(places.pages):
        for position, annotation in enumerate(annotations(page)):
            if annotation.get("/Subtype") != Name.Link:
                continue
            if target := places.target(annotation):
                links.append(InwardLink(number, position, target.page, target.top))
                del annotation["/Dest" if "/Dest" in annotation else "/A"]
    return links


def has_parts_outside_pages(pdf: pikepdf.Pdf) -> bool:
    """Form fields or layers, which only the library's own slower way copies."""
    root = pdf.Root
    return any(key in root for key in OUTSIDE_PAGES)


def untie(pages: list[pikepdf.Object]) -> None:
    for page in pages:
        for key in TIES:
            if key in page:
                del page[key]


def make_page_tree(pdf: pikepdf.Pdf, pages: list[pikepdf.Object]) -> None:
    """In one go: appending to it takes longer with every page."""
    tree, of_page = pdf.Root.Pages, Name.Page
    for page in pages:
        page["/Type"], page["/Parent"] = of_page, tree
    tree.Kids, tree.Count = pikepdf.Array(pages), len(pages)
