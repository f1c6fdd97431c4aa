"""What a Word file's layout adds to its words: heading rows, page breaks, list numbers and drawings."""

from typing import Any

from tlf.engine.docx.parts import R, W, is_on, is_shown
from tlf.engine.fidelity.wording import Table, Wording

# Equations, charts, SmartArt and WordArt print words that are not read.
UNREAD = "{*}oMath", "{*}chart", "{*}relIds", "{*}textpath", f"{W}object", f"{W}altChunk"
NUMBERED = f"{W}numPr", f"{W}lnNumType", f"{W}footnoteReference", f"{W}endnoteReference"


class BodyLayout:
    """Is told of each of the body's rows and paragraphs, and of each section's end."""

    def __init__(self, wording: Wording):
        self.wording = wording
        self.table: Table | None = None
        self.holder: Any = None  # the element of that table
        self.is_in_heading = False
        self.follows_break = True
        self.section_pages = [0]  # that each section's breaks make

    def block(self, block: Any, start: int) -> None:
        """`start` is where its text, if it has any, was put in the body."""
        end = len(self.wording.body)
        if block.tag == f"{W}tr":
            self._row(block, start, end)
            self._content(end > start)
            return
        self.follows_break |= is_on(block.find(f"{W}pPr/{W}pageBreakBefore"))
        for piece in block.iterfind(f"{W}r/*"):
            if piece.tag == f"{W}br" and piece.get(f"{W}type") == "page":
                self.follows_break |= is_shown(piece)
            elif piece.tag == f"{W}t":
                self._content(end > start and bool((piece.text or "").strip()))

    def end_section(self) -> None:
        self.section_pages.append(0)
        self.follows_break = True

    def finish(self) -> None:
        """A continuous section shares its first page."""
        for section, pages in zip(self.wording.sections, self.section_pages, strict=False):
            self.wording.least_pages += max(pages - section.is_continuous, 0)

    def _content(self, is_there: bool) -> None:
        if is_there and self.follows_break:
            self.section_pages[-1] += 1
            self.follows_break = False

    def _row(self, row: Any, start: int, end: int) -> None:
        is_heading = is_on(row.find(f"{W}trPr/{W}tblHeader"))
        holder = next(row.iterancestors(f"{W}tbl"), None)
        if self.table is None or holder is not self.holder:
            self.table, self.holder, self.is_in_heading = Table(start, start, start), holder, True
            if is_heading:
                self.wording.tables.append(self.table)
        self.table.end, self.table.has_empty_end = end, start == end
        self.is_in_heading &= is_heading
        if self.is_in_heading:
            self.table.heading_end = end


def note_unread(root: Any, styles: Any, numbering: Any, wording: Wording) -> None:
    """What a part may print besides its words."""
    wording.has_unread_text |= next(root.iter(*UNREAD), None) is not None
    used = {style.get(f"{W}val") for style in root.iter(f"{W}pStyle")}
    by_name = {style.get(f"{W}styleId"): style for style in styles.iter(f"{W}style")}
    holders, seen = [root], set()
    while used:
        seen.add(name := used.pop())
        if (style := by_name.get(name)) is not None:
            holders.append(style)
            used |= {base.get(f"{W}val") for base in style.iterfind(f"{W}basedOn")} - seen
    if any(next(holder.iter(*NUMBERED), None) is not None for holder in holders):
        wording.list_labels |= {"1", *(label.get(f"{W}val", "") for label in numbering.iter(f"{W}lvlText"))}


def note_unconverted_parts(root: Any, targets: dict[str, str | None], wording: Wording) -> None:
    """Word merges an attached RTF or HTML file into the text when it opens it. LibreOffice leaves it out."""
    for chunk in root.iter(f"{W}altChunk"):
        target = targets.get(chunk.get(f"{R}id")) or ""
        wording.unread_rows.append(0)
        if not target.lower().endswith(".docx"):
            wording.note_field(f"INCLUDETEXT {target}", is_empty=True)


def empty_covered_cells(root: Any) -> None:
    """LibreOffice may print the text of a cell that is merged with the one to its left."""
    for merge in root.iterfind(f".//{W}tcPr/{W}hMerge"):
        cell = merge.getparent().getparent()
        is_first = next(cell.itersiblings(f"{W}tc", preceding=True), None) is None
        if merge.get(f"{W}val") != "restart" and not is_first:
            for run in list(cell.iter(f"{W}r")):
                run.getparent().remove(run)
