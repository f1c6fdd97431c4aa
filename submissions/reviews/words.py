"""Whether a reason is words."""

import unicodedata
from itertools import groupby

NOT_WORDS = "Give the reason in words, so that someone else can follow it."
PLACEHOLDERS = {"na", "nil", "none", "null", "tba", "tbc", "tbd", "todo"}
VERDICTS = {"ok", "okay", "fine", "yes", "no", "done"}  # they say what was decided, and not why
WIDE = "W"  # Unicode's width for Chinese, Japanese and Korean characters, of which one can be a word


def is_words(text: str) -> bool:
    """Takes "Known" and "已知". Leaves ".", "x", "xxx", "123", "n/a", "TBD" and "OK"."""
    plain = unicodedata.normalize("NFKC", text).casefold()
    runs = ["".join(run) for is_letter, run in groupby(plain, _is_letter) if is_letter]
    return any(_is_word(run) for run in runs)


def _is_letter(character: str) -> bool:
    """Marks count, since many scripts write their vowels with them."""
    return unicodedata.category(character)[0] in "LM"


def _is_word(letters: str) -> bool:
    if letters in PLACEHOLDERS | VERDICTS or not letters[0].isalpha():
        return False
    return len(set(letters)) > 1 or unicodedata.east_asian_width(letters[0]) == WIDE
