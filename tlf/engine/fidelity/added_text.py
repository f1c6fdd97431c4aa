"""Finding the words and numbers of a PDF that its source does not explain."""

import re
from collections import Counter, defaultdict
from itertools import islice
from typing import NamedTuple

from submissions.engine.text import tidy
from tlf.engine.fidelity.comparing import QUOTE, WORD, squeezed, words_in
from tlf.engine.fidelity.lost_text import MOST
from tlf.engine.fidelity.striking import Struck
from tlf.engine.fidelity.wording import Wording

# Takes `1.2`, `iv`, `b` and a bullet. Leaves `12%` and `mean`.
LIST_LABEL = re.compile(r"[\d.]+|[ivxlcdm]+|.")
UNCOUNTED = str.maketrans("", "", "-.")  # which hyphenation and tab leaders add


class Added(NamedTuple):
    word: str
    line: str
    page: int  # from 0


def added_text(wording: Wording, struck: Struck, may_be_left: list[str], texts: list[str]) -> list[str]:
    """What the struck rows and the furniture leave must be the doubtful rows, the text aside, and no more."""
    if wording.has_unread_text:
        return []
    unmatched, unclaimed = _match_words(wording, struck, may_be_left)
    # A word may be broken over lines, or run into its neighbor.
    characters = Counter("".join(unclaimed.elements()))
    labels = set(words_in(" ".join(wording.list_labels)))
    with_drawings = {page for row in set(wording.unread_rows) for page in struck.pages_around(row)}

    def is_explained(added: Added) -> bool:
        if added.page in with_drawings:
            return True
        if wording.list_labels and (added.word in labels or LIST_LABEL.fullmatch(added.word)):
            return True
        letters = added.word.translate(UNCOUNTED)
        if any(characters[letter] < letters.count(letter) for letter in letters):
            return False
        characters.subtract(letters)
        return True

    unexplained = islice((added for added in unmatched if not is_explained(added)), MOST)
    quoted = (f"{added.word} in “{_as_printed(added, texts)}” on page {added.page + 1}" for added in unexplained)
    return list(dict.fromkeys(quoted))


def _match_words(wording: Wording, struck: Struck, may_be_left: list[str]) -> tuple[list[Added], Counter[str]]:
    """The pages' words that match none of the source's whole, and the source's that are then unclaimed."""
    rows_from = defaultdict(list)
    for row, place in zip(struck.doubtful, struck.doubtful_places, strict=True):
        rows_from[struck.page_before[place]].append(row)
    rows_from[0] += [*wording.aside, *may_be_left]
    unclaimed: Counter[str] = Counter()
    unmatched = []
    for page, left in enumerate(struck.page_left):
        for row in rows_from.pop(page, ()):
            unclaimed.update(words_in(row))
        for line in left.splitlines():
            for word in WORD.findall(line):
                if unclaimed[word]:
                    unclaimed[word] -= 1
                else:
                    unmatched.append(Added(word, line, page))
    return unmatched, unclaimed


def _as_printed(added: Added, texts: list[str]) -> str:
    lines = (line for line in texts[added.page].splitlines() if squeezed(added.line) in squeezed(line))
    return tidy(next(lines, added.line))[:QUOTE]
