"""A class is printed only where something shows it, and a number as it is printed."""

import openpyxl
import pytest

from tests.progtoc.logs import build

QUARTO = '---\ntitle: "Listing of Deaths"\n---\n```{r}\nx <- 1\n```\n'


@pytest.mark.parametrize(
    ("name", "code", "rows"),
    [
        ("run_all.sas", "proc options; run;", [("", "")]),
        ("adverse_events.R", "x <- 1", [("", "")]),
        ("03_adtte.sas", "proc options; run;", [("ADaM", "")]),
        ("load.sas", "data raw.demog; run;", [("", "Dataset: DEMOG")]),
        ("load.sas", "data out.adverse; run;", [("", "Dataset: ADVERSE")]),
        ("eff.sas", "data out.eff; set in.adsl; run;", [("ADaM", "Dataset: EFF")]),
        ("eff.sas", "data adam.eff; run;", [("ADaM", "Dataset: EFF")]),
        (
            "p.R",
            'write_xpt(a, "dm.xpt"); write_xpt(b, "tu_onco.xpt")',
            [("SDTM", "Dataset: DM"), ("SDTM", "Dataset: TU_ONCO")],
        ),
        (
            "cm.sas",
            'data o.cm1; proc export outfile="final.csv";',
            [("SDTM", "Dataset: CM1"), ("SDTM", "File: final.csv")],
        ),
        ("p.sas", 'proc json out="ae.json"; run;', [("", "File: ae.json")]),
        ("deaths.qmd", QUARTO, [("Listing", "Listing: deaths.html")]),
        ("p.sas", 'ods rtf file="16_2_1_1.rtf";', [("Listing", "Listing: 16.2.1.1")]),
        ("23_l_pop.sas", 'ods rtf file="pop.rtf";', [("Listing", "Listing: pop.rtf")]),
        ("p.sas", 'ods rtf file="14-1.02.rtf";', [("Table", "Table: 14-1.02")]),
        ("p.sas", 'ods rtf file="t-14-1-02.rtf";', [("Table", "Table: 14.1.02")]),
        ("p.sas", 'title "Figure 1 and Table 7";', [("Figure", "Figure: 1"), ("Table", "Table: 7")]),
        ("p.R", 'rtf_title(x, "Figure 1 and Table 7")', [("Figure", "Figure: 1"), ("Table", "Table: 7")]),
        ("p.sas", 'title "Table 1 Deaths, as in Listing 7";', [("Table", "Table: 1")]),
    ],
)
def test_the_class_and_name(tmp_path, name, code, rows):
    built = build(tmp_path, {f"programs/{name}": code})
    assert [(kind, output.removeprefix("Create ")) for kind, output in built.rows("Class", "Output Name")] == rows
    assert bool(built.items("progtoc.no-class")) == (rows[0][0] == "")
    assert not built.items("progtoc.guide-read-back") and not built.items("progtoc.class-guessed")


def test_a_report_that_shows_no_class_is_named(tmp_path):
    built = build(tmp_path, {"programs/p.sas": 'ods rtf file="deaths.rtf";'})
    assert built.items("progtoc.class-guessed") == ["deaths.rtf of p.sas"]


def test_a_joint_title_is_that_of_both_outputs(tmp_path):
    built = build(tmp_path, {"programs/p.sas": 'title1 "Figure 1 and Table 7"; title2 "Time to Death";'})
    _, *rows = openpyxl.load_workbook(built.out / "program-toc.xlsx")["7.2 Analysis Output Programs"].values
    assert [row[1:3] for row in rows] == [("Figure 1", "Time to Death"), ("Table 7", "Time to Death")]


def test_an_edit_stays_with_an_output_whose_class_changes(tmp_path):
    edits = {"p.sas: Create Table: 16.2.1": {"kind": "Listing", "output": "Deaths"}}
    built = build(tmp_path, {"programs/p.sas": 'ods rtf file="16_2_1.rtf";'}, edits=edits)
    assert built.rows("Output Name") == [("Deaths",)] and not built.items("progtoc.edit-lost")
