"""Building the bookmarked annotated CRF."""

from pathlib import Path

import pikepdf

from acrf.engine.bookmarks.trees import trees_of
from acrf.engine.bookmarks.untouched import inventory, prove_untouched
from acrf.engine.bookmarks.workbooks import bookmark_sheets, matrix_to_fill
from acrf.engine.crf.reading import Reading, read_crf
from acrf.engine.domains.define_check import check_define
from acrf.engine.options import Options
from submissions.checks.files import check_outputs
from submissions.checks.pdf_pages import Verdicts, verdicts_on
from submissions.engine.findings import Findings, Location, Refusal, counted
from submissions.engine.runs import File, Output, Progress, Result, Source, Use, quiet
from submissions.engine.sharing import Errand
from submissions.formats.pdf.joining.finish import finish
from submissions.formats.pdf.outline import Bookmark
from submissions.formats.pdf.reading.opening import open_pdf
from submissions.formats.spreadsheets.writer import write_workbook

WORTH_A_PROCESS = 100  # pages


def build_acrf(crf: File, out: File, options: Options | None = None, progress: Progress = quiet) -> Result:
    """Write acrf.pdf and bookmarks.xlsx under `out`. Raises Refusal if it cannot."""
    source, folder = Source.of(crf), Source.of(out).path
    options = options or Options()
    findings = Findings()
    path = folder / "acrf.pdf"
    outputs = []
    with (
        findings.kept_on_refusal(),
        open_pdf(source) as pdf,
        Errand(verdicts_on, len(pdf.pages) >= WORTH_A_PROCESS) as judging,
    ):
        judging.start(source)  # the pages stay as they are, so another core can check them meanwhile
        progress("Reading the CRF", 0)
        _report_security(pdf, source.location, findings)
        # What is found makes no difference to bookmarks that are given, so it is not reported either.
        reading = read_crf(source, pdf, options, Findings() if options.bookmarks else findings)
        progress("Making the bookmarks", 0.5)
        bookmarks = _bookmarks(reading, options, source.location, findings)
        if options.define:
            check_define(reading.define, reading.pages, findings, reading.pieces)
        write_workbook(folder / "bookmarks.xlsx", bookmark_sheets(bookmarks, reading))
        if not reading.links.visits and not options.bookmarks:
            outputs.append(_offer_matrix(reading, options, folder, source.location, findings))
        before = inventory(pdf)
        added, links = 0, None
        if options.toc or reading.skipped:
            from acrf.engine.bookmarks.printed_contents import (  # loads the font libraries
                add_contents,
                shift_page_labels,
            )

            if options.toc:
                bookmarks, added, links = add_contents(pdf, bookmarks, findings)
                _report_shift(added, Location(path.name), findings)
            shift_page_labels(pdf, reading.skipped, added)
        progress("Saving and reading back", 0.7)
        finish(pdf, bookmarks, path, links=links)
        prove_untouched(before, path, added)
        verdicts: Verdicts = dict(enumerate(judging.result()[reading.skipped :], added))
    main = [
        Output(path, "Annotated CRF", Use.MAIN),
        Output(folder / "bookmarks.xlsx", "The bookmarks, to edit and give back", Use.WORKING),
    ]
    check_outputs(main, folder, findings, copied={path: verdicts})
    return Result(main + outputs, findings.all())


def _bookmarks(reading: Reading, options: Options, at: Location, findings: Findings) -> list[Bookmark]:
    if options.bookmarks:
        from acrf.engine.bookmarks.given import read_bookmarks  # the spreadsheet libraries take a while to load

        given = Source.of(options.bookmarks)
        findings.note("acrf.bookmarks-given", "The bookmarks are taken from this file as they stand.", given.location)
        return read_bookmarks(given, len(reading.pages), findings, options.encoding)
    if not any(page.lines for page in reading.pages) and not reading.copies:
        remedy = "Recognize its text with OCR, or give a blank CRF with text, or the bookmarks themselves."
        raise Refusal("acrf.no-forms", "The pages have no text, as if they were scanned.", at, remedy)
    if not reading.copies:
        remedy = "Give a matrix with the forms' names, a pattern, or the bookmarks themselves."
        raise Refusal("acrf.no-forms", "No form could be found.", at, remedy)
    _report_pages(reading, at, findings)
    if options.by != "form":
        _report_domains(reading, at, findings)
    return [trees_of(reading, options.by)]


def _offer_matrix(reading: Reading, options: Options, folder: Path, at: Location, findings: Findings) -> Output:
    path = folder / "visit-form-matrix.xlsx"
    message = "No visits are known, so there are no bookmarks by visit."
    findings.warning(
        "acrf.no-visits", message, at, f"Mark each form's visits in {path.name}, and give it as the matrix."
    )
    write_workbook(path, {"Matrix": matrix_to_fill(reading, options.tv, findings, options.encoding)})
    return Output(path, "A matrix to fill in", Use.WORKING)


def _report_pages(reading: Reading, at: Location, findings: Findings) -> None:
    for piece in reading.pieces:
        page = [str(piece.page + 1)]
        if piece.is_front and piece.end_matter:
            message = "Pages after the last form are no forms, and have no bookmark"
            remedy = "If one is a form, name it in bookmarks.xlsx."
            findings.note("acrf.end-matter", message, at, remedy, [f"“{piece.end_matter}” (page {piece.page + 1})"])
        elif piece.is_front:
            findings.note(
                "acrf.front-pages", "Cover, instruction, contents and divider pages have no bookmark", at, items=page
            )
        elif not piece.form:
            message = "Pages belong to no form, and have no bookmark"
            findings.warning("acrf.no-bookmark", message, at, "Name their forms.", page)


def _report_domains(reading: Reading, at: Location, findings: Findings) -> None:
    lacking = [copy.form for copy in reading.copies if not copy.domains]
    if len(lacking) == len(reading.copies):
        message = "No domain was found, so there are no bookmarks by domain."
        findings.warning("acrf.no-domains", message, at, "Check that this is the annotated CRF.")
    elif lacking:
        findings.note("acrf.no-domain", "Forms with no domain are not in the tree by domain", at, items=lacking)


def _report_shift(added: int, at: Location, findings: Findings) -> None:
    message = f"The contents list takes {counted(added, 'page')}, so every page of the CRF moves by {added}."
    findings.warning("acrf.page-shift", message, at, f"Add {added} to the page numbers in define.xml.")


def _report_security(pdf: pikepdf.Pdf, at: Location, findings: Findings) -> None:
    if pdf.is_encrypted:
        denied = [name.replace("_", " ") for name, is_allowed in pdf.allow._asdict().items() if not is_allowed]
        message = (
            "The PDF is encrypted, though it opens without a password. FDA accepts no security, so acrf.pdf has none"
        )
        remedy = "Check that you may submit it unrestricted."
        findings.warning(
            "pdf.restrictions", f"{message}. The source forbids" if denied else f"{message}.", at, remedy, denied
        )
