import pytest
from reportlab.pdfgen.canvas import Canvas

from acrf.engine.visits.headings import split_heading
from tests.acrf.crfs import QUESTIONS, build, build_pages, rave
from tests.helpers import write_csv

HEADINGS = ["Visit 1 - Vitals", "Visit 1 - ECG", "Visit 2 - ECG", "Visit 2 - Vitals", "Adverse Events", "Death"]
PAGES = [[f"#{heading}", *QUESTIONS] for heading in HEADINGS]
BY_VISIT = [("Visit 1", "Vitals", 1), ("Visit 1", "ECG", 2), ("Visit 2", "ECG", 3), ("Visit 2", "Vitals", 4)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("Screening: 12-Lead ECG", ("Screening", "12-Lead ECG")),
        ("VISIT 2 (Week 4) – Labs - Urine", ("VISIT 2 (Week 4)", "Labs - Urine")),
        ("Visit 2 - Day -1 - Vitals", ("Visit 2 - Day -1", "Vitals")),
        ("Vitals - Cycle 1 Day 8", ("Cycle 1 Day 8", "Vitals")),
        ("Vitals (End of Study)", ("End of Study", "Vitals")),
        ("Week 12 Vital Signs", ("Week 12", "Vital Signs")),
        ("Screening Labs", None),
        ("Visit 2 - Week 4", None),
        ("Visit Date", None),
        ("Vitamin D3 - Dosing", None),
    ],
)
def test_a_heading_is_parted_into_visit_and_form(text, expected):
    assert split_heading(text) == expected


def test_headings_give_the_visits(tmp_path):
    built = build_pages(tmp_path, *PAGES)
    logs = [("Running Records", "Adverse Events", 5), ("Running Records", "Death", 6)]
    assert built.tree("Visits") == BY_VISIT + logs
    assert [found.location.page for found in built.found("acrf.heading-without-visit")] == [6]
    assert build(built.path, tmp_path / "again").tree("Visits") == built.tree("Visits")


def test_a_matrix_may_name_the_form_with_or_without_its_visit(tmp_path):
    rows = [["Visit", "Form"], *([visit, form] for visit, form, _ in BY_VISIT)]
    assert build_pages(tmp_path, *PAGES[:4], matrix=write_csv(tmp_path / "m.csv", rows)).tree("Visits") == BY_VISIT
    rows = [["Visit", "Form"], *([heading[:7], heading] for heading in HEADINGS[:4])]
    built = build_pages(tmp_path, *PAGES[:4], matrix=write_csv(tmp_path / "m.csv", rows))
    assert [form for _, form, _ in built.tree("Visits")] == HEADINGS[:4]


def test_a_visit_on_a_line_of_its_own(tmp_path):
    pages = [[f"Visit: {visit}", f"#{form}", *QUESTIONS] for visit, form, _ in BY_VISIT]
    assert build_pages(tmp_path, *pages).tree("Visits") == BY_VISIT


def test_a_few_unique_forms_that_name_a_visit_keep_their_names(tmp_path):
    names = ["Consent", "Dosing", "ECG", "Vitals - Day 1", "Vitals - Screening"]
    built = build_pages(tmp_path, *map(rave, names))
    assert [form for form, _ in built.tree("Forms")] == names and not built.tree("Visits")


@pytest.mark.parametrize("header", ["Protocol AB-1 Visit: {}", "Study Event: {} Event Date: ____"])
def test_a_visit_among_the_fields_of_a_header(tmp_path, header):
    pages = [[header.format(visit), f"#{form}", "Next visit: Week 9", *QUESTIONS] for visit, form, _ in BY_VISIT]
    assert build_pages(tmp_path, *pages).tree("Visits") == BY_VISIT


@pytest.mark.parametrize("heading", ["Visit 2 - End of Study", "End of Study (Visit 2)"])
def test_a_form_may_be_named_like_a_visit(tmp_path, heading):
    built = build_pages(tmp_path, *PAGES[:4], [f"#{heading}", *QUESTIONS])
    assert built.tree("Visits") == [*BY_VISIT, ("Visit 2", "End of Study", 5)]


def test_a_visit_in_larger_type_over_the_heading_is_no_form(tmp_path):
    planned = [("Week 1", "Vitals"), ("Week 1", "ECG"), ("End of Treatment", "Labs"), ("Study Logs", "Adverse Events")]
    canvas = Canvas(str(tmp_path / "crf.pdf"), pagesize=(612, 792))
    for visit, form in planned:
        for row, (text, size) in enumerate([(visit, 16), (form, 13), *((question, 10) for question in QUESTIONS)]):
            canvas.setFont("Times-Roman", size)
            canvas.drawString(60, 740 - 30 * row, text)
        canvas.showPage()
    canvas.save()
    assert build(tmp_path / "crf.pdf", tmp_path / "out").tree("Visits") == [
        ("Week 1", "Vitals", 1),
        ("Week 1", "ECG", 2),
        ("End of Treatment", "Labs", 3),
        ("Running Records", "Adverse Events", 4),
    ]


def test_a_forms_version_is_no_visit(tmp_path):
    forms = ["Vitals - v1.0", "ECG (v2.1)", "Labs - V3.0", "Adverse Event Form (AE) - v1.0"]
    visits = ["Week 1", "Week 1", "Week 2", "Logs"]
    pages = [[f"Event: {visit}", f"#{form}", *QUESTIONS] for visit, form in zip(visits, forms, strict=True)]
    built = build_pages(tmp_path, *pages)
    assert built.tree("Visits") == [
        ("Week 1", forms[0], 1),
        ("Week 1", forms[1], 2),
        ("Week 2", forms[2], 3),
        ("Running Records", forms[3], 4),
    ]
    assert not built.found("acrf.heading-without-visit")
