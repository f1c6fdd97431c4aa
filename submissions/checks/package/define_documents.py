"""The pages and named destinations that define.xml cites, against the documents."""

import posixpath
import re
from collections import defaultdict
from dataclasses import replace
from urllib.parse import unquote

import pikepdf

from submissions.checks.package.define_crf import Crf, read_crf, unannotated
from submissions.checks.package.rules import broken
from submissions.checks.package.tree import Tree
from submissions.engine.findings import Findings, Refusal, counted, listed
from submissions.engine.runs import Source
from submissions.formats.define.model import Citation, DefineXml, Item, ItemGroup
from submissions.formats.pdf.reading.links import Destinations
from submissions.formats.pdf.reading.opening import open_pdf

CRF_NAMES = ("acrf.pdf", "blankcrf.pdf")


class _Document:
    def __init__(self, file: Source, pdf: pikepdf.Pdf):
        self.name = posixpath.basename(file.name)
        self.page_count = len(pdf.pages)
        self.destinations = Destinations(pdf)

    def has_page(self, page: int) -> bool:
        return 1 <= page <= self.page_count

    def page_of(self, destination: str) -> int:
        """0 if there is none. define.xml writes a space in a name as #20, and a link writes it as %20."""
        spellings = [destination, unquote(destination.replace("#20", " "))]
        return max(self.destinations.resolve(pikepdf.String(name)).page for name in spellings) + 1

    def pages_of(self, citation: Citation) -> list[int]:
        """Those that exist."""
        pages = [*citation.pages, *map(self.page_of, citation.destinations)]
        return [page for page in pages if self.has_page(page)]


def check_documents(define: DefineXml, source: Source, tree: Tree, findings: Findings) -> None:
    """A document that is missing has been reported with the leaves."""
    files = {leaf: file for leaf, link in define.leaves.items() if (file := tree.linked(link, source))}
    crf_leaves = define.crf_leaves or {leaf for leaf, file in files.items() if _is_named_as_crf(file)}
    crfs = {files[leaf] for leaf in crf_leaves if leaf in files}
    if len(crf_leaves) == len(crfs) == 1:  # version 1.0 does not say which of several CRFs an origin means
        files[""] = next(iter(crfs))
    for file, citations in _citations_by_pdf(define, files).items():
        try:
            with open_pdf(file) as pdf:
                document = _Document(file, pdf)
                _check_places(citations, document, source, findings)
                if file in crfs:
                    leaves = {citation.leaf for citation in citations}
                    _check_annotations(define, leaves, document, read_crf(file, pdf), source, findings)
        except (Refusal, pikepdf.PdfError):
            broken("package.define-not-compared", findings, source.location, [file.name])


def _citations_by_pdf(define: DefineXml, files: dict[str, Source]) -> dict[Source, list[Citation]]:
    """Those of a page or a named destination. `files` are by their leaves."""
    by_pdf = defaultdict(list)
    for citation in _citations(define):
        file = files.get(citation.leaf)
        if file and file.name.lower().endswith(".pdf") and (citation.pages or citation.destinations):
            by_pdf[file].append(citation)
    return by_pdf


def _is_named_as_crf(file: Source) -> bool:
    return posixpath.basename(file.name).lower() in CRF_NAMES


def _citations(define: DefineXml) -> list[Citation]:
    origins = [origin for group in define.groups for item in group.items for origin in item.origins]
    in_links = [_place_in_link(leaf, link) for leaf, link in define.leaves.items()]
    return list(dict.fromkeys([*define.citations, *origins, *in_links]))


def _place_in_link(leaf: str, link: str) -> Citation:
    """Takes `#page=3`, `#nameddest=AE` and `#AE`. Leaves `#zoom=100`."""
    fragment = link.partition("#")[2]
    citation = Citation(leaf, cited_by=leaf)
    if page := re.search(r"\bpage=(\d{1,6})", fragment, re.I):
        return replace(citation, pages=(int(page[1]),))
    if named := re.search(r"\bnameddest=([^&]+)", fragment, re.I) or re.fullmatch(r"([^=]+)", fragment):
        return replace(citation, destinations=(named[1],))
    return citation


def _check_places(citations: list[Citation], document: _Document, source: Source, findings: Findings) -> None:
    for citation in citations:
        if absent := [str(page) for page in citation.pages if not document.has_page(page)]:
            size = counted(document.page_count, "page")
            item = f"page {listed(absent)} of {document.name}, which has {size} ({citation.cited_by})"
            broken("package.define-page", findings, source.location, [item])
        for destination in citation.destinations:
            if not document.page_of(destination):
                item = f"{destination} in {document.name} ({citation.cited_by})"
                broken("package.define-destination", findings, source.location, [item])


def _check_annotations(
    define: DefineXml, leaves: set[str], document: _Document, crf: Crf, source: Source, findings: Findings
) -> None:
    if not crf.has_text:
        broken("package.define-not-compared", findings, source.location, [f"{document.name} (it has no text)"])
        return
    for group in define.groups:
        for item in group.items:
            pages = [page for origin in item.origins if origin.leaf in leaves for page in document.pages_of(origin)]
            if lacking := unannotated(group, item, pages, crf):
                where = f"{'page' if len(lacking) == 1 else 'pages'} {' '.join(map(str, lacking))}"
                broken("package.define-not-annotated", findings, source.location, [f"{_title(group, item)} on {where}"])


def _title(group: ItemGroup, item: Item) -> str:
    if not item.variable_above:
        return f"{group.name}.{item.name}"
    return f"{group.name}.{item.variable_above} ({'/'.join(item.codes) or item.name})"
