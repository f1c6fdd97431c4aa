"""Finding words in the manual."""

import re
from typing import NamedTuple

from submissions.manual.pages import Page, Section, page_named, page_names

MOST_WORDS = 10
LEAD_IN = 70  # characters of an excerpt that come before the word
EXCERPT = 260


class Hit(NamedTuple):
    page: Page
    section: Section
    excerpt: list[str]  # plain text and found words, by turns


def search(query: str) -> list[Hit]:
    """The sections that have every word: first those with them in their heading, then in one passage."""
    words = query.lower().split()[:MOST_WORDS]
    if not words:
        return []
    ranked = []
    for page in map(page_named, page_names()):
        for section in page.sections:
            text = " ".join([section.title, *section.passages]).lower()
            if _found(words, f"{page.title} {text}") < len(words) or not _found(words, text):
                continue
            passage = max(section.passages, key=lambda passage: _found(words, passage), default="")
            rank = _found(words, section.title), _found(words, passage), sum(map(text.count, words))
            ranked.append((rank, Hit(page, section, _excerpt(passage, words))))
    return [hit for _rank, hit in sorted(ranked, key=lambda pair: pair[0], reverse=True)]


def _found(words: list[str], text: str) -> int:
    return sum(word in text.lower() for word in words)


def _excerpt(passage: str, words: list[str]) -> list[str]:
    any_word = re.compile(f"({'|'.join(map(re.escape, words))})", re.IGNORECASE)
    first = any_word.search(passage)
    start = passage.rfind(" ", 0, max(first.start() - LEAD_IN, 0)) + 1 if first else 0
    end = passage.find(" ", start + EXCERPT)
    text = passage[start:] if end < 0 else f"{passage[start:end]} …"
    return any_word.split(f"… {text}" if start else text)
