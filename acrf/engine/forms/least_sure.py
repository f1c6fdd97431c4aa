"""Where forms are guessed from their headings' size and position: the pages on which the guess is weakest."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from statistics import median

from acrf.engine.crf.names import key, whole
from acrf.engine.crf.pages import Page, type_of
from acrf.engine.forms.by_heading import first_headings
from acrf.engine.forms.model import Piece
from submissions.formats.pdf.reading.lines import Line

ASTRAY = 3  # sizes of type, from the height at which headings usually stand


def least_sure(pages: list[Page], pieces: list[Piece]) -> list[str]:
    """Each with its reason. What holds for most pages is the CRF's custom, and singles out none."""
    guessed = [piece for piece in pieces if piece.is_guessed and piece.form]
    headings = {piece: line for piece in guessed if (line := _heading(piece, pages[piece.page]))}
    if not headings:
        return []
    by_reason = defaultdict(list)
    for piece, line, reason in [*_odd_headings(headings), *_rivals(pages, headings), *_passed_over(pages, guessed)]:
        by_reason[reason].append((piece, line))
    doubts = [
        (piece.page + 1, f"“{line.text}” {reason}")
        for reason, found in by_reason.items()
        for piece, line in found
        if len(found) <= len(guessed) / 2 and not piece.is_corrected
    ]
    return [f"{doubt} (page {page})" for page, doubt in sorted(doubts)]


def _heading(piece: Piece, page: Page) -> Line | None:
    level = [] if piece.is_continued else [line for line in page.lines if line.top == piece.top]
    return max(level, key=type_of, default=None)


def _odd_headings(headings: dict[Piece, Line]) -> Iterator[tuple[Piece, Line, str]]:
    [(usual_type, _)] = Counter(map(type_of, headings.values())).most_common(1)
    usual_top = median(line.top for line in headings.values())
    for piece, line in headings.items():
        if type_of(line) != usual_type:
            yield piece, line, "is in other type than most headings"
        elif abs(line.top - usual_top) > ASTRAY * line.size:
            yield piece, line, "stands elsewhere than most headings"


def _rivals(pages: list[Page], headings: dict[Piece, Line]) -> Iterator[tuple[Piece, Line, str]]:
    """Lines in the type of their page's heading, apart from the running header."""
    taken = {(piece.page, line.top) for piece, line in headings.items()}
    printed = Counter(text for page in pages for text in {line.text for line in page.lines})
    for piece, line in headings.items():
        alike = [other for other in pages[piece.page].from_top if type_of(other) == type_of(line)]
        rivals = [other for other in alike if (piece.page, other.top) not in taken and not _is_part_of(other, piece)]
        if rival := next((other for other in rivals if printed[other.text] <= len(pages) / 2), None):
            yield piece, rival, "is as prominent as the heading that is taken"


def _passed_over(pages: list[Page], guessed: list[Piece]) -> Iterator[tuple[Piece, Line, str]]:
    """Pages that are taken to go on with a form, though they have a heading of a kind."""
    headed = {piece.page for piece in guessed if not piece.is_continued}
    continued = [piece for piece in guessed if piece.page not in headed]
    firsts = first_headings(pages) if continued else {}
    for piece in continued:
        if (line := firsts.get(piece.page)) and not _is_part_of(line, piece):
            yield piece, line, "is taken for a section of the form before"


def _is_part_of(line: Line, piece: Piece) -> bool:
    return key(whole(line.text)) in key(f"{piece.found_as} {piece.folder}")
