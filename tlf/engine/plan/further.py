"""Files that hold several outputs."""

from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.engine.titles import Title
from tlf.engine.plan.order import EXCLUDED, FAILED, MISSING, READY, Planned, same_number
from tlf.engine.plan.pdf_titles import FIRST_PAGES, NumberedOutput
from tlf.engine.plan.readings import PdfReading


def with_further_outputs(plan: list[Planned], pdfs: dict[Source, PdfReading], findings: Findings) -> list[Planned]:
    """A file goes in once. The outputs after its first take their titles from the sheet, if it lists them."""
    firsts = _first_of_each_file(plan, pdfs)
    spare = [row for row in plan if _is_spare(row, firsts)]
    absorbed: set[Planned] = set()
    for source, first in firsts.items():
        if source not in pdfs:
            continue
        for title, page in _later_outputs(first, pdfs[source].outputs):
            part = _row_for(title, source, [row for row in spare if row not in absorbed])
            if part.status == EXCLUDED:
                message = "Outputs that share a file with an included one cannot be left out"
                remedy = "Put each output in a file of its own."
                findings.warning("tlf.shared-file", message, source.location, remedy, [part.number])
            _follow(part, title)
            part.source, part.group, part.status = source, first.group, READY
            first.further.append((part, page))
            absorbed.add(part)
    _fail_listed_twice([row for row in spare if row not in absorbed], findings)
    return [row for row in plan if row not in absorbed]


def _later_outputs(first: Planned, outputs: list[NumberedOutput]) -> list[NumberedOutput]:
    """All but the one that the file begins with."""
    others = [output for output in outputs if not same_number(output.title.label, first.own_number)]
    if len(others) < len(outputs):
        return others
    is_number_printed = first.printed.number and not first.printed.number_doubt
    opening_pages = 1 if is_number_printed else FIRST_PAGES
    return outputs[1:] if outputs and outputs[0].page < opening_pages else outputs


def _follow(part: Planned, title: Title) -> None:
    """What the sheet leaves blank comes from this output, and not from the first of its file."""
    part.printed, part.own_number = title, title.label
    if "title" not in part.from_sheet:
        part.title = title.text
    if "population" not in part.from_sheet:
        part.population = title.population


def _first_of_each_file(plan: list[Planned], pdfs: dict[Source, PdfReading]) -> dict[Source, Planned]:
    """The first included row that names each file. The rows of a file with no PDF are marked as failed."""
    firsts: dict[Source, Planned] = {}
    for row in plan:
        if row.source and row.status == READY:
            firsts.setdefault(row.source, row)
            if row.source not in pdfs:
                row.status = FAILED
    return firsts


def _is_spare(row: Planned, firsts: dict[Source, Planned]) -> bool:
    """It brings no file into the bundle, so it may describe a later output of one."""
    if row.status in (MISSING, EXCLUDED):
        return True
    return row.source is not None and firsts.get(row.source, row) is not row


def _row_for(title: Title, source: Source, spare: list[Planned]) -> Planned:
    """The sheet's row with this number, which names this file or none. Else a new one."""
    for row in spare:
        names_no_file = not (row.source or row.file)
        if (row.source == source or names_no_file) and same_number(row.number, title.label):
            return row
    return Planned(source, title.label, title.text, title.population)


def _fail_listed_twice(spare: list[Planned], findings: Findings) -> None:
    for row in spare:
        if row.source and row.status == READY:
            message = f"{row.caption()} names a file that is already in the bundle, where no output has that number."
            findings.error("tlf.listed-twice", message, row.at, "Correct its file or number, or delete the row.")
            row.status = FAILED
