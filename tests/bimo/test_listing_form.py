from bimo.engine.layouts import read_layout
from bimo.engine.loading import load_study
from bimo.engine.options import Options, StudyInput
from bimo.spec_editing import from_form, shown_rows, try_row
from submissions.formats.findings import Findings


def test_the_editor_finds_no_fault_in_any_default_listing(example, tmp_path):
    layout = read_layout(Options().layout, Findings())
    study = load_study(StudyInput(example / "data"), layout, "", tmp_path, Findings())
    defaults = shown_rows(study, "Listings")
    assert any("LISTED.RESULT" in row["Columns"] for row in defaults)
    for row in defaults:
        assert try_row(study, "Listings", from_form(row.cells, "Listings")) == [], row["Number"]
    mistyped = from_form(defaults[-1].cells | {"Columns": "PARAM, LISTED.REZULT"}, "Listings")
    [finding] = try_row(study, "Listings", mistyped)
    assert "LISTED.RESULT" in finding.remedy
