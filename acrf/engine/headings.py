"""Forms found by their headings: by names that are known, or else by size and position."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator

from acrf.engine.domains import LABEL
from acrf.engine.forms import Piece
from acrf.engine.names import key, keys, whole
from acrf.engine.pages import Page
from submissions.formats.pdf.lines import Line

CONTENTS = re.compile(r"(table of )?contents|index( of forms)?|list of forms|visit (form )?matrix", re.I)
NO_HEADING = re.compile(
    r"___|[:?.]$|^page \d|^(protocol|sponsor|subject|site|study|patient)( id| no\.?| number)? ?[:#]", re.I
)
VISIT_WORDS = {"visit", "screening", "baseline", "week", "day", "month", "cycle", "page", "of"}
LARGER = 1.08


def is_contents(page: Page, names: set[str]) -> bool:
    """`names` are the keys of the forms."""
    if any(CONTENTS.fullmatch(whole(line.text)) for line in page.from_top[:4]):
        return True
    if page.notes:
        return False
    entries = [
        re.sub(r"^form: ?|[\s.·_✔✓]*(\d+|(\b[xX] ?)+)?$", "", line.text[:200], flags=re.I) for line in page.lines
    ]
    named = [key(entry) for entry in entries if entry and not names.isdisjoint(keys(entry))]
    leaders = sum(bool(re.search(r"(\. ?){5}\d+$", line.text)) for line in page.lines)
    is_list = len(set(named)) >= 4 and len(named) > len(entries) * 0.55
    return is_list or leaders >= 3 or page.links >= max(4, len(entries) / 2)


def _stands_out(line: Line, page: Page) -> bool:
    return line.bold or line.size > page.body_size * LARGER


def _with_wraps(page: Page) -> Iterator[tuple[Line, str]]:
    """Each line, longest reading first: a heading may go on in the same type right below."""
    for line, below in zip(page.from_top, [*page.from_top[1:], None], strict=False):
        if below and (below.size, below.bold) == (line.size, line.bold) and 0 < below.top - line.top < 1.6 * line.size:
            yield line, f"{line.text} {below.text}"
        yield line, line.text


def locate(name: str, page: Page) -> float | None:
    """How far down the page a known form's heading stands."""
    wanted = key(name)
    found = [
        line
        for line in page.from_top
        if wanted in (own := key(line.text)) and (own == wanted or _stands_out(line, page))
    ]
    return max(found, key=lambda line: (line.size, line.bold, key(line.text) == wanted)).top if found else None


def by_names(pages: list[Page], names: list[str]) -> list[Piece]:
    # A name's own key wins over another name's looser one.
    known = {each: name for name in names for each in keys(name)[1:]} | {key(name): name for name in names}
    candidates = []
    for page in (page for page in pages if not is_contents(page, set(known))):
        taken = -1.0
        for line, text in _with_wraps(page):
            name = next((known[each] for each in keys(whole(text[:300])) if each in known), None)
            if name and line.top > taken and (_stands_out(line, page) or line in page.from_top[:3] or text.isupper()):
                candidates.append((page, line, name))
                taken = line.top + (1.6 * line.size if text != line.text else 0)
    # A form's name is also a question or an answer elsewhere, so the type that most names share decides.
    styles = defaultdict(set)
    for _, line, name in candidates:
        styles[line.size, line.bold].add(name)
    size, bold = max(styles, key=lambda style: (len(styles[style]), style), default=(0, False))
    best: dict[str, tuple[float, bool]] = {}
    for _, line, name in candidates:
        best[name] = max(best.get(name, (0, False)), (line.size, line.bold))
    return [
        Piece(page.number, name, line.top)
        for page, line, name in candidates
        if (line.size > size / LARGER and line.bold >= bold) or (line.size, line.bold) == best[name]
    ]


def _words(line: Line) -> set[str]:
    return set(re.findall(r"[^\W\d_]+", line.text.casefold()))


def by_size(pages: list[Page]) -> list[Piece]:
    heads = [[line for line in page.from_top if line.top < page.upright.height * 0.35] for page in pages]
    counts = Counter(word for head in heads for word in set().union(*map(_words, head)))
    furniture = {word for word, count in counts.items() if count > max(len(pages) * 0.6, 3)}

    def headings(lines: list[Line], page: Page, ignored: set[str]) -> list[Line]:
        return [
            line
            for line in lines
            if _stands_out(line, page) and 2 < len(line.text) < 120 and _words(line) - ignored - VISIT_WORDS
            and not NO_HEADING.search(whole(line.text)) and not ("=" in line.text and LABEL.match(line.text))
        ]  # fmt: skip

    firsts: dict[int, Line] = {}
    for ignored in furniture, set():  # a CRF of one form has its name on every page
        for page, head in zip(pages, heads, strict=True) if not firsts else ():
            if found := headings(head, page, ignored):
                firsts[page.number] = max(found, key=lambda line: (round(line.size), line.bold))
    sizes = Counter(line.size for line in firsts.values())
    usual = max(sizes, key=lambda size: (sizes[size], size), default=0)
    pieces = []
    for number, first in firsts.items():
        page = pages[number]
        others = [
            line
            for line in headings(page.from_top, page, furniture)
            if line.size == usual
            and line.top > first.top + 4 * usual
            and not _words(line) <= _words(first) | {"header"}
        ]
        is_distinct = usual > page.body_size * 1.15 and len(others) <= 3
        for line in [first, *(others if is_distinct else [])] if first.size > usual * 0.85 else ():
            text = next(
                text for own, text in _with_wraps(page) if own is line and (len(line.text) > 45 or text == line.text)
            )
            pieces.append(Piece(number, re.sub(r"^Form:? ", "", whole(text)), line.top))
    return pieces
