import pytest

from submissions.engine.findings import Refusal
from tests.acrf.crfs import QUESTIONS, build, build_pages, rave, write_crf
from tests.helpers import bookmarks, write_csv


def test_rave_forms_stand_on_their_physical_pages(tmp_path):
    cover, contents = ["Case Report Form"], ["Table of Contents", "Form: Demographics", "Form: Vital Signs"]
    long = rave("Optional Leftover Tumor Tissue Research\nSample Informed Consent", "Dose Form: tablet")
    built = build_pages(tmp_path, cover, contents, rave("Vital Signs"), QUESTIONS, long, rave("Demographics"))
    assert built.tree("Forms") == [
        ("Demographics", 6), ("Optional Leftover Tumor Tissue Research Sample Informed Consent", 5), ("Vital Signs", 3),
    ]  # fmt: skip
    assert bookmarks(built.path)[0] == (("AB-1",), 0)
    assert built.found("acrf.front-pages")[0].items == ("1", "2")


def test_a_casebook_links_each_folder_to_its_own_copy_of_one_form(tmp_path):
    pages = [
        ("1.5 Vital signs", "Screening"),
        ("1.5 Vital signs", "Screening"),
        ("3.2 Vital signs", "Week 2"),
        ("12 Lead ECG", "Week 2"),
    ]
    built = build_pages(tmp_path, rave("AE", folder="Logs"), *(rave(form, folder=folder) for form, folder in pages))
    assert built.tree("Visits") == [
        ("Screening", "1.5 Vital signs", 2),
        ("Week 2", "3.2 Vital signs", 4),
        ("Week 2", "12 Lead ECG", 5),
        ("Running Records", "AE", 1),
    ]
    assert built.tree("Forms")[-2:] == [("Vital signs", "Screening", 2), ("Vital signs", "Week 2", 4)]


def test_copies_follow_the_visit_on_their_page_or_else_their_order(tmp_path):
    grid = [["Form", "Day -1", "Day 1"], ["Vitals", "X", "X"], ["ECG", "X", "X"]]
    pages = [["Day 1", "#Vitals"], ["Day -1", "#Vitals"], ["#ECG"], ["#Labs"], ["#ECG"]]
    built = build_pages(tmp_path, *(page + QUESTIONS for page in pages), matrix=write_csv(tmp_path / "m.csv", grid))
    assert built.tree("Visits") == [
        ("Day -1", "Vitals", 2),
        ("Day -1", "ECG", 3),
        ("Day 1", "Vitals", 1),
        ("Day 1", "ECG", 5),
        ("Running Records", "Labs", 4),
    ]
    assert "Labs" in built.found("acrf.only-in-crf")[0].message


def test_inform_titles_match_a_matrix_by_their_short_names(tmp_path):
    pages = [
        ["AB1: Vital Signs (Vitals) [VS_01]", "Section [sctVS]"],
        ["AB1: Adverse Events (AE) - Repeating Form [frmAE]"],
    ]
    matrix = write_csv(tmp_path / "m.csv", [["Visit", "Form"], ["Week 1", "VITALS"], ["Week 1", "frmAE"]])
    assert build_pages(tmp_path, *pages, matrix=matrix).tree("Visits") == [
        ("Week 1", "Vital Signs", 1),
        ("Week 1", "Adverse Events", 2),
    ]


def test_headings_are_found_on_shared_and_rotated_pages(tmp_path):
    shared = ["#Consent", "@DS = Disposition", *QUESTIONS, "#Demography", "@DM = Demographics", *QUESTIONS]
    built = build_pages(tmp_path, shared, QUESTIONS, ["#Medications", "@CMTRT", *QUESTIONS], turned=[2])
    assert built.tree("Forms") == [("Consent", 1), ("Demography", 1), ("Medications", 3)]
    assert built.domains == {("DS", "Consent"), ("DM", "Demography"), ("CM", "Medications")}
    assert built.found("acrf.forms-guessed")


def test_a_pattern_or_a_blank_crf_names_the_forms(tmp_path):
    assert build_pages(tmp_path, ["x"], ["CRF 7: Dosing"], pattern="CRF *: {form}").tree("Forms") == [("Dosing", 2)]
    blank = write_crf(tmp_path / "blank.pdf", rave("Dosing"))
    assert build_pages(tmp_path, ["@EX=Exposure"], blank=blank).domains == {("EX", "Dosing")}
    with pytest.raises(Refusal, match="blank CRF has 1 page"):
        build_pages(tmp_path, ["a"], ["b"], blank=blank)


@pytest.mark.parametrize("mark", ["@", ""])
@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (["AE = Adverse Events", "CM=Concomitant Medications"], "AE CM"),
        (["AE (Adverse Events)", "DM(Demographics)", "EX = 'Exposure'"], "AE DM EX"),
        (["SUPPAE = Supplemental Qualifiers for AE"], "AE"),
        (["FAMH (Findings About Medical History)", "APMH = Associated Persons Medical History"], "APMH FAMH"),
        (["SU = Substance Use", "SUTRT = Alcohol", "SEX = Male", "NA = Not applicable", "DATE = Today"], "SU"),
        (["XA = Allergy Tests"], "XA"),
        (["VSORRES when VSTESTCD = PULSE", "QS.QSORRES", "RACEOTH in SUPPDM"], "DM QS VS"),
    ],
)
def test_domains_from_annotations_and_flattened_text(tmp_path, mark, texts, expected):
    built = build_pages(tmp_path, rave("F", "PR = Partial Response", *(mark + text for text in texts)))
    assert sorted(code for code, _ in built.domains) == expected.split()


def test_see_page_inherits_and_two_labels_are_one_bookmark(tmp_path):
    pages = (
        rave("A", "@AE = Adverse Events"),
        rave("B", "@For annotations see page 1"),
        rave("C", "@AE (Adverse Event)"),
    )
    assert build_pages(tmp_path, *pages).tree("Domains") == [
        ("AE (Adverse Events)", form, n) for n, form in enumerate("ABC", 1)
    ]


@pytest.mark.parametrize("beside", ["VS (Vital Signs)", "VS=VITAL SIGNS", "VSCAT = SUPINE", "[NOT SUBMITTED]"])
def test_a_flattened_annotation_is_no_part_of_a_name(tmp_path, beside):
    assert build_pages(tmp_path, rave(f"Pulse {beside}"), rave(f"Weight\n{beside}")).tree("Forms") == [
        ("Pulse", 1),
        ("Weight", 2),
    ]
    assert build_pages(tmp_path, [f"#Pulse {beside}", *QUESTIONS]).tree("Forms") == [("Pulse", 1)]


def test_a_rave_name_ends_where_its_header_does(tmp_path):
    long = "Optional Leftover Tumor Tissue Research Sample Informed Consent"
    pages = [
        ["Form: Consent ........ 2"],
        ["Form: Consent Form: Adults", "Date", *["@DSTERM"] * 9, "Generated On: 1 May"],
        [f"Form: {long}", "^for Storage", *QUESTIONS],
        ["#Form: Study Drug", *QUESTIONS, "Form: tablet"],
    ]
    assert build_pages(tmp_path, *pages).tree("Forms") == [
        ("Consent Form: Adults", 2),
        (f"{long} for Storage", 3),
        ("Study Drug", 4),
    ]


def test_an_inform_question_is_no_title(tmp_path):
    pages = [
        ["#AB1: Vital Signs (VS) [VS.1]", *QUESTIONS],
        ["7. Weight (kg) [WEIGHT]", "Height (cm) [HEIGHT]", *QUESTIONS, *QUESTIONS, "#AB1: Consent (IC) [frmIC]"],
    ]
    assert build_pages(tmp_path, *pages).tree("Forms") == [("Consent", 2), ("Vital Signs", 1)]


def test_a_divider_gives_its_visit_to_the_pages_after_it(tmp_path):
    matrix = write_csv(tmp_path / "m.csv", [["Form", "Week 2", "Week 4"], ["ECG", "X", "X"]])
    built = build_pages(tmp_path, ["#Week 2"], rave("ECG"), ["#Week 4"], rave("ECG"), matrix=matrix)
    assert built.tree("Visits") == [("Week 2", "ECG", 2), ("Week 4", "ECG", 4)]
    assert built.found("acrf.front-pages")[0].items == ("1", "3")


def test_headings_that_share_words_with_the_questions_or_with_each_other(tmp_path):
    names = ["Contents of Kit", *["Vital Signs"] * 5, "Visit Date"]
    built = build_pages(tmp_path, *([f"#{name}", *QUESTIONS, f"Reading {n} ____"] for n, name in enumerate(names)))
    assert built.tree("Forms") == [("Contents of Kit", 1), ("Visit Date", 7), ("Vital Signs", 2)]
    assert build(built.path, tmp_path / "again").tree("Forms") == built.tree("Forms")


def test_a_heading_with_another_remark_is_another_form(tmp_path):
    matrix = write_csv(tmp_path / "m.csv", [["Visit", "Form"], ["Week 2", "Pulse (Supine)"]])
    pages = ["#Pulse (Standing)", *QUESTIONS], ["#Pulse (Supine)", *QUESTIONS]
    assert build_pages(tmp_path, *pages, matrix=matrix).tree("Visits") == [
        ("Week 2", "Pulse (Supine)", 2),
        ("Running Records", "Pulse (Standing)", 1),
    ]


def test_labels_that_wrap_and_several_pages_to_see(tmp_path):
    notes = "@CM  =  Concomitant\nMedications", "@CE (Clinical\nEvents)", "@See pages 1 and 2"
    assert build_pages(tmp_path, *map(rave, "ABC", notes)).tree("Domains") == [
        ("CE (Clinical Events)", "B", 2), ("CE (Clinical Events)", "C", 3),
        ("CM (Concomitant Medications)", "A", 1), ("CM (Concomitant Medications)", "C", 3),
    ]  # fmt: skip


def test_a_blank_beside_a_form_line_is_not_of_the_name(tmp_path):
    built = build_pages(tmp_path, rave("Vitals Subject: ____", folder="Week 1 Site No: ____"))
    assert built.tree("Visits") == [("Week 1", "Vitals", 1)]


def test_a_code_beside_a_title_is_the_forms_identity(tmp_path):
    titles = ["Vitals Code: VS1", "ECG Code: EG_A", "ECG Code: EG_B"]
    built = build_pages(tmp_path, *([f"#{title}", *QUESTIONS] for title in titles))
    assert built.tree("Forms") == [("ECG [EG_A]", 2), ("ECG [EG_B]", 3), ("Vitals", 1)]
