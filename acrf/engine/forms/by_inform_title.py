"""Forms named by the titles of an InForm study book."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from acrf.engine.crf.names import whole
from acrf.engine.crf.pages import Page, is_below, stands_out, type_of
from acrf.engine.forms.model import Piece
from submissions.formats.pdf.reading.lines import Line

# "Vital Signs (VS) [frmVS]", but not the numbered question "1. Height (cm) [HEIGHT]".
INFORM = re.compile(
    r"(?!\d+\.\*? )(?P<title>.+?)\s*\((?P<short>[^()]+|[^()]*\([^()]*\)[^()]*)\)"
    r"(?P<kind>\s*[-–]\s*[\w ,/-]{1,30} (?i:form))?(?:\s*\[(?P<ref>[^\[\]]+)\])?"
)
STUDY_BOOK = re.compile(r"annotated study book|study design:", re.I)
FULL_LINE = 55  # characters, from which a line may have wrapped
WRAPS = 2  # further lines


class _Title(NamedTuple):
    page: Page
    line: Line
    form: str  # with the study's name before it
    short: str
    kind: str  # such as "- Repeating Form"
    ref: str  # a book may be printed with no RefNames

    @property
    def study(self) -> str:
        study, colon, _ = self.form.partition(": ")
        return study if colon else ""

    @property
    def has_ref_name(self) -> bool:
        """Takes "[frmVS]"; leaves "[read only]"."""
        return bool(self.ref) and " " not in self.ref

    @property
    def is_at_head(self) -> bool:
        return self.line in self.page.from_top[:6]


def by_inform(pages: list[Page]) -> list[Piece]:
    """A form starts at "Vital Signs (VS) [frmVS]", but not at a smaller "Height (cm) [HEIGHT]"."""
    candidates = [title for page in pages for title in _titles_on(page)]
    says_study_book = _says_study_book(pages)
    usual = _usual_titles(candidates, says_study_book)
    if not usual:
        return []
    study = _study_of(usual)
    places = {(title.page.number, title.line) for title in usual}
    titles = [title for title in candidates if (title.page.number, title.line) in places or _is_sure(title, study)]
    if says_study_book or _are_of_a_study_book(titles, study, len(pages)):
        return [_piece(title, study) for title in titles]
    return []


def _says_study_book(pages: list[Page]) -> bool:
    return any(STUDY_BOOK.search(line.text) for page in pages[:3] for line in page.lines)


def _usual_titles(candidates: list[_Title], says_study_book: bool) -> list[_Title]:
    """Those like "Labs (LB) [frmLB]" or, in a book that is printed with no RefNames, like "ABC-101: Labs (LB)"."""
    with_ref_name = _in_title_type([title for title in candidates if title.has_ref_name])
    looks_like_inform = says_study_book or any(title.kind for title in candidates)
    if _study_of(with_ref_name) or not looks_like_inform:
        return with_ref_name
    with_study = _in_title_type([title for title in candidates if title.study])
    if _study_of(with_study) and len(with_study) > len(with_ref_name) / 2:
        return with_study
    return with_ref_name


def _are_of_a_study_book(titles: list[_Title], study: str, page_count: int) -> bool:
    """Takes 10 titles in 30 pages, or three forms that start with "ABC-101:". Leaves 2 titles in 30 pages."""
    forms = {title.form for title in titles}
    return len(titles) > page_count / 6 or (bool(study) and len(forms) > 2)


def _piece(title: _Title, study: str) -> Piece:
    form = title.form.removeprefix(f"{study}: ")
    aliases = tuple(filter(None, (title.short, title.ref)))
    ref = title.ref if title.has_ref_name else title.short
    return Piece(title.page.number, form, title.line.top, aliases=aliases, ref=ref)


def _in_title_type(candidates: list[_Title]) -> list[_Title]:
    """A question reads the same way, so the largest type at the pages' heads decides."""
    largest = max((type_of(title.line) for title in candidates if title.is_at_head), default=(0, False))
    titles: list[_Title] = []
    for title in candidates:
        if type_of(title.line) != largest:
            continue
        is_first_on_page = not titles or titles[-1].page is not title.page
        if stands_out(title.line, title.page) or (is_first_on_page and title.is_at_head):
            titles.append(title)
    return titles


def _study_of(titles: list[_Title]) -> str:
    """Such as "ABC-101", before nearly every title. Several words, before only one or two titles, are no study."""
    if not titles:
        return ""
    study, count = Counter(title.study for title in titles).most_common(1)[0]
    return study if count >= len(titles) * 0.8 and (" " not in study or count > 2) else ""


def _is_sure(title: _Title, study: str) -> bool:
    """In any type that stands out, takes "ABC-101: Labs (LB)" and "Labs (LB) - Repeating Form"; leaves "Labs (LB)"."""
    is_marked = bool(title.kind) or (bool(study) and title.study == study)
    return is_marked and stands_out(title.line, title.page)


def _titles_on(page: Page) -> Iterator[_Title]:
    lines = page.from_top
    closing = [n for n, line in enumerate(lines) if ")" in line.text]
    taken = 0
    for n in sorted({start for end in closing for start in range(max(end - WRAPS, 0), end + 1)}):
        line = lines[n]
        if n < taken:
            continue
        for count, text in reversed(list(enumerate(_readings(lines[n : n + 1 + WRAPS]), 1))):
            if ")" in text and (found := INFORM.fullmatch(whole(page.unannotated(text[:300])))):
                yield _Title(page, line, found["title"], found["short"], found["kind"] or "", found["ref"] or "")
                taken = n + count
                break


def _readings(lines: list[Line]) -> Iterator[str]:
    """The first line, and then with each line into which it may have wrapped."""
    text = lines[0].text
    yield text
    for above, below in zip(lines, lines[1:], strict=False):
        is_open = len(above.text) > FULL_LINE or (": " in text and is_below(above, below))
        is_next_title = ": " in text and below.text.startswith(f"{text.partition(': ')[0]}: ")
        if type_of(above) != type_of(below) or text.endswith("]") or not is_open or is_next_title:
            return
        text = f"{text} {below.text}"
        yield text
