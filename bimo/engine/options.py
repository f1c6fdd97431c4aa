"""What a BIMO build is given."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import date as Date
from pathlib import Path
from typing import Any

from submissions.engine.runs import File, Source
from submissions.formats.archives import as_list
from submissions.formats.datasets.ahead import Begun


@dataclass(frozen=True)
class StudyInput:
    data: File | Sequence[File]  # a folder, a ZIP, or dataset files
    spec: File | Sequence[File] = ()  # of several workbooks, a later one's sheet replaces an earlier one's
    fdf: File | None = None
    listing_files: File | Sequence[File] = ()  # ready-made listings, to bundle in place of drawing any
    name: str = ""  # stands in for STUDYID where the data has none
    details: dict[str, str] = field(default_factory=dict)  # constants such as IND, beneath the spec's
    fdf_columns: dict[str, str] = field(default_factory=dict)  # FDF field: its heading in the workbook
    corrections: list[dict[str, Any]] = field(default_factory=list)  # made to the FDF in the browser
    begun: Begun = field(default_factory=dict)  # datasets that the build's aide is reading

    @property
    def label(self) -> str:
        folder = self.data or self.listing_files
        if self.name:
            return self.name
        return Path(folder).resolve().stem if isinstance(folder, Path | str) else "Study"

    @property
    def spec_files(self) -> list[Source]:
        return [Source.of(workbook) for workbook in as_list(self.spec)]


@dataclass(frozen=True)
class Options:
    layout: File = "v3"  # v3, v2, v1, or a layout file
    only: str = ""  # clinsite or listings
    screen_failures: str = "label"  # a site with nothing else gets ARM "Screen Failure", a blank ARM, or no row
    option: str = "a"  # a: site, then listing; b: site, then subject
    sites: Sequence[str] = ()  # for a trial run
    first_sites: int = 0  # for a trial run, where no sites are named
    max_mb: float = 500
    per_site: bool = False
    file_pattern: str = ""  # of ready-made listings, such as *_{site}_{listing}.pdf
    guide: File | None = None  # the finished reviewer's guide, a PDF
    paper: str = "letter"
    encoding: str = ""
    date: Date = field(default_factory=Date.today)
    cache: File | None = None  # where readings of ready-made listings are kept; by default the user's cache folder
    for_pages: bool = True  # whether the trace is also written for the pages that explain a build

    @property
    def is_trial(self) -> bool:
        return bool(self.sites or self.first_sites)
