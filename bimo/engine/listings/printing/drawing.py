"""Drawing one listing for every site. Helpers load this module, so it does without pandas."""

from typing import NamedTuple

from bimo.engine.listings.checking.read_back import expected_digests
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.grid import Grid
from submissions.formats.pdf.drawing.paper import DrawnPage, Paper
from submissions.formats.pdf.drawing.tables import Section


class Drawn(NamedTuple):
    """All that is kept of a listing's cells, by site."""

    pages: dict[str, list[DrawnPage]]
    digests: dict[str, bytes]  # of what its rows must read as; none if it has no source


def draw_listing(grid: Grid | None, sections: dict[str, Section], paper: Paper, fonts: Fonts) -> Drawn:
    pages = {site: section.draw(paper, fonts) for site, section in sections.items()}
    rows = {site: section.blocks[0].rows for site, section in sections.items()}
    return Drawn(pages, expected_digests(grid, rows) if grid else {})
