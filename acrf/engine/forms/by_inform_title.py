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
    def is_at_head(self) -> bool:
        return self.line in self.page.from_top[:6]


def by_inform(pages: list[Page]) -> list[Piece]:
    """A form starts at "Vital Signs (VS) [frmVS]", but not at a smaller "Height (cm) [HEIGHT]"."""
    candidates = [title for page in pages for title in _titles_on(page)]
    says_so = any(STUDY_BOOK.search(line.text) for page in pages[:3] for line in page.lines)
    usual = _in_title_type([title for title in candidates if title.ref and " " not in title.ref])
    if not _study_of(usual) and (says_so or any(title.kind for title in candidates)):
        named = _in_title_type([title for title in candidates if title.study])
        usual = named if _study_of(named) and len(named) > len(usual) / 2 else usual
    study = _study_of(usual)
    places = {(title.page.number, title.line) for title in usual}
    titles = [title for title in candidates if (title.page.number, title.line) in places or _is_sure(title, study)]
    is_study_book = says_so or (study and len({title.form for title in titles}) > 2)
    if not usual or (len(titles) <= len(pages) / 6 and not is_study_book):
        return []
    return [_piece(title, study) for title in titles]


def _piece(title: _Title, study: str) -> Piece:
    form = title.form.removeprefix(f"{study}: ")
    aliases = tuple(filter(None, (title.short, title.ref)))
    ref = title.ref if title.ref and " " not in title.ref else title.short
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
    taken = 0
    for n, line in enumerate(lines):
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
