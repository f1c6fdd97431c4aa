"""Finding the words and numbers of a source that are not in its PDF."""

import re
import unicodedata
from bisect import bisect_right
from collections import Counter
from dataclasses import dataclass
from itertools import accumulate

from submissions.engine.text import tidy

SAME_SIGNS = str.maketrans("−–‐‑\ufffe\x02", "------")
# Comparisons, footnote marks, and Unicode's blocks of arrows, mathematics, shapes and dingbats.
SIGNS = r"<>±=+×÷°*#†‡§¶•\u2190-\u24ff\u25a0-\u2bff"
UNCOMPARED = re.compile(rf"[^\w\s.%{SIGNS}-]|_")
# Takes `<0.001`, `12.5%` and `14.1.2` whole, and parts `N=86` in three.
WORD = re.compile(rf"[<>-]?\.?\d+(?:\.\d+)*%?|[^\W\d_]+|[{SIGNS}]")
TELLING = re.compile(r"[^\W\d_]{2,}|=")  # of a heading, if only as "(N=86)"
AHEAD = 20_000  # characters, within which the next row must turn up
LONG_WORD = 6  # characters
Loss = tuple[str, str]  # a word or number, and its row


def comparable(text: str) -> str:
    return UNCOMPARED.sub(" ", unicodedata.normalize("NFKC", text).casefold().translate(SAME_SIGNS))


def squeezed(text: str) -> str:
    """The same however the text is broken into lines."""
    return "".join(comparable(text).split())


@dataclass
class Struck:
    """A PDF's text, once the body's rows are struck off it whole and in order."""

    doubtful: list[str]  # the rows that are not printed in one piece
    left: str
    row_pages: list[int | None]  # where each row begins, from 0


def strike_rows(rows: list[str], pages: list[str]) -> Struck:
    plain = [comparable(page) for page in pages]
    page_ends = list(accumulate(len(page.split()) for page in plain))
    printed = "\n".join(plain)
    spaced, words = re.findall(r"\S+\s*", printed), printed.split()
    text = "".join(words)
    word_at = {offset: n for n, offset in enumerate(accumulate(map(len, words), initial=0))}
    doubtful, left, position, reach = [], [], 0, AHEAD
    row_pages: list[int | None] = [None] * len(rows)
    for number, row in enumerate(rows):
        if not (wanted := squeezed(row)):
            continue
        end = position + reach + len(wanted)
        found = text.find(wanted, position, end)
        while found >= 0 and not (found in word_at and found + len(wanted) in word_at):  # 5 is not in 15
            found = text.find(wanted, found + 1, end)
        if found < 0:
            doubtful.append(row)
            reach += 2 * len(wanted)
        else:
            left += [*spaced[word_at[position] : word_at[found]], "\n"]
            position, reach = found + len(wanted), AHEAD
            row_pages[number] = bisect_right(page_ends, word_at[found])
    return Struck(doubtful, "".join(left + spaced[word_at[position] :]), row_pages)


def lost_text(struck: Struck, aside: list[str], source: list[str]) -> list[Loss]:
    """A row that is split over pages or drawn out of order is looked for word by word in what the others leave,
    so a lost number cannot hide behind an equal one in another row. So is the text `aside`, which has no order.
    """
    doubtful, left = list(struck.doubtful), struck.left
    for line in sorted(filter(squeezed, aside), key=len, reverse=True):
        however_spaced = r"\s*".join(map(re.escape, squeezed(line)))
        if found := re.search(rf"(?<!\S){however_spaced}(?!\S)", left):
            left = f"{left[: found.start()]}\n{left[found.end() :]}"
        else:
            doubtful.append(line)
    lost = _lost_words(doubtful, _without_furniture(left, doubtful, source)) if doubtful else []
    return [(word, tidy(row)[:70]) for word, row in lost]


def _without_furniture(left: str, doubtful: list[str], source: list[str]) -> str:
    """Or a lost number could hide in a page header or a repeated heading, which their words give away."""
    in_doubt = squeezed(" ".join(doubtful))
    known = set(TELLING.findall(comparable(" ".join(source)))) & set(TELLING.findall(left))
    foreign = {word for word in known if word not in in_doubt}
    return "\n".join(line for line in left.splitlines() if foreign.isdisjoint(TELLING.findall(line)))


def _lost_words(rows: list[str], left: str) -> list[Loss]:
    text, whole = squeezed(left), Counter(WORD.findall(left))
    characters, broken = Counter(text), []
    for row in rows:
        for word in WORD.findall(comparable(row)):
            if whole[word]:
                whole[word] -= 1
                characters.subtract(word)
            else:
                broken.append((word, row))
    lost = []
    for word, row in broken:  # over two lines, or run into its neighbor: its characters must still be unclaimed
        if Counter(word) <= characters and (_holds(text, word) or _holds_halves(text, word)):
            characters.subtract(word)
        else:
            lost.append((word, row))
    return lost


def _holds(text: str, word: str) -> bool:
    return word in text or (word.isalpha() and word in text.replace("-", ""))  # hyphenated at a line's end


def _holds_halves(text: str, word: str) -> bool:
    """Where a page ends inside a long word, other cells come between its halves."""
    return len(word) >= LONG_WORD and any(word[:n] in text and word[n:] in text for n in range(1, len(word)))
