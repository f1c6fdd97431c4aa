"""What a build of the combined TLFs is given."""

from dataclasses import dataclass, field
from datetime import date as Date

from submissions.engine.runs import File

# What sets RTF files.
ENGINES = {
    "auto": "Module5, or LibreOffice for a file that Module5 cannot set",
    "module5": "Module5 only",
    "libreoffice": "LibreOffice only",
}


@dataclass(frozen=True)
class Options:
    toc: File | None = None  # the titles sheet, or an edited toc.xlsx
    study: str = ""  # above the contents
    title: str = "Tables, Figures and Listings"
    cover: bool = False
    page_numbers: bool = False  # the bundle's own, on every page
    populations: bool = False  # after the titles, in the contents and bookmarks
    max_mb: float = 500
    paper: str = "letter"  # of the cover, the contents, text listings and pictures
    encoding: str = ""
    cache: File | None = None  # where conversions are kept; by default the user's cache folder
    date: Date = field(default_factory=Date.today)
    engine: str = "auto"  # one of ENGINES
