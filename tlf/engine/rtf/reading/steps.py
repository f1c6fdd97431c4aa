"""A run of control words as the few steps that the reader takes for it."""

from dataclasses import dataclass
from functools import lru_cache

from tlf.engine.rtf.reading import row_words, text_words
from tlf.engine.rtf.reading.harmless import GROUPS, is_harmless
from tlf.engine.rtf.reading.tokens import Word, words_of

# The rest of such a word's group may be no text, and is read apart.
TAKES_ITS_GROUP = {"fonttbl", "colortbl", "creatim", "pict", "bkmkstart", "tc", *GROUPS}


@dataclass(frozen=True, eq=False)
class Formatting:
    """Neighboring words that only format. What they do to a look or a row is worked out once."""

    of_text: tuple[Word, ...]
    of_row: tuple[Word, ...]


@dataclass(frozen=True, slots=True)
class Action:
    word: Word
    rest: tuple[str, ...] = ()  # the run's later words as tokens, where this one takes its group


Step = Formatting | Action


@lru_cache(maxsize=8192)
def steps_of(token: str) -> tuple[Step, ...]:
    return steps_for(list(words_of(token)))


def steps_for(words: list[Word]) -> tuple[Step, ...]:
    steps: list[Step] = []
    formatting: list[Word] = []
    for place, word in enumerate(words):
        if is_harmless(word.name, word.number) and (word.name in ("shppict", "ud") or not word.is_starred):
            continue
        if not word.is_starred and (word.name in text_words.WORDS or word.name in row_words.WORDS):
            formatting.append(word)
            continue
        steps += _as_step(formatting)
        formatting = []
        if word.name in TAKES_ITS_GROUP:
            return *steps, Action(word, tuple(later.written for later in words[place + 1 :]))
        steps.append(Action(word))
    return *steps, *_as_step(formatting)


def _as_step(words: list[Word]) -> list[Formatting]:
    # A row's number would make each row's definition a new one.
    of_row = tuple(
        Word("irow", None) if word.name == "irow" else word for word in words if word.name in row_words.WORDS
    )
    return [_formatting(tuple(word for word in words if word.name in text_words.WORDS), of_row)] if words else []


_formatting = lru_cache(maxsize=8192)(Formatting)
