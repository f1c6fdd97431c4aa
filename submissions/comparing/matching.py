"""Which parts are added, lost, changed or the same, and which pages go together. It needs only their digests."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher
from enum import StrEnum
from itertools import zip_longest
from typing import NamedTuple

from submissions.comparing.model import Part
from submissions.engine.titles import NUMBERED


class Status(StrEnum):
    ADDED = "added"
    LOST = "lost"
    CHANGED = "changed"
    SAME = "same"


class PagePair(NamedTuple):
    """Each in its file, from 1. A page that was added or lost has no partner."""

    old: int | None
    new: int | None
    is_same: bool = False


@dataclass(frozen=True)
class Match:
    old: Part | None
    new: Part | None
    is_moved: bool = False  # to another place in the order of the parts

    @property
    def part(self) -> Part:
        """As it now is, or last was."""
        part = self.new or self.old
        assert part
        return part

    @property
    def status(self) -> Status:
        if self.old is None:
            return Status.ADDED
        if self.new is None:
            return Status.LOST
        return Status.SAME if self.old.digest == self.new.digest else Status.CHANGED

    @property
    def pages(self) -> list[PagePair]:
        return paired_pages(self.old, self.new)


def _words(part: Part) -> str:
    """Its title without its number."""
    numbered = NUMBERED.match(part.title)
    return numbered["title"] if numbered else part.title


# What shows two parts to be one, the surest first. Words come before numbers, which one new output can shift.
LIKENESSES: list[Callable[[Part], Hashable]] = [
    lambda part: (part.file, part.group, part.title, part.digest),
    lambda part: (part.group, part.title, part.digest) if part.page_digests else (part.key, part.digest),
    lambda part: (part.key, part.title),
    lambda part: (part.group, part.title) if part.page_digests else None,
    lambda part: (part.group, _words(part)) if part.page_digests and _words(part) else None,
    lambda part: part.key,
    lambda part: part.page_digests or None,
    lambda part: part.page_digests[:1] or None,
]


def match_parts(old: Sequence[Part], new: Sequence[Part]) -> list[Match]:
    """In the new order, with each lost part after the one that it followed."""
    partners = _partners(old, new)
    moved = _moved(old, new, partners)
    paired = set(partners.values())
    lost_after = defaultdict(list)
    last_paired = None
    for index, part in enumerate(old):
        if index in paired:
            last_paired = index
        else:
            lost_after[last_paired].append(Match(part, None))
    matches = list(lost_after[None])
    for index, part in enumerate(new):
        if index in partners:
            matches += [Match(old[partners[index]], part, index in moved), *lost_after[partners[index]]]
        else:
            matches.append(Match(None, part))
    return matches


def _partners(old: Sequence[Part], new: Sequence[Part]) -> dict[int, int]:
    """The place of each new part's old self. A likeness that several share pairs them only if they are as many."""
    partners: dict[int, int] = {}
    for likeness in LIKENESSES:
        olds = _alike(old, likeness, set(partners.values()))
        for shared, news in _alike(new, likeness, set(partners)).items():
            if len(news) == len(olds[shared]):
                partners.update(zip(news, olds[shared], strict=True))
    return partners


def _alike(parts: Sequence[Part], likeness: Callable[[Part], Hashable], taken: set[int]) -> dict[Hashable, list[int]]:
    places = defaultdict(list)
    for index, part in enumerate(parts):
        if index not in taken and (shared := likeness(part)) is not None:
            places[shared].append(index)
    return places


def _moved(old: Sequence[Part], new: Sequence[Part], partners: dict[int, int]) -> set[int]:
    """The new parts that have changed places with others that share their file, both then and now."""
    by_files = defaultdict(list)
    for index, partner in sorted(partners.items()):
        by_files[old[partner].file, new[index].file].append(index)
    moved: set[int] = set()
    for now in by_files.values():
        before = sorted(now, key=partners.__getitem__)
        for action, _, _, start, end in SequenceMatcher(None, before, now, autojunk=False).get_opcodes():
            if action != "equal":
                moved.update(now[start:end])
    return moved


def paired_pages(old: Part | None, new: Part | None) -> list[PagePair]:
    """All the pages of both, in order. Between those that are the same, the others are paired in turn."""
    old_digests, new_digests = old.page_digests if old else (), new.page_digests if new else ()
    old_first, new_first = (old and old.first_page) or 1, (new and new.first_page) or 1
    pairs = []
    for action, old_start, old_end, new_start, new_end in SequenceMatcher(
        None, old_digests, new_digests, autojunk=False
    ).get_opcodes():
        olds = range(old_first + old_start, old_first + old_end)
        news = range(new_first + new_start, new_first + new_end)
        pairs += [PagePair(before, now, action == "equal") for before, now in zip_longest(olds, news)]
    return pairs
