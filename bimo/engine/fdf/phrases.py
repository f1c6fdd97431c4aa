"""The FDF's table of phrases, data/fdf.toml."""

import re
import unicodedata
from functools import cache, lru_cache

from bimo.engine.study.phrases import shipped

TABLE = shipped("fdf.toml")
LONGEST_PHRASE = 300  # characters; a longer text is prose, which no pattern should labour over


@lru_cache(maxsize=8192)  # each cell is tried against several lists
def words_of(text: str) -> str:
    """`Didn't return (form)` is `did not return form`."""
    lower = unicodedata.normalize("NFKC", text).casefold()
    spelled_out = re.sub(r"n['’]t\b", " not", re.sub(r"\bcan(['’]t|not)\b", "can not", lower))
    return " ".join(re.findall(r"[^\W_]+", spelled_out))


def says(text: str, *lists: str) -> bool:
    """Whether the whole text is a phrase of one of these lists."""
    words = words_of(text)
    return len(words) <= LONGEST_PHRASE and any(_is_phrase_of(name, words) for name in lists)


def mentions(text: str, name: str) -> re.Match[str] | None:
    """A phrase of the list, as whole words anywhere in the text."""
    return _pattern(name).search(words_of(text)[:LONGEST_PHRASE])


def split_at(text: str, name: str) -> list[str]:
    """The words between the phrases of the list."""
    return [part.strip() for part in _pattern(name).sub("|", words_of(text)).split("|")]


def clauses(text: str) -> list[str]:
    """`None (form signed)` has two. The marks inside `$1,000.50` and `10 - 20k` divide nothing."""
    parts = re.split(r"[;:()\[\]]|[,.](?!\d)|\s[-–—/]\s(?![$\d])|(?<=[a-z])[–—](?=[a-z])", text, flags=re.I)
    return [part.strip() for part in parts if part.strip()]


def _is_phrase_of(name: str, words: str) -> bool:
    """One by one, so that the long phrases are compiled only if no earlier one fits."""
    return any(_phrase(phrase).fullmatch(words) for phrase in TABLE["phrases"][name])


@cache
def _phrase(phrase: str) -> re.Pattern[str]:
    return re.compile(_filled(phrase))


@cache
def _pattern(name: str) -> re.Pattern[str]:
    return re.compile(rf"(?<!\w){_expanded(name)}(?!\w)")


def _expanded(name: str) -> str:
    return f"(?:{_filled('|'.join(TABLE['phrases'][name]))})"


def _filled(phrase: str) -> str:
    return re.sub(r"\{([a-z_]+)\}", lambda slot: _expanded(slot[1]), phrase)
