import pytest
from reportlab.pdfgen.canvas import Canvas

from acrf.doubtful_pages import doubts_by_page
from tests.acrf.crfs import QUESTIONS, build, build_pages, write_crf

PAGES = [[f"#{form}", *QUESTIONS, "@VSORRES"] for form in ["Vitals", "Labs", "Dosing", "Consent"]]


def doubtful(built):
    return {page: doubts[0].detail for page, doubts in doubts_by_page(built.found("acrf.forms-guessed")).items()}


def test_headings_that_are_all_alike_single_out_no_page(tmp_path):
    built = build_pages(tmp_path, *PAGES)
    assert built.found("acrf.forms-guessed") and not doubtful(built)


def test_the_guess_names_the_pages_that_it_is_least_sure_of(tmp_path):
    low = [*QUESTIONS, "#Biopsy", *QUESTIONS]
    two = ["#Part One", "#Imaging", *QUESTIONS]
    assert doubtful(build_pages(tmp_path, *PAGES, low, two)) == {
        5: "“Biopsy” stands elsewhere than most headings",
        6: "“Imaging” is as prominent as the heading that is taken",
    }


def test_a_heading_in_other_type_and_one_that_is_passed_over_are_doubtful(tmp_path):
    canvas = Canvas(str(tmp_path / "crf.pdf"), pagesize=(612, 792))
    for heading, size in [("Vitals", 16), ("Labs", 16), ("Urine", 12), ("Dosing", 14), ("Consent", 16), ("Scan", 16)]:
        for row, text in enumerate([heading, *QUESTIONS]):
            canvas.setFont("Times-Roman", 10 if row else size)
            canvas.drawString(60, 740 - 30 * row, text)
        canvas.showPage()
    canvas.save()
    assert doubtful(build(tmp_path / "crf.pdf", tmp_path / "out")) == {
        3: "“Urine” is taken for a section of the form before",
        4: "“Dosing” is in other type than most headings",
    }


@pytest.mark.parametrize(("annotation", "is_form"), [(["@COVAL"], True), (["CO = Comments"], True), ([], False)])
def test_a_page_that_is_annotated_is_no_end_matter_in_the_blank_crf(tmp_path, annotation, is_form):
    last = ["#Notes", *QUESTIONS]
    blank = write_crf(tmp_path / "blank.pdf", *(page[:-1] for page in PAGES), last)
    built = build_pages(tmp_path, *PAGES, [*last, *annotation], blank=blank)
    assert (("Notes", 5) in built.tree("Forms")) == is_form
    assert bool(built.found("acrf.end-matter")) != is_form
