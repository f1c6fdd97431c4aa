"""The grid of sites by listings, in the QC report and on its page."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from submissions.engine.aide import NO_AIDE, Aide
from submissions.engine.runs import Output, Use
from submissions.formats.spreadsheets.writer import Rows, write_workbook

GRID_FOLDER = "pages/listings"


class GridCell(NamedTuple):
    text: str
    severity: str = ""  # `error`, `warning` or nothing


@dataclass
class SiteGrid:
    """A cell for each site and listing."""

    study: str
    summary: str
    listings: dict[str, str]  # number: title
    sites: dict[str, dict[str, GridCell]] = field(default_factory=dict)

    def sheet(self) -> Rows:
        rows = []
        for site, cells in self.sites.items():
            in_order = (cells[number] for number in self.listings)
            rows.append([site, *(text for text, _severity in in_order)])
        return [["Site", *self.listings], *rows]

    def write(self, sheets: dict[str, Rows], out: Path, name: str, suffix: str, aide: Aide = NO_AIDE) -> list[Output]:
        report, page = out / f"listings-qc{suffix}.xlsx", out / GRID_FOLDER / f"{name}.json"
        aide.start(write_workbook, report, sheets | {"Grid": self.sheet()})
        page.parent.mkdir(parents=True, exist_ok=True)
        page.write_text(json.dumps(vars(self)), encoding="utf-8", newline="\n")
        return [Output(report, "QC of the listings", Use.WORKING), Output(page, "QC of the listings", Use.PAGE)]
