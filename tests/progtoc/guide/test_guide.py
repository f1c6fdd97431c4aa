import docx
import openpyxl
import pytest

from progtoc.engine.guide.document import write_guide
from progtoc.engine.guide.section import Part, Section
from submissions.engine.findings import Findings
from tests.progtoc.logs import build, read, wrote

SESSION = [
    "NOTE: SAS (r) Proprietary Software 9.4 (TS1M7)",
    "NOTE: This session is executing on the Linux 5.4 (LIN X64) platform.",
]
FILES = {
    "programs/ADSL.v2.sas": "run;",
    "logs/ADSL.v2.log": [*SESSION, "MPRINT(SET_UP):   run;", read("SDTM.DM"), wrote("ADAM.ADSL")],
    "programs/dm.sas": "data sdtm.dm; set raw.demog; run;",
    "programs/t_ae.sas": "run;",
    "logs/t_ae.log": [
        *SESSION,
        'MPRINT(BARE):   title1 j=l "Protocol: X-1" j=r "Page ^{thispage} of ^{lastpage}";',
        'MPRINT(BARE):   title2 font="Arial" "Table 14.3.1";',
        'MPRINT(BARE):   title3 "Signs & Symptoms^{super a}";',
        'title4 "Safety Population";',
        read("ADAM.ADAE"),
        'MPRINT(BARE):   title2 font="Arial" "Table 14.3.2";',
        'MPRINT(BARE):   title3 "Signs & Symptoms^{super a}";',
    ],
    "programs/t_vs.sas": 'title "Table 14.4"; title2 "Vital Signs at &visit"; proc print data=adam.advs; run;',
    "programs/t_x.sas": '%let tabnum=14.5; title "Deaths by Site"; proc print data=adam.adsl; run;',
    "programs/f_km.R": 'd <- read_xpt("adtte.xpt")\nggplot(d) + labs(title = "Figure 14.2",\n subtitle = "Survival")',
    "macros/set_up.sas": "/* Purpose: Assigns <b> libraries */ %macro set_up; %mend;",
    "macros/bare.sas": "%macro bare; %mend;",
}
EDITS = {
    "t_x.sas: Create Table: 14.5": {"kind": "Listing", "output": "Create Table: 16.2.9"},
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return build(tmp_path_factory.mktemp("guide"), FILES, edits=EDITS)


@pytest.fixture(scope="module")
def document(built):
    return docx.Document(built.out / "adrg-section-7.docx")


def cells(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def test_adam_programs_go_by_their_copies_and_without_sdtm(document):
    assert cells(document.tables[0])[1:] == [["adsl-v2-sas.txt", "adsl.xpt", "set-up-sas.txt"]]


def test_outputs_have_their_titles_and_corrections(document):
    assert cells(document.tables[1])[1:] == [
        ["f-km-r.txt", "Figure 14.2", "Survival", "adtte.xpt"],
        ["t-ae-sas.txt", "Table 14.3.1", "Signs & Symptoms (Safety Population)", "adae.xpt"],
        ["t-ae-sas.txt", "Table 14.3.2", "Signs & Symptoms", "adae.xpt"],
        ["t-vs-sas.txt", "Table 14.4", "[title]", "advs.xpt"],
        ["t-x-sas.txt", "Listing 16.2.9", "Deaths by Site", "adsl.xpt"],
    ]


def test_a_macro_with_no_purpose_is_marked_and_named(built, document):
    macros = document.tables[2]
    assert cells(macros)[1:] == [["bare-sas.txt", "[purpose]"], ["set-up-sas.txt", "Assigns <b> libraries"]]
    assert [bool(cell.paragraphs[0].runs[0].font.highlight_color) for cell in macros.rows[1].cells] == [False, True]
    assert built.items("progtoc.no-purpose") == ["bare.sas"]


def test_the_opening_says_only_what_the_logs_do(document):
    assert document.paragraphs[1].text.strip() == (
        "The SAS programs were run with SAS 9.4 (TS1M7) [confirm the version of SAS for 2 programs] "
        "on Linux 5.4 (LIN X64) [confirm the platform for 2 programs]. "
        "The R programs were run with [version of R] on [platform]."
    )


def test_the_workbook_has_the_same_tables(built, document):
    sheet = openpyxl.load_workbook(built.out / "program-toc.xlsx")["7.2 Analysis Output Programs"]
    assert [list(row) for row in sheet.values] == cells(document.tables[1])


@pytest.mark.parametrize(
    ("row", "fault"), [(["a.txt", "b.sas"], "b.sas"), (["a.txt", ""], "b.txt"), (["A.txt", "b.txt"], "A.txt")]
)
def test_a_guide_that_differs_from_the_copies_is_withheld(tmp_path, row, fault):
    copies = [tmp_path / "a.txt", tmp_path / "b.txt"]
    for copy in copies:
        copy.touch()
    section = Section([], [Part("7.1", ["Program Name", "Macro Used"], [1, 1], [row])])
    findings = Findings()
    assert write_guide(section, copies, set(), tmp_path, findings) == []
    assert fault in findings.all()[0].message and not list(tmp_path.glob("*.docx"))


def test_a_package_has_every_version_that_a_log_gives(tmp_path):
    files = {"programs/adsl.R": "library(dplyr); library(haven)", "programs/adae.R": "library(dplyr)"}
    for name, version in ("adsl", "1.1.4"), ("adae", "1.0.9"):
        files[f"logs/{name}.Rout"] = (
            f"R version 4.3.1\n> sessionInfo()\nother attached packages:\n[1] dplyr_{version}\n"
        )
    packages = docx.Document(build(tmp_path, files).out / "adrg-section-7.docx").tables[-1]
    assert cells(packages) == [["Package", "Version"], ["dplyr", "1.0.9, 1.1.4"], ["haven", "[version]"]]


def test_a_title_beyond_the_end_of_a_log_comes_from_the_source(tmp_path):
    code = ["data first_step; set adam.adsl; run;", "proc printto log='elsewhere.log'; run;"]
    program = "\n".join([*code, 'title "Table 14.1";', 'title2 "Age by Arm";', "proc print data=first_step; run;"])
    built = build(tmp_path, {"programs/t.sas": program, "logs/t.log": [code[0], read("ADAM.ADSL"), code[1]]})
    outputs = docx.Document(built.out / "adrg-section-7.docx").tables[0]
    assert cells(outputs)[1:] == [["t-sas.txt", "Table 14.1", "Age by Arm", "adsl.xpt"]]
