from itertools import zip_longest
from xml.sax.saxutils import escape

import pytest

from acrf.engine.visits.reader import read_schedule
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from tests.acrf.crfs import QUESTIONS, Built, build, build_pages, rave, write_crf
from tests.helpers import module5, read_xlsx, saved_findings, write_csv, write_xlsx

PAGES = [rave("Subject Identification"), rave("Visit Date"), rave("Vital Signs"), rave("Adverse Events")]
EXPECTED = [
    ("Screening", "Visit Date", 2),
    ("Week 10", "Visit Date", 2),
    ("Week 10", "Vital Signs", 3),
    ("Running Records", "Subject Identification", 1),
    ("Running Records", "Adverse Events", 4),
]
PAPER = [
    ["PRIMARY VISIT FORM MATRIX", None, "X = Form always present"],
    ["FOLDER OID", None, None, "AE", "W10", "SCRN"],
    ["FOLDER NAME", None, "Subject Level", "Safety Reports", "Week 10", "Screening"],
    ["Folder sequence", None, None, 1, 10, 9],
    ["Visit Calendar: Target", None, None, "Not in", 70, 0],
    ["Form Name", "Form OID"],
    ["Visit Date", "VISIT", None, None, "X", "A"],
    ["Subject Identification\nNote: P = Primary form.", "PTID", "P"],
    ["VITAL  SIGNS", "VS", None, None, "VISIT"],
    ["Adverse Events", "AE", None, "X"],
    ["X = always present"],
]
GRID = [
    ["Schedule"], [], [None, "Screening", "Week 10", "Logs"], ["Visit date", "x", "x"], ["Vital-Signs", "-", "x"],
    ["Adverse Events", None, None, "x"], ["Subject Identification", None, None, "x"],
]  # fmt: skip
LIST = [["Visit", "Form"], *([visit, form] for visit, form, _ in EXPECTED)]
VISITS = ["Screening", "Week 2", "Week 4"]
MARKS = [["Visit Date", None, "X", "X"], ["Labs", "X"], ["ECG", "X", "X"]]
PAIRS = [(visit, row[0]) for n, visit in enumerate(VISITS, 1) for row in MARKS if row[n : n + 1] == ["X"]]
ALS = {
    "Forms": [
        ["OID", "Ordinal", "DraftFormName", "DraftFormActive"], ["VS", "3", "Vital Signs", "TRUE"],
        ["OLD", "9", "Retired", "FALSE"], ["AE", "4", "Adverse Events", "TRUE"], ["SV", "2", "Visit Date", "TRUE"],
        ["ID", "1", "Subject Identification", "TRUE"],
    ],
    "Folders": [["OID", "Ordinal", "FolderName"], ["W10", "10", "Week 10"], ["SCR", "9", "Screening"]],
    "Matrix1#BASE": [["Matrix: BASE", "Subject", "W10", "SCR"], ["ID", "X"], ["AE", "X"], ["SV", None, None, "X"]],
    "Matrix2#TRT": [["Matrix: TRT", "Subject", "W10"], ["SV", None, "X"], ["VS", None, "X"], ["OLD", None, "X"]],
}  # fmt: skip


def write_xml_workbook(path, sheets):
    def cells(row):
        return "".join(
            f'<Cell ss:Index="{n}"><Data ss:Type="String">{escape(v)}</Data></Cell>' for n, v in enumerate(row, 1) if v
        )

    space = '"urn:schemas-microsoft-com:office:spreadsheet"'
    body = "".join(
        f'<Worksheet ss:Name="{name}"><Table>{"".join(f"<Row>{cells(row)}</Row>" for row in rows)}</Table></Worksheet>'
        for name, rows in sheets.items()
    )
    path.write_text(f'<?xml version="1.0"?><Workbook xmlns={space} xmlns:ss={space}>{body}</Workbook>')
    return path


@pytest.mark.parametrize(
    "write",
    [
        lambda path: write_xlsx(path, Notes=[["Read me"]], VFM=PAPER),
        lambda path: write_xlsx(path, Sheet1=GRID),
        lambda path: write_csv(path, LIST, delimiter=";"),
        lambda path: write_xlsx(path, **ALS),
        lambda path: write_xml_workbook(path, ALS),
    ],
)
def test_every_kind_of_matrix_gives_the_same_visits(tmp_path, write):
    built = build_pages(tmp_path, *PAGES, matrix=write(tmp_path / "matrix.xlsx"), by="form")
    assert built.tree("Visits") == EXPECTED
    assert [str(each) for each in built.findings if each.severity != "note"] == []


def turned(rows):
    return [list(column) for column in zip_longest(*rows)]


def planned(tmp_path, merge=(), **sheets):
    schedule = read_schedule(Source.of(write_xlsx(tmp_path / "m.xlsx", merge, **sheets)), Findings())
    return [(visit, each.form) for visit in schedule.visits for each in schedule.entries if each.visit == visit]


@pytest.mark.parametrize(
    "rows",
    [
        *(turned([[corner, *VISITS], *MARKS]) for corner in ("Visit", "Form/Visit", None)),
        [[None] * 5 + row for row in [["Form", *VISITS], *MARKS]],
        [[None, *row] for row in [[None, *VISITS], *MARKS]],
        [["Form", "Run-in Period", "Treatment Period"], [None, *VISITS], *MARKS],
        [["Visit Number", 1, 2, 3], ["Visit Name", *VISITS], ["Study Day", -7, 14, 28], *MARKS],
        [
            ["Form", "Folder", "Repeating?", "Remarks", *VISITS],
            *([form, "Main", "Y", "New", *own] for form, *own in MARKS),
        ],
        [["Form", "Screening¹", "Week 2*", "Week 4"], ["Visit Date²", "N/A", "Xa", "(X)"], *MARKS[1:], ["Total", 2]],
        [list(pair) for pair in PAIRS],
        [["Event Name", "Form Label"], *PAIRS],
        [["Form", "Visit"], *([form, visit] for name, *_ in MARKS for visit, form in PAIRS if form == name)],
        [["Form", "Visits"], ["Visit Date", "Week 2, Week 4"], ["Labs", "Screening"], ["ECG", "Screening; Week 2"]],
    ],
)
def test_layouts_that_people_make(tmp_path, rows):
    assert planned(tmp_path, Changes=[["Version", "Form", "Author"], [2, "ECG", "Smith"]], Matrix=rows) == PAIRS


@pytest.mark.parametrize(
    ("head", "visits"),
    [
        ([["Visit", 1, 2, 3], ["Week", -1, 2, 4]], ["Visit 1", "Visit 2", "Visit 3"]),
        (
            [[None, "Cycle 1", None, "Cycle 2"], ["Form", "Day 1", "Day 8", "Day 1"]],
            ["Cycle 1 Day 1", "Cycle 1 Day 8", "Cycle 2 Day 1"],
        ),
    ],
)
def test_a_number_or_a_repeated_name_is_made_whole(tmp_path, head, visits):
    assert planned(tmp_path, Matrix=[*head, ["ECG", "X", "X", "X"]]) == [(visit, "ECG") for visit in visits]


def test_a_blank_visit_in_a_list_is_the_one_above_unless_visits_repeat(tmp_path):
    rows = [["Visit", "Form"], ["Cycle 1 Day 1"], [None, "ECG"]]
    assert planned(tmp_path, List=rows) == [("Cycle 1 Day 1", "ECG")]
    assert planned(tmp_path, List=[rows[0], *PAIRS, [None, "Diary"]]) == [*PAIRS, ("Running Records", "Diary")]


def test_an_als_with_nested_folders_and_matrices_for_printing(tmp_path):
    folders = [["C1", 1, "Cycle 1"], ["A", 2, "Day 1", "C1"], ["C2", 3, "Cycle 2"], ["B", 4, "Day 1", "C2"]]
    sheets = {
        "Forms": [["OID", "DraftFormName"], ["VS", "<b>Vitals</b>"], ["AE", "Events"]],
        "Folders": [["OID", "Ordinal", "FolderName", "ParentFolderOID"], *folders, ["AE", 0, "AE"]],
        "Matrix1#BASE": [["Matrix: BASE", "AE"], ["AE", "X"]],
        "Matrix2#ALL": [["Matrix: ALL", "A", "B"], ["VS", "X", "X"]],
        "Matrix3#UNIQUE": [["Matrix: UNIQUE", "C1"], ["VS", "X"], ["AE", "X"]],
    }
    expected = [("Cycle 1 Day 1", "Vitals"), ("Cycle 2 Day 1", "Vitals"), ("Running Records", "Events")]
    assert planned(tmp_path, **sheets) == expected


def test_an_als_matrix_that_lists_every_form_is_known_by_its_shape(tmp_path):
    forms = ["DM", "VS", "EG", "LB", "PE"]
    sheets = {
        "Forms": [["OID", "DraftFormName"], *([form, form] for form in forms)],
        "Folders": [["OID", "FolderName"], ["SCR", "Screening"], ["W2", "Week 2"], ["UNS", "Unscheduled"]],
        "Matrix1#MAIN": [["Matrix", "SCR", "W2"], *([form, "X", "X"] for form in forms)],
        "Matrix2#SUBJECT": [["Matrix", "Subject"], *([form, "X"] for form in forms)],
        "Matrix3#PDF": [["Matrix", "SCR"], *([form, "X"] for form in forms)],
        "Matrix4#EXTRA": [["Matrix", "UNS"], *([form, "X"] for form in forms[1:])],
    }
    findings = Findings()
    schedule = read_schedule(Source.of(write_xlsx(tmp_path / "als.xlsx", **sheets)), findings)
    assert {entry.visit for entry in schedule.entries} == {"Screening", "Week 2", "Unscheduled"}
    assert [found.location.sheet for found in findings.all()] == ["Matrix2#SUBJECT", "Matrix3#PDF"]


def test_findings_name_a_second_matrix_and_the_cell_of_a_turned_grid(tmp_path):
    rows = turned([["Visit", *VISITS], ["Visit Date (all)", "X"], ["Vital Sings", "X"]])
    built = build_pages(tmp_path, *PAGES, matrix=write_xlsx(tmp_path / "m.xlsx", Main=rows, Extension=rows))
    assert built.found("matrix.other-sheets")[0].items == ("Extension",)
    assert built.found("acrf.near-match")[0].location.cell == "C1"
    assert built.found("acrf.loose-match")[0].items == ("Visit Date (all) as Visit Date",)


def test_a_second_run_keeps_what_the_matrix_added_to_the_folders(tmp_path):
    pages = rave("ECG", folder="Week 4 (Day 28)"), rave("ECG", folder="Week 2 (Day 14)"), rave("Death", folder="Death")
    rows = [["Visit", "Form"], ["Week 2", "ECG"], ["Week 4", "ECG"], ["Death", "Death"]]
    first = build_pages(tmp_path, *pages, matrix=write_csv(tmp_path / "m.csv", rows), by="domain")
    assert first.tree("Visits") == [("Week 2", "ECG", 2), ("Week 4", "ECG", 1), ("Death", "Death", 3)]
    assert build(first.path, tmp_path / "again", by="domain").tree("Visits") == first.tree("Visits")


def test_a_near_match_is_proposed_and_not_taken(tmp_path):
    rows = [["Visit", "Form"], ["Week 1", "Vital Sings"], ["Week 1", "Pregnancy Test"], ["Week 1", "Visit Date"]]
    built = build_pages(tmp_path, *PAGES, matrix=write_csv(tmp_path / "m.csv", rows))
    assert [leaf for leaf in built.tree("Visits") if leaf[0] == "Week 1"] == [("Week 1", "Visit Date", 2)]
    [near] = built.found("acrf.near-match")
    assert "“Vital Signs”" in near.message and near.location.cell == "B2"
    assert built.found("acrf.only-in-matrix")[0].items == ("Pregnancy Test",)


def test_with_no_visits_a_matrix_is_offered_and_can_be_given_back(tmp_path):
    tv = write_csv(tmp_path / "tv.csv", [["VISITNUM", "VISIT"], [10, "Week 10"], [2, "Screening"]])
    assert build_pages(tmp_path, *PAGES, tv=tv).found("acrf.no-visits")
    rows = read_xlsx(tmp_path / "out/visit-form-matrix.xlsx")
    assert list(rows[0]) == ["Form", "Screening", "Week 10", "Running Records"]
    for visit, form, _ in EXPECTED:
        next(row for row in rows if row["Form"] == form)[visit] = "X"
    assert build_pages(tmp_path, *PAGES, matrix=write_csv(tmp_path / "m.csv", rows)).tree("Visits") == EXPECTED


@pytest.mark.parametrize(
    "content",
    [
        "Just words",
        "ID,AGE,SEX\n1,20,M\n2,30,F",
        "<ODM><Study>",
        '<!DOCTYPE a [<!ENTITY e SYSTEM "secret.txt">]><ODM>&e;</ODM>',
    ],
)
def test_a_file_that_is_no_matrix_is_refused(tmp_path, content):
    (tmp_path / "m.xml").write_text(content)
    with pytest.raises(Refusal, match="m.xml"):
        build_pages(tmp_path, *PAGES, matrix=tmp_path / "m.xml")


def arranged(order, heading="Form", mark="X"):
    """F stands for the forms, a digit for a visit, and another letter for a column about the forms."""
    columns = {
        "F": [heading, *(row[0] for row in MARKS)],
        "D": ["Domain", "SV", "LB", "EG"],
        "C": ["Form", "SV_1", "LB_1", "EG_1"],
        "M": ["Module", "General", "Safety", "Safety"],
        "R": ["Required", "Y", "N", "Y"],
    }
    for n, visit in enumerate(VISITS, 1):
        columns[str(n)] = [visit, *(mark if (visit, row[0]) in PAIRS else None for row in MARKS)]
    return turned([columns[letter] for letter in order])


@pytest.mark.parametrize("mark", ["X", "Yes"])
@pytest.mark.parametrize("heading", ["Form", "Procedure", None])
@pytest.mark.parametrize("order", ["123F", "1F23", "12F3", "D123F", "123FD", "DF123", "123DF"])
def test_the_forms_may_stand_in_any_column_or_row(tmp_path, order, heading, mark):
    rows = arranged(order, heading, mark)
    assert planned(tmp_path, Matrix=rows) == PAIRS
    assert planned(tmp_path, Matrix=[["Schedule of visits"], *rows, ["X = done"]]) == PAIRS
    assert planned(tmp_path, Matrix=turned(rows)) == PAIRS


def test_forms_last_with_folder_rows_sections_or_many_visits(tmp_path):
    width = max(map(len, PAPER))
    paper = [[*row[2:], *[None] * (width - max(len(row), 2)), *row[:1]] for row in PAPER]
    assert sorted(planned(tmp_path, Matrix=paper)) == sorted(planned(tmp_path, Matrix=PAPER))
    head, *rows = arranged("123F")
    assert planned(tmp_path, merge=["A2:D2"], Matrix=[head, ["Safety"], *rows]) == PAIRS
    weeks = [f"Week {n}" for n in range(60)]
    assert planned(tmp_path, Matrix=[[*weeks, "Form"], [*"X" * 60, "ECG"]]) == [(week, "ECG") for week in weeks]


@pytest.mark.parametrize(
    ("order", "unread"),
    [
        ("RF123", ["Required (A1)"]),
        ("123FM", ["Module (E1)"]),
        ("FM123", ["Module (B1)"]),
        ("MF123", []),
        ("CF123", []),
    ],
)
def test_a_column_about_the_forms_is_no_visit(tmp_path, order, unread):
    findings, rows = Findings(), arranged(order, "Form Name")
    assert planned(tmp_path, Matrix=rows) == PAIRS
    read_schedule(Source.of(tmp_path / "m.xlsx"), findings)
    assert [item for each in findings.all() if each.code == "matrix.not-visits" for item in each.items] == unread


def test_two_columns_that_could_be_the_forms_are_refused(tmp_path):
    with pytest.raises(Refusal, match="under A1 or under E1. Give the right one the heading Form"):
        planned(tmp_path, Matrix=arranged("M123F", "Procedure"))


def test_a_list_with_a_column_of_marks_is_no_grid(tmp_path):
    assert planned(tmp_path, List=[["Visit", "Form", "Required"], *([*pair, "Y"] for pair in PAIRS)]) == PAIRS


@pytest.mark.parametrize(
    ("option", "text", "expected"),
    [
        ("--matrix", "Form,Скрининг\nECG,X", [("Скрининг", "ECG", 1)]),
        ("--bookmarks", "Level,Title,Page\n1,AB-1,1\n2,Visits,1\n3,Скрининг,1", [("Скрининг", 1)]),
        ("--tv", "VISITNUM,VISIT\n1,Скрининг", []),
    ],
)
def test_the_encoding_of_a_csv_file_can_be_named(tmp_path, option, text, expected):
    (given := tmp_path / "given.csv").write_bytes(text.encode("cp1251"))
    crf, out = write_crf(tmp_path / "crf.pdf", rave("ECG")), tmp_path / "out"
    assert module5("acrf", crf, option, given, "--encoding", "windows-1251", "--out", out).exit_code == 0
    assert Built(out / "acrf.pdf", []).tree("Visits") == expected
    assert expected or "Скрининг" in read_xlsx(out / "visit-form-matrix.xlsx")[0]
    assert "text.windows-1252" not in [each["code"] for each in saved_findings(out)]


@pytest.mark.parametrize(
    ("name", "shown"),
    [
        ("Signs&nbsp;&amp;&#160;Symptoms&nbsp", "Signs & Symptoms"),
        ('<p><em>Vital</em><br/><font color="red">Signs</font></p>', "Vital Signs"),
        ("Age <18 or >65, &lt;b&gt; <LLOQ> R&D&notes", "Age <18 or >65, <b> <LLOQ> R&D&notes"),
        ("<b>&nbsp;</b>", "OID1"),
        (None, "OID1"),
    ],
)
def test_an_als_name_is_read_as_it_is_shown_or_else_is_its_oid(tmp_path, name, shown):
    sheets = {
        "Forms": [["OID", "DraftFormName"], ["OID1", name]],
        "Folders": [["OID", "FolderName"], ["OID1", name]],
        "Matrix1#BASE": [["Matrix: BASE", "OID1"], ["OID1", "X"]],
    }
    assert planned(tmp_path, **sheets) == [(shown, shown)]


def namesakes(tmp_path, *heads):
    pages = [[f"#AB1: ECG (EG) [frmEG_{ref}]", head, *QUESTIONS] for ref, head in zip("AB", heads, strict=True)]
    matrix = write_csv(tmp_path / "m.csv", [["Form", "Screening", "Week 2"], ["ECG", "X", "X"]])
    return build_pages(tmp_path, *pages, matrix=matrix)


def test_forms_of_one_title_go_to_the_visits_on_their_pages(tmp_path):
    built = namesakes(tmp_path, "Visit: Week 2", "Visit: Screening")
    assert built.tree("Visits") == [("Screening", "ECG [frmEG_B]", 2), ("Week 2", "ECG [frmEG_A]", 1)]
    assert not built.found("acrf.same-title")


def test_a_title_that_fits_two_forms_is_reported_with_their_names(tmp_path):
    built = namesakes(tmp_path, "Supine", "Standing")
    [found] = built.found("acrf.same-title")
    assert found.items == ("Screening", "Week 2") and "“ECG [frmEG_A]” or “ECG [frmEG_B]”" in found.remedy
    assert {visit for visit, *_ in built.tree("Visits")} == {"Running Records"} and not built.found("acrf.near-match")
