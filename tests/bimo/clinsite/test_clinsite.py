import pytest

from submissions.engine.findings import Refusal
from tests.bimo.studies import build_small, investigator, subject

ONLY = {"only": "clinsite"}


def event(number, serious="N", **others):
    return {"USUBJID": f"S{number}", "AEDECOD": "Rash", "AESER": serious, "AESDTH": "N", "AEOUT": "RECOVERED"} | others


def test_events_of_safety_subjects_are_counted_and_fatal_ones_are_not_saes(tmp_path):
    adae = [event(1), event(1), event(1, "Y"), event(1, "Y", AESDTH="Y"), event(1, "Y", AEOUT="FATAL"), event(2)]
    built = build_small(
        tmp_path, ONLY, adsl=[subject(1, DTHFL="Y"), subject(2, SAFFL="N", EOSSTT="DISCONTINUED")], adae=adae
    )
    assert built.clinsite[["SAFPOP", "EFFPOP", "DISCSTUD", "NSAE", "SAE", "DEATH"]].values.tolist() == [
        [1, 2, 0, 2, 1, 1]
    ]
    assert built.clinsite.shape[1] == 41


def test_a_count_with_no_source_is_missing_and_not_zero(tmp_path):
    built = build_small(tmp_path, ONLY, adsl=[subject(1)], dv=[{"USUBJID": "S1", "DVCAT": "VISIT WINDOW"}])
    missing = {"DISCTRT", "NSAE", "SAE", "IMPDEV", "NOIMPDEV"}
    assert {finding.location.variable for finding in built.found("clinsite.no-source")} == missing
    assert built.clinsite[list(missing)].isna().all().all()


def test_important_deviations(tmp_path):
    categories = ["Major", "IMPORTANT", "Non-Important", "not important", "MINOR", "Non-major"]
    built = build_small(
        tmp_path, ONLY, adsl=[subject(1)], dv=[{"USUBJID": "S1", "DVCAT": grade} for grade in categories]
    )
    assert (built.column("IMPDEV"), built.column("NOIMPDEV")) == ([2], [4])


@pytest.mark.parametrize(
    ("choice", "rows"), [("label", [["10", "Screen Failure", 0, 1]]), ("blank", [["10", "", 0, 1]]), ("drop", [])]
)
def test_screen_failures_are_screened_and_a_site_with_nothing_else_has_one_row(tmp_path, choice, rows):
    dm = [{"USUBJID": f"S{n}", "SITEID": site, "ARM": "Screen Failure"} for n, site in [(8, "2"), (9, "10")]]
    built = build_small(
        tmp_path, ONLY | {"screen_failures": choice}, adsl=[subject(1, "2"), subject(2, "2", "Placebo")], dm=dm
    )
    assert built.clinsite[["SITEID", "ARM", "SAFPOP", "SCREEN"]].values.tolist() == [
        ["2", "Active", 1, 3],
        ["2", "Placebo", 1, 3],
        *rows,
    ]


def test_a_safety_subject_with_no_arm_is_still_counted(tmp_path):
    built = build_small(tmp_path, ONLY, adsl=[subject(1), subject(2, arm="")])
    assert sum(built.column("SAFPOP")) == 2
    assert built.found("clinsite.no-arm")[0].items == ("S2",)


def test_a_broken_adae_is_an_error_and_ae_does_not_stand_in(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/adae.xpt").write_bytes(b"HEADER RECORD*******LIBRARY HEADER RECORD!!!")
    built = build_small(tmp_path, adsl=[subject(1)], ae=[event(1)])
    assert built.column("NSAE") == [None]
    assert built.found("data.broken")[0].location.file == "adae.xpt"


def test_with_no_studyid_the_folder_names_the_study(tmp_path):
    built = build_small(tmp_path, ONLY, adsl=[subject(1, STUDYID="")])
    assert built.column("STUDYID") == ["data"] and built.found("clinsite.no-studyid")


def test_a_long_title_is_joined_and_never_cut_silently(tmp_path):
    ts = [
        {"TSPARMCD": "TITLE", "TSVAL": "word " * 39 + "end", "TSVAL1": "of the title"},
        {"TSPARMCD": "SPONSOR", "TSVAL": "Acme", "TSVAL1": "Ltd"},
    ]
    built = build_small(tmp_path, ONLY, adsl=[subject(1)], ts=ts)
    assert built.column("SPONSOR") == ["Acme Ltd"]
    assert "end of the title" in built.found("clinsite.too-long")[0].message


def test_the_xpt_is_transliterated_and_the_pdf_keeps_the_letters(tmp_path):
    built = build_small(
        tmp_path, adsl=[subject(1)], fdf=[investigator(101, "Müller", City="São Paulo", Country="Brazil", State="SP")]
    )
    assert built.clinsite[["LASTNAME", "CITY", "COUNTRY"]].values.tolist() == [["Muller", "Sao Paulo", "BRA"]]
    assert {"LASTNAME Müller → Muller", "CITY São Paulo → Sao Paulo"} <= set(
        built.found("clinsite.transliterated")[0].items
    )
    assert "Müller, Ann" in built.listing("101", "a.1")


def test_a_site_that_lost_its_zeros_is_matched_only_if_that_is_certain(tmp_path):
    adsl = [subject(1, "0101"), subject(2, "007"), subject(3, "07")]
    built = build_small(tmp_path, ONLY, adsl=adsl, fdf=[investigator(101, "NA"), investigator(7)])
    assert dict(built.clinsite[["SITEID", "LASTNAME"]].values) == {"0101": "NA", "007": "", "07": ""}
    assert built.column("POSTAL")[-1] == "02139"
    assert built.found("fdf.site-matched")[0].items == ("101 as 0101",)
    assert set(built.found("fdf.site-missing")[0].items) == {"007", "07"}


def test_a_study_with_no_subjects_is_refused(tmp_path):
    with pytest.raises(Refusal, match="neither ADSL nor DM"):
        build_small(tmp_path, ae=[event(1)])
