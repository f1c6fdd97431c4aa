"""Forms found by their headings: by names that are known, or else by size and position."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from acrf.engine.crf.names import key, keys, whole
from acrf.engine.crf.pages import LARGER, LEADING, Page, is_below, stands_out, type_of
from acrf.engine.domains.labels import LABEL, is_flattened
from acrf.engine.forms.model import Piece
from submissions.formats.pdf.reading.lines import Line

LEADER = re.compile(r"(\. ?){5}\d+$")
CONTENTS = re.compile(r"(table of )?contents|index( of forms)?|list of forms|visit (form )?matrix", re.I)
NO_HEADING = re.compile(
    r"___|[:?.]$|^page \d|^(protocol|sponsor|subject|site|study|patient)( id| no\.?| number)? ?[:#]", re.I
)
VISIT_WORDS = {"visit", "screening", "baseline", "week", "day", "month", "cycle", "page", "of"}
Furniture = set[tuple[str, float]]  # words, each with the size of its type


def _without_page_number(entry: str) -> str:
    """Or the marks of a printed matrix."""
    entry = re.sub(r"(?i)^form: ?", "", entry).rstrip("0123456789")
    while entry.endswith((" x", " X")):
        entry = entry[:-2]
    return entry.rstrip(" .·_✔✓")


def is_contents(page: Page, names: set[str]) -> bool:
    """`names` are the keys of the forms."""
    if any(CONTENTS.fullmatch(whole(line.text)) for line in page.from_top[:4]):
        return True
    if page.notes:
        return False
    entries = [_without_page_number(line.text[:200]) for line in page.lines]
    named = [key(entry) for entry in entries if entry and not names.isdisjoint(keys(entry))]
    leaders = sum(line.text[-1].isdigit() and bool(LEADER.search(line.text)) for line in page.lines if line.text)
    is_list = len(set(named)) >= 4 and len(named) > len(entries) * 0.55
    return is_list or leaders >= min(3, max(len(entries) / 2, 1)) or page.links >= max(4, len(entries) / 2)


def _with_wraps(page: Page) -> Iterator[tuple[Line, str]]:
    """Each line, longest reading first: a heading may go on in the same type right below."""
    for line, below in zip(page.from_top, [*page.from_top[1:], None], strict=False):
        if below and is_below(line, below):
            yield line, page.unannotated(f"{line.text} {below.text}"[:300])
        yield line, page.unannotated(line.text[:300])


def locate(name: str, page: Page) -> float | None:
    """How far down the page a known form's heading stands."""
    wanted = key(name)
    found = [
        line
        for line in page.from_top
        if wanted in (own := key(line.text)) and (own == wanted or stands_out(line, page))
    ]
    return max(found, key=lambda line: (line.size, line.bold, key(line.text) == wanted)).top if found else None


def by_names(pages: list[Page], names: list[str]) -> list[Piece]:
    exact = {key(name): name for name in names}
    known = {each: name for name in names for each in keys(name)} | exact
    candidates = []
    for page in (page for page in pages if not is_contents(page, set(known))):
        taken = -1.0
        for line, text in _with_wraps(page):
            # "Vital Signs (Standing)" is not "Vital Signs (Supine)": only one side may lose its brackets.
            own, *looser = keys(whole(text)) or [""]
            name = known.get(own) or next((exact[each] for each in looser if each in exact), None)
            if name and line.top > taken and (stands_out(line, page) or line in page.from_top[:3] or text.isupper()):
                candidates.append((page, line, name))
                taken = line.top + (LEADING * line.size if len(text) > len(line.text) else 0)
    # A form's name is also a question or an answer elsewhere, so the type that most names share decides.
    styles = defaultdict(set)
    for _, line, name in candidates:
        styles[type_of(line)].add(name)
    size, bold = max(styles, key=lambda style: (len(styles[style]), style), default=(0, False))
    best: dict[str, tuple[float, bool]] = {}
    for _, line, name in candidates:
        best[name] = max(best.get(name, (0, False)), type_of(line))
    return [
        Piece(page.number, name, line.top)
        for page, line, name in candidates
        if (line.size > size / LARGER and line.bold >= bold) or type_of(line) == best[name]
    ]


def _words(line: Line) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", whole(line.text).casefold()))


def _headings(lines: list[Line], page: Page, furniture: Furniture) -> list[Line]:
    return [
        line
        for line in lines
        if stands_out(line, page)
        and 2 < len(line.text) < 120
        and any((word, line.size) not in furniture for word in _words(line) - VISIT_WORDS)
        and not NO_HEADING.search(whole(line.text))
        and not ("=" in line.text and LABEL.match(line.text))
    ]


def _first_headings(pages: list[Page]) -> tuple[dict[int, Line], Furniture]:
    """The most prominent line at each page's head, and the words of the running header, which are passed over."""
    heads = [[line for line in page.from_top if line.top < page.upright.height * 0.35] for page in pages]
    words = [{(word, line.size) for line in head for word in _words(line)} for head in heads]
    counts = Counter(word for own in words for word in own)
    furniture = {word for word, count in counts.items() if count > max(len(pages) * 0.6, 3)}

    def firsts() -> dict[int, Line]:
        return {
            page.number: max(found, key=lambda line: (not is_flattened(line.text), round(line.size), line.bold))
            for page, head in zip(pages, heads, strict=True)
            if (found := _headings(head, page, furniture))
        }

    # What never stands beside a heading is no running header, but a form that fills most of the CRF.
    furniture &= {word for number in firsts() for word in words[number]}
    return firsts(), furniture


def by_size(pages: list[Page]) -> list[Piece]:
    firsts, furniture = _first_headings(pages)
    sizes = Counter(line.size for line in firsts.values())
    usual = max(sizes, key=lambda size: (sizes[size], size), default=0)
    pieces = []
    for number, first in firsts.items():
        if first.size <= usual * 0.85:
            continue
        page = pages[number]
        others = [
            line
            for line in _headings(page.from_top, page, furniture)
            if line.size == usual
            and not is_flattened(line.text)
            and line.top > first.top + 4 * usual
            and not _words(line) <= _words(first) | {"header"}
        ]
        is_distinct = usual > page.body_size * 1.15 and len(others) <= 3
        for line in [first, *others] if is_distinct else [first]:
            *wrapped, text = (text for own, text in _with_wraps(page) if own is line)
            text = wrapped[0] if wrapped and len(text) > 45 else text
            pieces.append(Piece(number, re.sub(r"^Form:? ", "", whole(text)), line.top))
    return pieces
