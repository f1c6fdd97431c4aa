"""Finding the words and numbers of a source that are not in its PDF."""

import re
import unicodedata
from collections import Counter
from itertools import accumulate

from submissions.formats.text import tidy

SAME_SIGNS = str.maketrans("−–‐‑\ufffe\x02", "------")
UNCOMPARED = re.compile(r"[^\w\s.<>%≤≥≠±=+-]|_")
WORD = re.compile(r"[<>-]?\.?\d+(?:\.\d+)*%?|[^\W\d_]+|[<>≤≥≠±=+]")
TELLING = re.compile(r"[^\W\d_]{2,}|=")  # of a heading, if only as "(N=86)"
AHEAD = 20_000  # characters, within which the next row must turn up
LONG_WORD = 6  # characters
Loss = tuple[str, str]  # a word or number, and its row


def _plain(text: str) -> str:
    return UNCOMPARED.sub(" ", unicodedata.normalize("NFKC", text).casefold().translate(SAME_SIGNS))


def squeezed(text: str) -> str:
    """The same however the text is broken into lines."""
    return "".join(_plain(text).split())


def lost_text(body: list[str], elsewhere: list[str], printed: str) -> list[Loss]:
    """Rows are struck off whole and in order. One that is split over pages or drawn out of order is
    looked for word by word in what is left, so a lost number cannot hide behind an equal one in another row.
    """
    doubtful, left = _strike_rows(body, _plain(printed))
    lost = _lost_words(doubtful, _without_furniture(left, doubtful, [*body, *elsewhere])) if doubtful else []
    everything, left = squeezed(printed), squeezed(left)
    for line in dict.fromkeys(elsewhere):
        pieces = [piece for piece in re.split("[\t\n]", line) if squeezed(piece) not in everything]
        lost += [(word, line) for piece in pieces for word in WORD.findall(_plain(piece)) if not _holds(left, word)]
    return [(word, tidy(row)[:70]) for word, row in lost]


def _strike_rows(rows: list[str], printed: str) -> tuple[list[str], str]:
    """The rows that are not printed in one piece, and the text that the others leave."""
    spaced, words = re.findall(r"\S+\s*", printed), printed.split()
    text = "".join(words)
    word_at = {offset: n for n, offset in enumerate(accumulate(map(len, words), initial=0))}
    doubtful, left, position, reach = [], [], 0, AHEAD
    for row in rows:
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
    return doubtful, "".join(left + spaced[word_at[position] :])


def _without_furniture(left: str, doubtful: list[str], source: list[str]) -> str:
    """Or a lost number could hide in a page header or a repeated heading, which their words give away."""
    own = squeezed(" ".join(doubtful))
    known = set(TELLING.findall(_plain(" ".join(source)))) & set(TELLING.findall(left))
    foreign = {word for word in known if word not in own}
    return "\n".join(line for line in left.splitlines() if foreign.isdisjoint(TELLING.findall(line)))


def _lost_words(rows: list[str], left: str) -> list[Loss]:
    text, whole = squeezed(left), Counter(WORD.findall(left))
    characters, broken = Counter(text), []
    for row in rows:
        for word in WORD.findall(_plain(row)):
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
