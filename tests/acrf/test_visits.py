from xml.sax.saxutils import escape

import pytest

from submissions.formats.findings import Refusal
from tests.acrf.crfs import build_pages, rave
from tests.helpers import read_xlsx, write_csv, write_xlsx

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
    "content", ["Just words", "<ODM><Study>", '<!DOCTYPE a [<!ENTITY e SYSTEM "secret.txt">]><ODM>&e;</ODM>']
)
def test_a_file_that_is_no_matrix_is_refused(tmp_path, content):
    (tmp_path / "m.xml").write_text(content)
    with pytest.raises(Refusal, match="m.xml"):
        build_pages(tmp_path, *PAGES, matrix=tmp_path / "m.xml")
