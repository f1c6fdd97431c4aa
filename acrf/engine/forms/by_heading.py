"""Forms found by their headings: by names that are known, or else by size and position."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import NamedTuple

from acrf.engine.crf.header import BESIDE_A_TITLE
from acrf.engine.crf.names import CONTINUED, LOG, VISIT, is_log_section, key, keys, whole, without_fields
from acrf.engine.crf.pages import LARGER, LEADING, Page, is_below, stands_out, type_of
from acrf.engine.domains.labels import LABEL, is_flattened
from acrf.engine.forms.bare_names import drop_counters, drop_prefixes
from acrf.engine.forms.front_pages import has_cover, is_contents
from acrf.engine.forms.identity import CODE_CELL
from acrf.engine.forms.model import Piece
from acrf.engine.visits.headings import are_all_visits, visit_on
from submissions.formats.pdf.reading.lines import Line

# "Date of birth:", "Page 3" and "Site No. #12", but not "Subject Disposition".
NO_HEADING = re.compile(
    r"___|[:?.]$|^page \d|^(protocol|sponsor|subject|site|study|patient)( id| no\.?| number)? ?[:#]", re.I
)
VISIT_WORDS = {"visit", "screening", "baseline", "week", "day", "month", "cycle", "page", "of"}
Furniture = set[tuple[str, float]]  # words, each with the size of its type
Heads = dict[int, list[Line]]  # by page


class _Candidate(NamedTuple):
    """A prominent line that reads as a known form's name."""

    page: int
    line: Line
    form: str


def _with_wraps(page: Page) -> Iterator[tuple[Line, str]]:
    """Each line, longest reading first: a heading may go on in the same type right below."""
    for line, below in zip(page.titles, [*page.titles[1:], None], strict=False):
        if below and is_below(line, below):
            yield line, page.unannotated(f"{line.text} {below.text}"[:300])
        yield line, page.unannotated(line.text[:300])


def locate(name: str, page: Page) -> float | None:
    """How far down the page a known form's heading stands."""
    wanted = key(name)

    def is_exact(line: Line) -> bool:
        return key(line.text) == wanted

    holding = [line for line in page.titles if wanted in key(line.text)]
    headings = [line for line in holding if is_exact(line) or stands_out(line, page)]
    if not headings:
        return None
    return max(headings, key=lambda line: (line.size, line.bold, is_exact(line))).top


def by_names(pages: list[Page], names: list[str]) -> list[Piece]:
    """A form starts at its name: "Vital Signs" in the headings' type, but not as a smaller item of a checklist."""
    exact = {key(name): name for name in names}
    known = {spelling: name for name in names for spelling in keys(name)} | exact
    candidates: list[_Candidate] = []
    for page in pages:
        if not is_contents(page, set(known)):
            candidates += _candidates(page, exact, known)
    return [Piece(heading.page, heading.form, heading.line.top) for heading in _in_heading_type(candidates)]


def _candidates(page: Page, exact: dict[str, str], known: dict[str, str]) -> Iterator[_Candidate]:
    taken_to = -1.0  # how far down the last candidate reaches
    for line, text in _with_wraps(page):
        form = _form_named(text, exact, known)
        if not form or line.top <= taken_to:
            continue
        if stands_out(line, page) or line in page.titles[:3] or text.isupper():
            yield _Candidate(page.number, line, form)
            is_wrapped = len(text) > len(line.text)
            taken_to = line.top + LEADING * line.size if is_wrapped else line.top


def _form_named(text: str, exact: dict[str, str], known: dict[str, str]) -> str | None:
    """Only one side may lose its brackets: "Vital Signs (Standing)" is "Vital Signs", not "Vital Signs (Supine)"."""
    as_printed, *looser = keys(whole(text)) or [""]
    return known.get(as_printed) or next((exact[spelling] for spelling in looser if spelling in exact), None)


def _in_heading_type(candidates: list[_Candidate]) -> Iterator[_Candidate]:
    """A form's name is also a question or an answer elsewhere, so the type that most names share decides."""
    forms_by_type = defaultdict(set)
    largest: dict[str, tuple[float, bool]] = {}
    for _, line, form in candidates:
        forms_by_type[type_of(line)].add(form)
        largest[form] = max(largest.get(form, (0, False)), type_of(line))
    size, bold = max(forms_by_type, key=lambda style: (len(forms_by_type[style]), style), default=(0, False))
    for candidate in candidates:
        line = candidate.line
        is_as_prominent = line.size > size / LARGER and (line.bold or not bold)
        if is_as_prominent or type_of(line) == largest[candidate.form]:
            yield candidate


def _words(line: Line) -> frozenset[str]:
    return _words_in(line.text)


@lru_cache(maxsize=20_000)
def _words_in(text: str) -> frozenset[str]:
    return frozenset(re.findall(r"[^\W\d_]+", whole(without_fields(text)).casefold()))


def _is_heading(line: Line, page: Page, furniture: Furniture) -> bool:
    """A bold "Medical History" is; "Visit 2", "Date:", "MH = Medical History" and the running header are not."""
    if not stands_out(line, page) or not 2 < len(line.text) < 120:
        return False
    if _is_furniture(line, furniture):
        return False
    is_domain_label = "=" in line.text and LABEL.match(line.text)
    return not is_domain_label and not NO_HEADING.search(whole(without_fields(line.text)))


def _head(page: Page) -> list[Line]:
    foot_of_head = page.part_way(0.35)
    return [line for line in page.titles if line.top < foot_of_head]


def _ranked_heads(pages: list[Page]) -> Heads:
    """The lines at each page's head that may be headings, the most prominent first."""
    labels = {key(line.text) for page in pages for line in _head(page) if "___" in line.text}
    of_visits = _types_of_visits(pages)

    @cache
    def prominence(line: Line) -> tuple[bool, bool, int, bool, bool]:
        """Of two in one type, "Assessment Date" loses if other pages print a blank after it."""
        may_name_a_form = type_of(line) not in of_visits and not is_log_section(line.text)
        return not is_flattened(line.text), may_name_a_form, round(line.size), line.bold, key(line.text) not in labels

    heads = {page.number: [line for line in _head(page) if _is_heading(line, page, set())] for page in pages}
    return {number: sorted(lines, key=prominence, reverse=True) for number, lines in heads.items()}


def _first_headings(heads: Heads, furniture: Furniture) -> dict[int, Line]:
    """Each page's most prominent line that is not of the running header."""
    firsts = {}
    for number, lines in heads.items():
        if first := next((line for line in lines if not _is_furniture(line, furniture)), None):
            firsts[number] = first
    return firsts


def _is_furniture(line: Line, furniture: Furniture) -> bool:
    return all((word, line.size) in furniture for word in _words(line) - VISIT_WORDS)


def _types_of_visits(pages: list[Page]) -> set[tuple[float, bool]]:
    """Those kept for the visit over a form's heading.

    Takes the type of "Week 2", "End of Study" and "Logs"; leaves it if "Vital Signs" has it too.
    """
    texts_by_type = defaultdict(set)
    for page in pages[1:] if has_cover(pages) else pages:
        for line in _head(page):
            if stands_out(line, page):
                texts_by_type[type_of(line)].add(whole(line.text))
    return {style for style, texts in texts_by_type.items() if _are_visits(texts)}


def _are_visits(texts: set[str]) -> bool:
    others = [text for text in texts if not LOG.search(text)]
    return len(others) > 1 and are_all_visits(others)


def first_headings(pages: list[Page]) -> dict[int, Line]:
    """By page, leaving out the running header."""
    heads = _ranked_heads(pages)
    return _first_headings(heads, _running_header(pages, heads))


def _running_header(pages: list[Page], heads: Heads) -> Furniture:
    """The words at the head of most pages."""
    words_by_page = [{(word, line.size) for line in _head(page) for word in _words(line)} for page in pages]
    counts = Counter(word for words in words_by_page for word in words)
    frequent = {word for word, count in counts.items() if count > max(len(pages) * 0.6, 3)}
    # What never stands beside a heading is no running header, but a form that fills most of the CRF.
    beside_headings = {word for number in _first_headings(heads, frequent) for word in words_by_page[number]}
    return frequent & beside_headings


def by_size(pages: list[Page]) -> list[Piece]:
    """A form starts at a page's most prominent heading: where most are 14 pt, at one of 13 pt but not of 11 pt."""
    heads = _ranked_heads(pages)
    furniture = _running_header(pages, heads)
    firsts = _first_headings(heads, furniture)
    usual_size = _title_size(pages, firsts)
    pieces = []
    for number, first in firsts.items():
        if first.size > usual_size * 0.85:
            page = pages[number]
            for line in [first, *_lower_headings(page, first, usual_size, furniture)]:
                pieces.append(Piece(number, _name_at(line, page), line.top))
    _keep_apart(pages, pieces)
    drop_counters(pieces)
    drop_prefixes(pieces)
    return pieces


def _keep_apart(pages: list[Page], pieces: list[Piece]) -> None:
    """A small "Blood" beside "Labs" is of the name if another "Labs" has "Urine" there."""
    remarks = {piece: _remark(pages[piece.page], piece) for piece in pieces}
    by_form = defaultdict(set)
    for piece, remark in remarks.items():
        by_form[key(piece.form)].add(remark)
    for piece, remark in remarks.items():
        if remark and len(by_form[key(piece.form)] - {""}) > 1:
            piece.form += f" {remark}"


def _remark(page: Page, heading: Piece) -> str:
    """The cells beside a heading that are no field, code, annotation or visit."""
    cells = [cell.text for line in page.lines if line.top == heading.top for cell in line.cells]
    beside = [text for text in cells if text not in heading.form and heading.form not in text]
    plain = [text for text in beside if not BESIDE_A_TITLE.match(text) and not CODE_CELL.fullmatch(text)]
    return " ".join(
        text for text in plain if not CONTINUED.match(text) and not is_flattened(text) and not visit_on(text)
    )


def _title_size(pages: list[Page], firsts: dict[int, Line]) -> float:
    """The commonest, unless that heads only the sections with which long forms' further pages start.

    Takes 18 pt where it heads the first full page and others throughout; leaves it on covers and visits.
    """
    sizes = Counter(line.size for line in firsts.values())
    commonest = max(sizes, key=lambda size: (sizes[size], size), default=0)
    larger = [size for size in sizes if size * 0.85 >= commonest and sizes[size] >= 3]
    if not larger:
        return commonest
    full = {number: line for number, line in firsts.items() if _is_full(pages[number])}
    if has_cover(pages):
        full.pop(0, None)
    first_of_commonest = min((number for number, line in full.items() if line.size == commonest), default=0)
    for size in sorted(larger):
        if _heads_the_forms(size, full, first_of_commonest, len(pages)):
            return size
    return commonest


def _heads_the_forms(size: float, headings: dict[int, Line], first_of_commonest: int, page_count: int) -> bool:
    """Takes the size of many forms' names, from the start into the second half. Leaves that of "Week 1", "Week 2"."""
    titles = {number: line.text for number, line in headings.items() if line.size == size}
    forms = {title for title in titles.values() if not VISIT.search(title)}
    are_many = len(forms) >= max(3, len(headings) / 8)
    return are_many and min(titles) < first_of_commonest and max(titles) >= page_count / 2


def _is_full(page: Page) -> bool:
    return len(page.lines) > 3 and not is_contents(page, set())


def _lower_headings(page: Page, first: Line, usual_size: float, furniture: Furniture) -> list[Line]:
    """Those of further forms on the page. Many, or in type much like the body's, head only sections."""
    lower = [
        line
        for line in page.titles
        if line.size == usual_size
        and line.top > first.top + 4 * usual_size
        and _is_heading(line, page, furniture)
        and not is_flattened(line.text)
        and not _words(line) <= _words(first) | {"header"}
    ]
    is_distinct = usual_size > page.body_size * 1.15 and len(lower) <= 3
    return lower if is_distinct else []


def _name_at(heading: Line, page: Page) -> str:
    """Only a long heading is taken to go on in the line below."""
    *wrapped, text = (text for line, text in _with_wraps(page) if line is heading)
    if wrapped and len(text) > 45:
        text = wrapped[0]
    return re.sub(r"^Form:? ", "", whole(without_fields(text)))
