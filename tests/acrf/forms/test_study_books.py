"""Look-alikes of the books that EDC systems print: titles, identity and end matter."""

import pytest
from reportlab.pdfgen.canvas import Canvas

from acrf.engine.forms.end_matter import is_end_heading
from tests.acrf.crfs import QUESTIONS, build, build_pages, rave
from tests.helpers import write_csv

ECGS = [
    ["#AB1: ECG (ECG) [frmEG_A]", *QUESTIONS],
    ["#AB1: ECG (ECG3) [frmEG_B]", *QUESTIONS, "Third tracing"],
    ["#AB1: ECG (ECG3) [frmEG_B]", "Comment"],
]


def typeset(folder, *pages):
    """A line is its text, in 9 pt, or its text and its size, in bold."""
    canvas = Canvas(str(folder / "crf.pdf"), pagesize=(612, 792))
    for lines in pages:
        y = 760
        for line in lines:
            text, size = (line, 9) if isinstance(line, str) else line
            y -= size * 1.3
            canvas.setFont("Helvetica" if isinstance(line, str) else "Helvetica-Bold", size)
            canvas.drawString(30, y, text)
        canvas.showPage()
    canvas.save()
    return build(folder / "crf.pdf", folder / "out")


@pytest.mark.parametrize("ref", [" [frm{}]", "", " [Title of {}]"], ids=["RefNames", "none", "titles"])
def test_inform_titles_of_every_kind(tmp_path, ref):
    def form(title, short, size=12):
        return [(title + ref.format(short), size), ("Details [sctMain]", 10), "1. Height (cm) [HT]", *QUESTIONS]

    tables = [("Codelist Values Tables: Demography", 10), *QUESTIONS]
    built = typeset(
        tmp_path,
        [("Annotated Study Book for Study Design: AB1", 16)],
        form("AB1: Demography (DM)", "DM"),
        *[tables] * 8,
        form("AB1: Adverse Events (AE) - Repeating Form", "AE", size=10.5),
        [("AB1: Prior and Concomitant Medications and Non-Drug", 12), *form("Treatments (CM) – Common form", "CM")],
        form("AB1: Labs (Local) (LB (L))", "LB", size=13),
    )
    assert built.tree("Forms") == [
        ("Adverse Events", 11),
        ("Demography", 2),
        ("Labs (Local)", 13),
        ("Prior and Concomitant Medications and Non-Drug Treatments", 12),
    ]


def test_sections_at_the_head_of_further_pages_are_no_forms(tmp_path):
    pages = []
    for n, form in enumerate(["Consent", "History", "Diary"]):
        pages.append(["Confidential", "Page 1", (form, 18), *QUESTIONS])
        pages += [["Confidential", "Page 2", (f"{part} part {n}", 11), *QUESTIONS] for part in ("Early", "Late")]
    assert typeset(tmp_path, *pages).tree("Forms") == [("Consent", 1), ("Diary", 7), ("History", 4)]


def test_the_running_header_shows_that_a_page_was_shrunk(tmp_path):
    pages = [[("Trial of AB", 10), (form, 14), *QUESTIONS] for form in ("Consent", "History", "Pulse", "Labs")]
    shrunk = [("Trial of AB", 5), ("Side Effects", 7), ("Term ____", 3), ("Start date ____", 3)]
    assert ("Side Effects", 5) in typeset(tmp_path, *pages, shrunk).tree("Forms")


def test_a_headers_other_fields_are_no_part_of_a_name(tmp_path):
    pages = [[f"#{form} Subject ID: ______", *QUESTIONS] for form in ("Demography", "Labs")]
    assert build_pages(tmp_path, *pages).tree("Forms") == [("Demography", 1), ("Labs", 2)]
    pages = [[f"Study: AB-X Event: Screening Form: {form}", *QUESTIONS] for form in ("Demography", "Labs")]
    assert build_pages(tmp_path, *pages).tree("Forms") == [("Demography", 1), ("Labs", 2)]


def test_forms_with_one_title_stay_apart(tmp_path):
    matrix = write_csv(tmp_path / "m.csv", [["Visit", "Form"], ["Day 1", "frmEG_B"], ["Day 2", "ECG [frmEG_A]"]])
    built = build_pages(tmp_path, *ECGS, matrix=matrix)
    assert built.tree("Visits") == [("Day 1", "ECG [frmEG_B]", 2), ("Day 2", "ECG [frmEG_A]", 1)]
    assert build(built.path, tmp_path / "again").tree("Visits") == built.tree("Visits")


def test_an_oid_tells_forms_apart_and_matches_a_study_design(tmp_path):
    events = "".join(
        f'<StudyEventDef OID="{day}" Name="Day {day}" Type="Scheduled"><FormRef FormOID="{oid}"/></StudyEventDef>'
        f'<FormDef OID="{oid}" Name="ECG"/>'
        for day, oid in [(1, "EG2"), (2, "EG1")]
    )
    odm = tmp_path / "odm.xml"
    design = f'<Study OID="S"><MetaDataVersion OID="V">{events}</MetaDataVersion></Study>'
    odm.write_text(f'<ODM xmlns="http://www.cdisc.org/ns/odm/v1.3">{design}</ODM>', encoding="utf-8")
    built = build_pages(tmp_path, rave("ECG Form OID: EG1"), rave("ECG"), rave("ECG\nForm OID: EG2"), matrix=odm)
    assert built.tree("Visits") == [("Day 1", "ECG [EG2]", 3), ("Day 2", "ECG [EG1]", 1)]


def test_corrections_by_title_alone_still_apply(tmp_path):
    saved = {"found": "ECG", "words": "", "alike": 0, "nth": 1, "everywhere": False, "also": ""}
    marks = [{"visit": visit, "form": "ECG", "is_set": True} for visit in ("Day 1", "Day 2")]
    corrections = {"pages": [saved | {"form": "ECG", "domains": ["EG"]}], "marks": marks}
    built = build_pages(tmp_path, *ECGS, corrections=corrections)
    assert built.tree("Visits") == [("Day 1", "ECG [frmEG_A]", 1), ("Day 2", "ECG [frmEG_B]", 2)]
    assert built.domains == {("EG", "ECG [frmEG_B]")}


@pytest.mark.parametrize("form", [rave, lambda name: [f"#{name}", *QUESTIONS]], ids=["Rave", "headings"])
def test_end_matter_is_no_form_and_no_part_of_the_last(tmp_path, form):
    end = ["#Appendix A: Codelists", "AESEV"], ["#Severity", "1 Mild", "2 Severe"], ["#CRF Approval", "Signed ____"]
    built = build_pages(tmp_path, form("Consent"), form("Notes"), form("Pulse"), *end)
    assert built.tree("Forms") == [("Consent", 1), ("Notes", 2), ("Pulse", 3)]
    assert not built.domains
    assert built.found("acrf.end-matter")[0].items == (
        "“Appendix A: Codelists” (page 4)", "“Appendix A: Codelists” (page 5)", "“CRF Approval” (page 6)",
    )  # fmt: skip


@pytest.mark.parametrize("last", [rave("Signature"), ["#Signature", "@[NOT SUBMITTED]", *QUESTIONS]])
def test_a_last_page_that_is_named_or_annotated_as_a_form_is_one(tmp_path, last):
    first = [line.replace("Signature", "Pulse") for line in last]
    assert build_pages(tmp_path, first, last).tree("Forms") == [("Pulse", 1), ("Signature", 2)]


def test_headings_of_end_matter():
    end = ["Code Lists", "Index of Variables", "Rule Summary", "SDTM Mapping Summary", "Signature Page", "9.1 Notes"]
    forms = ["Body Mass Index", "Progress Notes", "Stopping Rules", "Summary", "Investigator Signature"]
    assert list(filter(is_end_heading, end + forms)) == end
