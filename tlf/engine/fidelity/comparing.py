"""What counts as the same text, in a source and in its PDF."""

import re
import unicodedata

SAME_SIGNS = dict.fromkeys("−–‐‑\ufffe\x02", "-")
# Comparisons, footnote marks, and Unicode's blocks of arrows, mathematics, shapes and dingbats.
SIGNS = r"<>±=+×÷°*#†‡§¶•\u2190-\u24ff\u25a0-\u2bff"
UNCOMPARED = re.compile(rf"[^\w\s.%{SIGNS}-]|_")
# Takes `<0.001`, `12.5%` and `14.1.2` whole, and `-0.5` with its sign. Parts `N=86` in three, and `101-3` in two.
WORD = re.compile(rf"(?:[<>]|(?<!\w)-)?\.?\d+(?:\.\d+)*%?|[^\W\d_]+|[{SIGNS}]")
PIECE_END = re.compile(r"\t|(?<![\x1c-\x1f])\n")  # a page number's line break ends nothing
QUOTE = 70  # characters


class _Comparable(dict[int, str]):
    def __missing__(self, code: int) -> str:
        character = SAME_SIGNS.get(chr(code), chr(code))
        self[code] = " " if UNCOMPARED.match(character) else character
        return self[code]


COMPARABLE = _Comparable()


def comparable(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().translate(COMPARABLE)


def squeezed(text: str) -> str:
    """The same however the text is broken into lines."""
    return "".join(comparable(text).split())


def words_in(text: str) -> list[str]:
    return WORD.findall(comparable(text))


def pieces_of(line: str) -> list[str]:
    """What stands between its cells, tabs and line breaks."""
    return [piece for piece in PIECE_END.split(line) if piece]
