from bimo.engine.options import Options, StudyInput
from bimo.engine.spec.layouts import read_layout
from bimo.engine.study.loading import load_study
from bimo.spec_editing import from_form, shown_rows, try_row
from submissions.engine.findings import Findings


def faults(study, cells):
    findings = try_row(study, "Listings", from_form(cells, "Listings"))
    return [finding for finding in findings if finding.location.variable in ("Columns", "Sort")]


def test_the_editor_accepts_the_columns_of_every_default_listing(example, tmp_path):
    layout = read_layout(Options().layout, Findings())
    study = load_study(StudyInput(example / "data"), layout, "", tmp_path, Findings())
    defaults = shown_rows(study, "Listings")
    assert any("LISTED.RESULT" in row["Columns"] for row in defaults)
    for row in defaults:
        assert faults(study, row.cells) == [], row["Number"]
    [finding] = faults(study, defaults[-1].cells | {"Columns": "PARAM, LISTED.REZULT"})
    assert "LISTED.RESULT" in finding.remedy
