"""Finding the words and numbers of a source that are not in its PDF."""

import re
from collections import Counter
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from submissions.engine.text import tidy
from tlf.engine.fidelity.comparing import QUOTE, WORD, comparable, pieces_of, squeezed, words_in
from tlf.engine.fidelity.striking import AHEAD, Struck

TELLING = re.compile(r"[^\W\d_]{2,}|=")  # of a heading, if only as "(N=86)"
LONG_WORD = 6  # characters
MOST = 1000  # losses that are listed
Loss = tuple[str, str]  # a word or number, and its line


class _Piece(NamedTuple):
    text: str
    row: str

    def quote_around(self, word: str) -> str:
        """A short row whole, and of a long one its start and the cell. Of a paragraph, the line."""
        row, text = tidy(self.row), tidy(self.text)
        if "\t" in self.row and len(row) <= QUOTE:
            return row
        start = max(min(text.casefold().find(word) - QUOTE // 2, len(text) - QUOTE), 0)
        quote = text[start : start + QUOTE]
        return f"{row[: QUOTE // 2]} … {quote}" if "\t" in self.row and not row.startswith(quote) else quote


def lost_text(struck: Struck, aside: list[str], source: list[str]) -> list[Loss]:
    """A row that is split over pages or drawn out of order is looked for word by word in what the others leave,
    so a lost number cannot hide behind an equal one in another row. So is the text `aside`, which has no order.
    """
    pieces, left = _soundest_first(struck), struck.left
    for line in sorted(filter(squeezed, aside), key=len, reverse=True):
        however_spaced = r"\s*".join(map(re.escape, squeezed(line)))
        if found := re.search(rf"(?<!\S){however_spaced}(?!\S)", left):
            left = f"{left[: found.start()]}\n{left[found.end() :]}"
        else:
            pieces += [_Piece(text, line) for text in pieces_of(line)]
    if not pieces:
        return []
    lost = _lost_words(pieces, _without_furniture(left, pieces, source))
    return [(word, piece.quote_around(word)) for word, piece in lost]


def _soundest_first(struck: Struck) -> list[_Piece]:
    """The cells and lines of the doubtful rows. The last to claim its words is blamed, so it must be a damaged one."""

    @lru_cache(maxsize=8)
    def printed(pages: range) -> str:
        return f" {' '.join(WORD.findall(' '.join(struck.page_left[pages.start : pages.stop])))} "

    whole_rows, whole_pieces, damaged = [], [], []
    for row, place in zip(struck.doubtful, struck.doubtful_places or [-1] * len(struck.doubtful), strict=True):
        near = printed(struck.pages_around(place)) if place >= 0 else ""
        pieces = [_Piece(text, row) for text in pieces_of(row)]
        if len(near) > AHEAD:  # too far from any struck row to tell
            whole_pieces += pieces
            continue
        broken = [piece for piece in pieces if (words := words_in(piece.text)) and f" {' '.join(words)} " not in near]
        if broken:
            whole_pieces += [piece for piece in pieces if piece not in broken]
            damaged += broken
        else:
            whole_rows += pieces
    return [*whole_rows, *whole_pieces, *damaged]


def _without_furniture(left: str, doubtful: list[_Piece], source: list[str]) -> str:
    """Or a lost number could hide in a page header or a repeated heading, which their words give away."""
    in_doubt = "".join(dict.fromkeys(squeezed(piece.text) for piece in doubtful))
    words_in_doubt = {word for piece in doubtful for word in TELLING.findall(comparable(piece.text))}
    others = set(TELLING.findall(left)) - words_in_doubt
    known = {word for line in source for word in TELLING.findall(comparable(line))} if others else set()
    foreign = {word for word in known & others if word not in in_doubt}
    return "\n".join(line for line in left.splitlines() if foreign.isdisjoint(TELLING.findall(line)))


def _lost_words(pieces: list[_Piece], left: str) -> Iterator[tuple[str, _Piece]]:
    halves, whole = _Broken(left, pieces), Counter(found[0] for found in WORD.finditer(left))
    claimed, broken = [], []
    for piece in pieces:
        for word in words_in(piece.text):
            if whole[word]:
                whole[word] -= 1
                claimed.append(word)
            else:
                broken.append((word, piece))
    characters = Counter(halves.text) - Counter("".join(claimed)) if broken else Counter()
    count = 0
    for word, piece in broken:  # over two lines, or run into its neighbor: its characters must still be unclaimed
        if all(characters[letter] >= word.count(letter) for letter in word) and halves.holds(word):
            characters.subtract(word)
            continue
        yield word, piece
        if (count := count + 1) == MOST:
            return


class _Broken:
    """Looks for words in a text with no spaces. They mostly come in order, so it starts near the last one."""

    def __init__(self, left: str, pieces: list[_Piece]):
        self.text = text = squeezed(left)
        # A page may end between a minus and its number.
        dashes = sum(comparable(piece.text).count("-") for piece in pieces)
        self.has_lone_minus = text.count("-") >= dashes and "-" in left.split()
        self.last = 0
        self.known: dict[str, bool] = {}

    def holds(self, word: str) -> bool:
        if word not in self.known:
            near = max(self.last - AHEAD, 0)
            self.known[word] = self._is_within(word, near, self.last + AHEAD) or self._is_within(
                word, 0, len(self.text)
            )
        return self.known[word]

    def _is_within(self, word: str, start: int, end: int) -> bool:
        text = self.text[start:end]
        is_there = (
            word in text
            or (self.has_lone_minus and word.startswith("-") and word[1:] in text)
            or (word.isalpha() and word in text.replace("-", ""))  # hyphenated at a line's end
            or _holds_halves(text, word)
        )
        if is_there and (found := text.find(word)) >= 0:
            self.last = start + found
        return is_there


def _holds_halves(text: str, word: str) -> bool:
    """Where a page ends inside a long word, other cells come between its halves."""
    return len(word) >= LONG_WORD and any(word[:n] in text and word[n:] in text for n in range(1, len(word)))
