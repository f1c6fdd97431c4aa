"""Every way of finding forms gives the same forms, however the pages were scaled or turned."""

import pikepdf
import pytest
from pikepdf import Matrix, Name
from reportlab.pdfgen.canvas import Canvas

from acrf.engine.crf.pages import read_pages
from acrf.engine.forms.by_old_bookmarks import OldBookmarks
from acrf.engine.forms.model import copies_of
from acrf.engine.forms.starts import find_forms
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.formats.pdf.outline import Bookmark
from tests.acrf.crfs import QUESTIONS

STARTS = {"Demography": 0, "Vital Signs": 1, "Adverse Events": 3, "Prior Medications": 4}
LAYOUTS = {
    "“Form:” lines": "Form: {form}",
    "InForm": "AB1: {form} (F{page}) - Repeating Form [frm{page}]",
    "pattern": "CRF {page}: {form}",
    "matrix": "{form}",
    "bookmarks": "{form}",
    "prominent": "{form}",
}
# The scale, the content's turn, /Rotate, and whether the content is in a form XObject.
CHANGES = [
    (1, 0, 0, False), (0.45, 0, 0, False), (0.7, 0, 0, True), (1.6, 0, 0, False), (1, 0, 90, False), (1, 0, 180, False),
    (1, 90, 90, False), (1, 90, 0, False), (0.6, 180, 0, False), (0.6, 270, 0, True), (0.8, 90, 270, True),
]  # fmt: skip


def write_book(path, title):
    """Each word is drawn by itself, and a table's head touches the title."""
    canvas = Canvas(str(path), pagesize=(612, 792))

    def write(x, y, text, font, size):
        canvas.setFont(font, size)
        for word in text.split():
            canvas.drawString(x, y, word)
            x += canvas.stringWidth(f"{word} ")

    forms = {page: form for form, page in STARTS.items()}
    for page in range(5):
        if page in forms:
            write(60, 740, title.format(form=forms[page], page=page), "Helvetica-Bold", 13)
        write(20, 731, "# Start date", "Helvetica", 9)
        for n, question in enumerate(QUESTIONS):
            write(60, 700 - 20 * n, question, "Helvetica", 9)
        canvas.showPage()
    canvas.save()
    return path


def change(pdf, page, scale, turn, rotate, is_wrapped):
    drawing = page.Contents.read_bytes()
    if is_wrapped:
        form = pdf.make_stream(drawing, Subtype=Name.Form, BBox=[0, 0, 612, 792], Resources=page.Resources)
        page.Resources = pikepdf.Dictionary(XObject=pikepdf.Dictionary(Page=form))
        drawing = b"/Page Do"
    matrix = Matrix().rotated(turn).scaled(scale, scale)
    paper = Matrix().rotated(turn).scaled(max(scale, 1), max(scale, 1))
    page.MediaBox = paper.transform(pikepdf.Rectangle(0, 0, 612, 792)).as_array()
    page.Contents = pdf.make_stream(b"q " + matrix.encode() + b" cm " + drawing + b" Q")
    page.Rotate = rotate


@pytest.mark.parametrize("changed", [range(5), [1, 3]], ids=["all pages", "some pages"])
@pytest.mark.parametrize("method", LAYOUTS)
def test_forms_are_found_at_any_scale_and_turn(tmp_path, method, changed):
    book = write_book(tmp_path / "book.pdf", LAYOUTS[method])
    names = list(STARTS) if method == "matrix" else []
    old = OldBookmarks(forms=[Bookmark(*start) for start in STARTS.items() if method == "bookmarks"])
    pattern = "CRF *: {form}" if method == "pattern" else ""
    for how in CHANGES:
        source, findings = Source.of(tmp_path / "changed.pdf"), Findings()
        with pikepdf.open(book) as pdf:
            for number in changed:
                change(pdf, pdf.pages[number], *how)
            pdf.save(source.path)
            pages = read_pages(source, pdf)
        pieces = find_forms(pages, names, old, pattern, source.location, findings)
        assert [(copy.form, copy.first.page) for copy in copies_of(pieces)] == list(STARTS.items()), how
        assert [line.text for line in pages[3].from_top[1:]] == ["# Start date", *QUESTIONS], how
        assert [method in finding.message for finding in findings.all()] == [True], how
