"""The parts by which a deliverable is compared, ticked off and commented on."""

import hashlib
from dataclasses import dataclass, field
from typing import NamedTuple

EDITION = 1  # of the rules by which digests are made: those of two editions cannot be compared


@dataclass(frozen=True)
class Part:
    """What a reviewer reads as one: a table, one site's listing, a form, a program's row, a dataset."""

    key: str  # finds it again in another build, wherever it then stands
    title: str
    file: str  # the output that holds it, by its path in the build
    digest: str  # of its content, without what is ignored
    group: str = ""  # such as its site, or Tables
    first_page: int | None = None  # in that file, from 1
    page_digests: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()  # the run dates, times and page numbers that the digests leave out
    bookmarks: tuple[str, ...] = field(default=(), compare=False)  # that lead into it; its digest covers them


class Area(NamedTuple):
    """Of a page as it is shown, in shares of its width and height, from its top left."""

    left: float
    top: float
    right: float
    bottom: float


def digest_of(*content: object) -> str:
    """Of text, numbers, bytes, and lists or tuples of them."""
    return hashlib.sha256(ascii(content).encode()).hexdigest()[:32]
