import pikepdf
import pytest
from reportlab.lib.utils import simpleSplit
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Table

from tests.acrf.crfs import QUESTIONS, build, write_crf

VISITS = ["Screening", "Week 2", "End of Study or Early Termination", "Follow-up", "Logs"]
HEADINGS = [f"{visit} (V{n}) [{'S/D' if n % 2 else 'S'}]" for n, visit in enumerate(VISITS)]
FORMS = {
    "Date of Visit": ["1", "1", "1", "1", ""],
    "Vital Signs": ["2", "", "3-\nDF", "", ""],
    "Vital Signs After Standing for Three Minutes": ["", "2-DF", "2", "", ""],
    "12 Lead ECG": ["3", "3", "", "2", ""],
    "Adverse Events": ["", "", "", "", "1-\nC-\nRF"],
}
EXPECTED = {
    (visit.replace("Logs", "Running Records"), form)
    for form, marks in FORMS.items()
    for visit, mark in zip(VISITS, marks, strict=True)
    if mark
}


def wrapped(text, width):
    return "\n".join(simpleSplit(text, "Helvetica", 7, width))


def table(visits, forms, has_head=True, has_names=True):
    head = [
        ["Element", "", "", "System", *["Treatment"] * (len(visits) - 1)],
        ["", "Assessment", "CRF", *(wrapped(HEADINGS[n], 44) for n in visits)],
        ["Visit Start Hours", "", "", *(str(24 * n) for n in visits)],
    ]
    rows = [
        [str(row + 1), wrapped(form, 80), f"F{row}", *(marks[n] for n in visits)]
        for row, (form, marks) in enumerate(FORMS.items())
        if row in forms
    ]
    rows = head + rows if has_head else rows
    return rows if has_names else [["", "", "", *row[3:]] for row in rows]


def study_book(folder, tables, align="LEFT", valign="TOP", scale=1, turned=False, ruled=False, forms=FORMS):
    canvas = Canvas(str(folder / "table.pdf"), pagesize=(612, 792))
    for rows in tables:
        if turned:
            canvas.transform(0, 1, -1, 0, 612, 0)
        canvas.scale(scale, scale)
        canvas.setFont("Helvetica", 7)
        if rows is tables[0]:
            canvas.drawString(40, 570, "Time and Events Schedule For Study Design: AB1")
        style = [("FONT", (0, 0), (-1, -1), "Helvetica", 7, 8.4), ("VALIGN", (0, 0), (-1, -1), valign)]
        style += [("ALIGN", (3, 0), (-1, -1), align)]
        style += [("GRID", (0, 0), (-1, -1), 0.5, "black")] if ruled else []
        style += [
            (f"{side}PADDING", (0, 0), (-1, -1), 0.5 if ruled else 2) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")
        ]
        drawn = Table(rows, [14, 86, 30, *[50] * (len(rows[0]) - 3)], style=style)
        foot = 560 - drawn.wrapOn(canvas, 600, 600)[1]
        drawn.drawOn(canvas, 40, foot)
        if rows is tables[-1]:
            canvas.drawString(40, foot - 10, "Key: [S] = Scheduled Visit [D] = Dynamic Visit")
        canvas.drawString(300, 30, str(canvas.getPageNumber()))
        canvas.showPage()
    canvas.save()
    pages = ([f"#AB1: {form} (F{n}) [frm{n}]", *QUESTIONS, "@VSORRES"] for n, form in enumerate(forms) if form)
    with pikepdf.open(folder / "table.pdf") as book, pikepdf.open(write_crf(folder / "forms.pdf", *pages)) as rest:
        book.pages.extend(rest.pages)
        book.save(folder / "crf.pdf")
    return build(folder / "crf.pdf", folder / "out")


def marked(built):
    return {(visit, form) for visit, form, _ in built.tree("Visits")}


def warnings(built):
    return [found for found in built.findings if found.severity == "warning" and found.code.startswith("acrf.")]


@pytest.mark.parametrize(
    "layout",
    [
        {},
        {"align": "CENTER", "valign": "MIDDLE"},
        {"align": "CENTER", "scale": 0.6},
        {"turned": True, "ruled": True},
        {"ruled": True, "valign": "BOTTOM", "align": "RIGHT", "scale": 0.6},
    ],
    ids=str,
)
@pytest.mark.parametrize("repeats_head", [True, False])
def test_a_table_over_several_pages_gives_the_visits(tmp_path, layout, repeats_head):
    tables = [
        table(visits, forms, has_head=repeats_head or 0 in forms)
        for visits in ([0, 1, 2], [3, 4])
        for forms in ([0, 1], [2, 3, 4])
    ]
    built = study_book(tmp_path, tables, **layout)
    assert marked(built) == EXPECTED and not warnings(built)
    assert list(dict.fromkeys(visit for visit, *_ in built.tree("Visits"))) == [*VISITS[:-1], "Running Records"]


def test_a_second_run_keeps_the_tables_visits(tmp_path):
    built = study_book(tmp_path, [table(range(5), range(5))])
    assert marked(build(built.path, tmp_path / "again")) == EXPECTED


def test_a_row_that_the_book_lacks_lends_its_marks_to_no_other(tmp_path):
    forms = ["" if "Standing" in form else form for form in FORMS]
    built = study_book(tmp_path, [table(range(5), range(5))], forms=forms)
    assert marked(built) == {(visit, form) for visit, form in EXPECTED if form in forms}
    assert any("Standing for Three Minutes" in found.message for found in warnings(built))


def test_a_page_that_cannot_be_read_is_reported(tmp_path):
    built = study_book(tmp_path, [table([0, 1, 2], range(5)), table([3, 4], range(5), has_names=False)])
    assert [found.location.page for found in built.found("acrf.time-and-events")] == [2]
    assert marked(built) < EXPECTED


def test_a_gap_in_a_visits_order_numbers_shows_a_mark_that_was_missed(tmp_path):
    rows = table(range(5), range(5))
    rows[4][3] = "(two)"
    [found] = study_book(tmp_path, [rows]).found("acrf.time-and-events")
    assert found.items == ("2 at Screening",) and found.location.page == 1


def test_forms_of_one_title_are_told_apart_by_their_short_names(tmp_path):
    rows = table([0, 1], range(5))
    rows[5][1] = "Vital Signs"
    built = study_book(tmp_path, [rows], forms=[form.partition(" After")[0] for form in FORMS])
    vitals = [(visit, page) for visit, form, page in built.tree("Visits") if form.startswith("Vital Signs")]
    assert vitals == [("Screening", 3), ("Week 2", 4)]


def test_a_mark_between_two_visits_is_reported(tmp_path):
    rows = table([0, 1], range(5))
    for row in rows:
        row.insert(4, "")
    rows[7][4] = "X"
    [found] = study_book(tmp_path, [rows]).found("acrf.time-and-events")
    assert found.items == ("Adverse Events at Screening (V0)",) and found.location.page == 1
