"""Inputs that would give a wrong number, or lose data, if the build said nothing."""

from tests.bimo.studies import build, build_small, small_study, subject
from tests.helpers import write_xlsx

ONLY = {"only": "clinsite"}


def test_a_status_with_no_values_is_unknown_and_not_zero(tmp_path):
    built = build_small(tmp_path, ONLY, adsl=[subject(1, EOSSTT="", EOTSTT="")])
    assert built.column("DISCSTUD") == built.column("DISCTRT") == [None]


def test_an_empty_population_is_reported(tmp_path):
    [found] = build_small(tmp_path, ONLY, adsl=[subject(1, ITTFL="")]).found("condition.selects-nothing")
    assert "EFFPOP" in found.message


def test_a_censor_that_is_text_does_not_make_events_of_all(tmp_path):
    spec = {"Endpoints": [["Endpoint", "Type", "Dataset"], ["Survival", "Time to event", "ADTTE"]]}
    adtte = [["USUBJID", "CNSR"], ["S1", "1"], ["S2", "NULL"]]
    built = build_small(tmp_path, ONLY, adsl=[subject(1), subject(2)], adtte=adtte, spec=spec)
    assert built.column("TRTEFFR1") == [None] and built.found("endpoint.value")


def test_a_misspelled_heading_in_the_spec_is_reported(tmp_path):
    spec = {"Clinsite": [["Variable Name", "Programming Note", "Uniqe By", "Comment"], ["NSAE", "", "AETERM", "Ask"]]}
    [found] = build_small(tmp_path, ONLY, adsl=[subject(1)], spec=spec).found("spec.column-unread")
    assert (found.location.cell, found.remedy) == ("C1", "If it is Unique By, head it so.")


def test_files_and_datasets_that_are_not_used_are_named(tmp_path):
    given = small_study(tmp_path, adsl=[subject(1)], adae2=[["USUBJID", "AESER"], ["S1", "Y"]])
    for name in "ADAE.XLSX", "notes.xlsx", "sdtm.zip":
        write_xlsx(tmp_path / "data" / name, Sheet=[["USUBJID"]])
    built = build(tmp_path / "out", given, **ONLY)
    assert built.found("data.file-unread")[0].items == ("ADAE.XLSX", "sdtm.zip")
    assert built.found("input.datasets-unused")[0].items == ("ADAE2",)
