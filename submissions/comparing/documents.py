"""The parts of PDFs. Their pages are read on all cores, and only a digest of each is kept."""

import re
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from pathlib import PurePosixPath
from typing import NamedTuple

import pikepdf

from submissions.comparing import sections
from submissions.comparing.model import Part, digest_of
from submissions.comparing.pages import reader_of
from submissions.comparing.sections import Start
from submissions.engine.runs import Progress, Source
from submissions.engine.sharing import shared_out
from submissions.engine.titles import LINES_SEARCHED, Title, read_title
from submissions.formats.pdf.outline import Bookmark
from submissions.formats.pdf.reading.links import Destinations
from submissions.formats.pdf.reading.opening import damaged, open_pdf

PAGES_IN_TASK = 100
PAGES_FOR_HELPER = 200  # fewer are read before it has started
MOST_IGNORED = 12  # examples kept for a part
VOLUME = re.compile(r"\(volume (\d+) of \d+\)$")
FRONT = "Front pages"
ORDER = "Order of the bookmarks"


class PageSummary(NamedTuple):
    digest: str
    ignored: list[str]
    is_contents: bool
    title: Title


@dataclass(frozen=True)
class Document:
    source: Source
    name: str  # which its volumes share
    page_count: int
    bookmarks: list[Bookmark]


def document_of(source: Source) -> Document:
    with open_pdf(source) as pdf:
        try:
            bookmarks = Destinations(pdf).bookmarks()
        except pikepdf.PdfError as error:
            raise damaged(source) from error
        info = pdf.trailer.get("/Info")
        volume = VOLUME.search(str(info.get("/Title", ""))) if isinstance(info, pikepdf.Dictionary) else None
        name = re.sub(rf"-{volume[1]}(?=\.\w+$)", "", source.name) if volume else source.name
        return Document(source, name, len(pdf.pages), bookmarks)


def read_documents(sources: list[Source], progress: Progress) -> dict[Source, list[Part]]:
    documents = [document_of(source) for source in sources]
    tasks = {}
    for index, document in enumerate(documents):
        for first in range(1, document.page_count + 1, PAGES_IN_TASK):
            numbers = range(first, min(first + PAGES_IN_TASK, document.page_count + 1))
            tasks[index, first] = (document.source, numbers, not document.bookmarks)
    helpers = sum(document.page_count for document in documents) // PAGES_FOR_HELPER
    read = {}
    for task, summaries in shared_out(summarize, tasks, helpers):
        read[task] = summaries
        progress("Reading pages", len(read) / len(tasks))
    pages: dict[int, list[PageSummary]] = defaultdict(list)
    for index, first in tasks:
        pages[index] += read[index, first]
    return {document.source: _parts(document, pages[index]) for index, document in enumerate(documents)}


def summarize(source: Source, numbers: range, reads_titles: bool) -> list[PageSummary]:
    summaries = []
    with reader_of(source) as reader:
        for number in numbers:
            page = reader.page(number)
            head = page.lines[:LINES_SEARCHED] if reads_titles and not page.is_contents else []
            title = read_title(cell.text for line in head for cell in line.cells)
            summaries.append(PageSummary(page.digest, page.ignored, page.is_contents, title))
    return summaries


def _starts(document: Document, pages: list[PageSummary]) -> list[Start]:
    if document.bookmarks:
        starts = sections.starts_by_bookmarks(document.bookmarks)
    else:
        starts = sections.starts_by_titles([page.title for page in pages])
    if not starts:
        return [Start(0, PurePosixPath(document.name).name)]
    return [Start(0, FRONT), *starts] if starts[0].page else starts


def _parts(document: Document, pages: list[PageSummary]) -> list[Part]:
    starts = _starts(document, pages)
    firsts = [start.page for start in starts]
    leading_in = _leading_in(document, firsts)
    parts = [
        _part(document, start, pages[start.page : end], leading_in[start.page])
        for start, end in zip(starts, [*firsts[1:], len(pages)], strict=True)
    ]
    if lists := _orders(document):
        parts.append(Part(f"{document.name}||{ORDER}", ORDER, document.source.name, digest_of(lists), bookmarks=lists))
    return parts


def _leading_in(document: Document, firsts: list[int]) -> dict[int, list[str]]:
    """The bookmarks of each part, by its first page, from 0."""
    leading_in: dict[int, list[str]] = {first: [] for first in firsts}
    for trail in sections.trails(document.bookmarks):
        first = firsts[bisect_right(firsts, trail.page) - 1]
        further = f" (to its page {trail.page - first + 1})" if trail.page > first else ""
        leading_in[first].append(sections.STEP.join(trail.titles) + further)
    return {first: sorted(trails) for first, trails in leading_in.items()}


def _orders(document: Document) -> tuple[str, ...]:
    return tuple(dict.fromkeys(", ".join(titles) for titles in sections.chosen_orders(document.bookmarks)))


@lru_cache(maxsize=4)  # a reviewer opens one part after another, and a stored file never changes
def bookmarks_of_parts(stored: Source) -> dict[int | None, tuple[str, ...]]:
    """By each part's `first_page`, without reading any page."""
    document = document_of(stored)
    if not document.bookmarks:
        return {}
    leading_in = _leading_in(document, [start.page for start in _starts(document, [])])
    return {None: _orders(document), **{first + 1: tuple(trails) for first, trails in leading_in.items()}}


def bookmark_notes(old: tuple[str, ...], new: tuple[str, ...]) -> list[str]:
    lost, added = Counter(old) - Counter(new), Counter(new) - Counter(old)
    return [*(f"Bookmarked before: {text}" for text in lost), *(f"Bookmarked now: {text}" for text in added)]


def _part(document: Document, start: Start, pages: list[PageSummary], bookmarks: list[str]) -> Part:
    digests = [page.digest for page in pages]
    # One more page of contents, with only its heading left to compare, says nothing new.
    counted = list(dict.fromkeys(digests)) if all(page.is_contents for page in pages) else digests
    return Part(
        key=f"{document.name}|{start.group}|{start.name}",
        title=start.title,
        file=document.source.name,
        digest=digest_of(counted, bookmarks),
        group=start.group,
        first_page=start.page + 1,
        page_digests=tuple(digests),
        ignored=examples(text for page in pages for text in page.ignored),
        bookmarks=tuple(bookmarks),
    )


def examples(ignored: Iterable[str]) -> tuple[str, ...]:
    """The first of each wording, so that a thousand page numbers do not hide one date."""
    by_wording: dict[str, str] = {}
    for text in ignored:
        by_wording.setdefault(re.sub(r"\d+", "0", text), text)
    return tuple(by_wording.values())[:MOST_IGNORED]
