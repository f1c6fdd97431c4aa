"""The numbers and titles on a PDF's pages, and in its bookmarks."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import pypdfium2

from submissions.engine.runs import Source
from submissions.engine.titles import NUMBERED, Title, read_title, without_stamps
from submissions.formats.pdf.reading.lines import Line
from submissions.formats.pdf.reading.page_text import with_plain_ends
from submissions.formats.pdf.reading.pages import Pages
from tlf.engine.plan.agreement import number_key
from tlf.engine.plan.head_titles import title_in
from tlf.engine.plan.numbers import MENTION, with_kind, without_kind
from tlf.engine.plan.pdf_heads import PageHead, page_head

# A line of a contents page. Takes `Table 1 Deaths . . . . 7`. Leaves `Table 1 Deaths...`.
LISTED = re.compile(r"(\. ?){4}|\.{3}\s*\d+$")
# Where a page's plain text may have a number. These run on every page that is read, so they are kept simple.
KIND_WORD = re.compile(r"(?:Tab|TAB|Fig|FIG|Graph|GRAPH|List|LIST|Appendix|APPENDIX|\n(?:tab|fig|list)).*")
BARE_START = re.compile(r"\n *((?:[A-Z][A-Za-z]*[ ._-]?)?\d[\w./-]*(?::.*| +[A-Z].*| *$))", re.M)
HEAD = 10  # rows
FIRST_PAGES = 3


class NumberedOutput(NamedTuple):
    title: Title
    page: int  # its first, from 0


def pdf_title(source: Source, stem: str) -> Title:
    with Pages(source.path) as pages:
        return title_on(pages, stem)


def title_on(pages: Pages, stem: str) -> Title:
    """A numbered title on its first pages, or in a bookmark. Else its first page's, or its bookmarks'."""
    with page_head(pages, 0) as head:
        printed = Title() if _is_contents_page(head) else title_in(head.rows(), stem)
        if printed.number:
            return printed
        caption = _caption(head)
    if outputs := _printed_outputs(pages, min(FIRST_PAGES, len(pages)), Title()):
        return outputs[0].title
    marks = [bookmark.get_title() for bookmark in pages.document.get_toc(max_depth=40)]
    for mark in marks:
        title = read_title([mark])
        if title.number:
            return title
    if caption or printed.text:
        return caption or printed
    return replace(read_title(marks), text_doubt="is from the file's bookmarks")


def _caption(head: PageHead) -> Title | None:
    """Takes `Figure 2 Survival` anywhere on the page, as under a drawing. Leaves `Table 2 has the totals`."""
    if _is_contents_page(head):
        return None
    for place, _ in _numbered_levels(head):
        title = title_in(head.rows(place))
        if title.number and title.text and not title.number_doubt:
            return title if title.kind == "Figure" else replace(title, number_doubt="is not at the head of the page")
    return None


def numbered_outputs(source: Source, first: Title | None = None) -> list[NumberedOutput]:
    with suppress(pypdfium2.PdfiumError), Pages(source.path) as pages:
        return outputs_on(pages, first or Title())
    return []


def outputs_on(pages: Pages, first: Title) -> list[NumberedOutput]:
    """Each numbered output of a PDF, with its first page. Bare numbers count if the `first` title has one."""
    found: dict[str, NumberedOutput] = {}
    printed = _printed_outputs(pages, len(pages), first)
    by_label = {output.title.label: output.title for output in printed}
    for title, page in [*_bookmarked_outputs(pages.document), *printed]:
        on_page = by_label.get(title.label, title)
        found.setdefault(title.label, NumberedOutput(on_page if on_page.lines else title, page))
    return sorted(found.values(), key=lambda output: output.page)


def _bookmarked_outputs(document: pypdfium2.PdfDocument) -> list[NumberedOutput]:
    outputs = []
    for bookmark in document.get_toc(max_depth=40):
        title, place = read_title([bookmark.get_title()]), bookmark.get_dest()
        if title.number and place and (page := place.get_index()) is not None:
            outputs.append(NumberedOutput(title, page))
    return outputs


def _printed_outputs(pages: Pages, count: int, first: Title) -> list[NumberedOutput]:
    """Takes `Table 2` at a page's head, or lower down in the bold type of the first title.

    Leaves a footnote such as `Table 2 has the totals`.
    """
    labels_by_page = (_labels_in(with_plain_ends(pages.written(page)), first) for page in range(count))
    numbered = {page: labels for page, labels in enumerate(labels_by_page) if labels}
    if set(numbered.values()) == {(first.label,)}:
        return [NumberedOutput(first, min(numbered))]  # as in most files, so that no word need be measured
    outputs: dict[str, NumberedOutput] = {}
    first_type: Line | None = None
    judged: set[tuple[str, ...]] = set()
    for page, labels in numbered.items():
        if labels in judged or outputs.keys() >= set(labels):
            continue
        with page_head(pages, page) as head:
            titles, first_type = _titles_on(head, first, first_type)
        for title in titles:
            is_mention = title.number_doubt == MENTION != first.number_doubt  # unless its titles all read so
            if _is_numbered_like(title, first) and not is_mention:
                outputs.setdefault(title.label, NumberedOutput(title, page))
        if labels[0] in outputs:
            judged.add(labels)  # the others are its footnotes, on each of its pages
    return list(outputs.values())


def _titles_on(head: PageHead, first: Title, first_type: Line | None) -> tuple[list[Title], Line | None]:
    """With a line in the type of the file's first title, once that is known."""
    if _is_contents_page(head):
        return [], first_type
    levels = _numbered_levels(head)
    is_at_head = bool(levels) and levels[0][0] < HEAD
    titles = [title_in(head.rows())] if first.is_bare or is_at_head else []
    if is_at_head and titles[0].number:
        first_type = first_type or levels[0][1]
    lower = [place for place, line in levels if _is_in_bold_type_of(first_type, line)]
    return titles + [title_in(head.rows(place, HEAD)) for place in lower], first_type


def _labels_in(text: str, first: Title) -> tuple[str, ...]:
    """From a page's plain text, which is much quicker to read than its words' places."""
    titles = [with_kind(line.strip()) for line in KIND_WORD.findall(f"\n{text}")]
    if first.is_bare:
        titles += [without_kind(without_stamps(line), "") for line in BARE_START.findall(f"\n{text}")]
    return tuple(dict.fromkeys(title.label for title in titles if title and _is_numbered_like(title, first)))


def _is_numbered_like(title: Title, first: Title) -> bool:
    """Takes `16.2.8` after `16.2.7.1`, and `TSFAE02` after `TSFAE01`. Leaves `1.5 Hours` after either."""
    if not title.is_bare:
        return bool(title.number)
    if not first.is_bare or first.number[0].isdigit() != title.number[0].isdigit():
        return False
    is_same_section = number_key(title.number).parts[0] == number_key(first.number).parts[0]
    return is_same_section or not title.number_doubt


def _numbered_levels(head: PageHead) -> list[tuple[int, Line]]:
    """The rows that name an output, each with its line."""
    return [
        (place, found.line)
        for place, level in enumerate(head.levels)
        for found in level
        if NUMBERED.match(found.line.text) or (place < HEAD and NUMBERED.search(found.line.text))
    ]


def _is_contents_page(head: PageHead) -> bool:
    lines = [found.line.text for level in head.levels for found in level]
    numbered = [line for line in lines if NUMBERED.match(line)]
    if numbered and all(LISTED.search(line) for line in numbered):
        return True
    return len(numbered) > 1 and len(numbered) >= len(lines) - 2


def _is_in_bold_type_of(title: Line | None, line: Line) -> bool:
    return title is not None and title.bold and line.bold and line.size == title.size
