"""Headers of several cells, groups of old bookmarks, and pages in front."""

import pikepdf
import pytest
from reportlab.pdfgen.canvas import Canvas

from tests.acrf.crfs import QUESTIONS, build, build_pages, write_crf
from tests.helpers import bookmarks

CASEBOOK = [
    ("Screening", "Demography", "DM"),
    ("Screening", "Vital Signs", "VS"),
    ("Screening", "Medical History", "MH"),
    ("Week 2", "Vital Signs", "VS"),
    ("Week 2", "Dosing", "EX"),
    ("Week 4", "Dosing", "EX"),
]
TITLE = (60, 700, 14, "{form}")
# Each cell's place across and up, its size and its text. From 12 points it is bold.
LAYOUTS = {
    "code after": [(60, 750, 9, "Visit: {visit}"), TITLE, (480, 700, 8, "ID: {code}")],
    "code before": [(60, 750, 9, "Visit: {visit}"), (60, 700, 8, "{code}_01"), (130, 700, 14, "{form}")],
    "code in the title's type": [(60, 750, 9, "Visit: {visit}"), TITLE, (480, 700, 14, "[{code}]")],
    "date beside the visit": [(60, 750, 9, "Visit Name: {visit}"), (300, 750, 9, "Visit Date: ______"), TITLE],
    "running head": [(60, 750, 9, "Protocol AB-1"), (220, 750, 9, "Subject No. ___"), (450, 750, 9, "{visit}"), TITLE],
    "label in a box": [(60, 750, 9, "Visit"), (160, 750, 9, "{visit}"), (300, 750, 9, "Site"), TITLE],
    "footer": [TITLE, (60, 30, 8, "Confidential"), (250, 30, 8, "{visit}"), (480, 30, 8, "Page {page}")],
    "bars": [(60, 750, 9, "Event: {visit} | Form: {form}")],
    "bars, form first": [(60, 750, 9, "Form: {form} | Event: {visit}")],
    "small visit in the band": [TITLE, (450, 700, 9, "{visit}")],
    "visit in the band": [TITLE, (450, 700, 14, "{visit}")],
    "title between fields": [
        (40, 750, 12, "Protocol AB-1"),
        (230, 750, 12, "{form}"),
        (430, 750, 12, "Subject No. ___"),
        (40, 730, 9, "{visit}"),
    ],
    "numbered": [(60, 700, 14, "{page}. {visit} - {form}")],
}


def build_layout(folder, cells, forms=CASEBOOK, scale=1):
    canvas = Canvas(str(folder / "crf.pdf"), pagesize=(612, 792))
    for page, (visit, form, code) in enumerate(forms, 1):
        canvas.scale(scale, scale)
        questions = [(60, 660 - 25 * n, 10, question) for n, question in enumerate(QUESTIONS * 3)]
        for x, y, size, text in [*cells, *questions]:
            canvas.setFont("Helvetica-Bold" if size >= 12 else "Helvetica", size)
            canvas.drawString(x, y, text.format(visit=visit, form=form, code=code, page=page))
        canvas.showPage()
    canvas.save()
    return build(folder / "crf.pdf", folder / "out")


@pytest.mark.parametrize("scale", [1, 0.7])
@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_cell_of_a_header_is_read_by_itself(tmp_path, layout, scale):
    built = build_layout(tmp_path, LAYOUTS[layout], scale=scale)
    assert built.tree("Visits") == [(visit, form, page) for page, (visit, form, _) in enumerate(CASEBOOK, 1)]


@pytest.mark.parametrize("layout", ["date beside the visit", "bars", "bars, form first"])
def test_a_labeled_visit_may_have_any_name(tmp_path, layout):
    forms = [("Admission", "Demography", "DM"), ("Surgery", "Dosing", "EX"), ("Home", "Vital Signs", "VS")]
    assert [leaf[0] for leaf in build_layout(tmp_path, LAYOUTS[layout], forms).tree("Visits")] == [
        "Admission",
        "Surgery",
        "Home",
    ]


@pytest.mark.parametrize(
    ("beside", "expected"), [("ID: {code}", ["ECG [EG1]", "ECG [EG2]"]), ("({code})", ["ECG (EG1)", "ECG (EG2)"])]
)
def test_what_stands_beside_a_title_still_tells_two_forms_apart(tmp_path, beside, expected):
    built = build_layout(tmp_path, [TITLE, (480, 700, 8, beside)], [("", "ECG", "EG1"), ("", "ECG", "EG2")])
    assert [leaf[0] for leaf in built.tree("Forms")] == expected


def test_smaller_words_that_alone_tell_two_forms_apart_stay(tmp_path):
    forms = [("", "Labs", "Blood"), ("", "Labs", "Urine"), ("", "Dosing", "Oral")]
    built = build_layout(tmp_path, [TITLE, (200, 700, 10, "{code}")], forms)
    assert built.tree("Forms") == [("Dosing", 3), ("Labs Blood", 1), ("Labs Urine", 2)]


@pytest.mark.parametrize(
    ("head", "study"),
    [("XY-204 | Design 5", "XY-204"), ("SOP-204", "Annotated CRF"), ("XY-204 | QA-771", "Annotated CRF")],
)
def test_the_only_id_in_the_running_head_is_the_study(tmp_path, head, study):
    assert bookmarks(build_layout(tmp_path, [(60, 750, 8, head), TITLE]).path)[0][0] == (study,)


def test_a_visit_and_a_form_that_both_read_as_visits_follow_the_other_headings(tmp_path):
    headings = [f"{visit} - {form}" for visit in ("Week 1", "Week 2", "Last Call") for form in ("Vitals", "ECG")]
    headings += ["Last Call - End of Study", "Common Forms - Comments"]
    built = build_pages(tmp_path, *([f"#{heading}", *QUESTIONS] for heading in headings))
    assert built.tree("Visits")[-2:] == [("Last Call", "End of Study", 7), ("Running Records", "Comments", 8)]


def test_a_divider_gives_its_visit_to_the_forms_after_it(tmp_path):
    vitals, ecg = ["#Vitals", *QUESTIONS], ["#ECG", *QUESTIONS]
    built = build_pages(tmp_path, ["#Screening"], vitals, ecg, ["#Week 2"], vitals)
    assert built.tree("Visits") == [("Screening", "Vitals", 2), ("Screening", "ECG", 3), ("Week 2", "Vitals", 5)]
    assert {leaf[0] for leaf in built.tree("Forms")} == {"Vitals", "ECG"}


def test_numbers_are_left_out_of_the_trees_by_form_and_by_domain_alike(tmp_path):
    built = build_pages(tmp_path, ["#1. Vitals", "@VS = Vital Signs", *QUESTIONS], ["#2. Dosing", *QUESTIONS])
    assert built.domains == {("VS", "Vitals")}


@pytest.mark.parametrize(
    ("parent", "children", "expected"),
    [
        ("Safety", [("Falls", 1), ("Death", 2)], [("Death", 3), ("Falls", 2), ("Vitals", 1)]),
        ("Falls", [("Onset", 1), ("Death", 2)], [("Falls", 2), ("Vitals", 1)]),
    ],
)
def test_an_old_bookmark_over_headed_pages_is_a_group_unless_it_heads_one(tmp_path, parent, children, expected):
    crf = write_crf(tmp_path / "crf.pdf", *([f"#{form}", *QUESTIONS] for form in ("Vitals", "Falls", "Death")))
    with pikepdf.open(crf) as pdf:
        with pdf.open_outline() as outline:
            outline.root += [pikepdf.OutlineItem("Vitals", 0), pikepdf.OutlineItem(parent, 1)]
            outline.root[1].children += [pikepdf.OutlineItem(*child) for child in children]
        pdf.save(tmp_path / "old.pdf")
    assert build(tmp_path / "old.pdf", tmp_path / "out").tree("Forms") == expected


@pytest.mark.parametrize(
    ("lines", "is_form"),
    [
        (["#Before You Start", "Use a black pen.", "Print clearly.", "Date each change."], False),
        (["#Consent", *QUESTIONS], True),
        (["#Criteria", "Is an adult.", "Has asthma.", "Can consent.", "Yes No"], True),
    ],
)
def test_a_page_in_front_that_asks_nothing_is_no_form(tmp_path, lines, is_form):
    built = build_pages(tmp_path, lines, ["#Vitals", "@VS = Vital Signs", *QUESTIONS])
    assert ((lines[0][1:], 1) in built.tree("Forms")) == is_form
