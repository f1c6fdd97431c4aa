"""The parts by which a deliverable is compared, ticked off and commented on."""

from dataclasses import dataclass
from typing import NamedTuple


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


class Area(NamedTuple):
    """Of a page as it is shown, in shares of its width and height, from its top left."""

    left: float
    top: float
    right: float
    bottom: float
