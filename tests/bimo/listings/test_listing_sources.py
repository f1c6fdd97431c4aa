"""What the listings take from beyond a record's usual variables."""

import pytest

from tests.bimo.listings.test_listing_records import GLUCOSE, listed, of_s1, rows, with_columns
from tests.bimo.studies import subject

IN_LB = {"LBSEQ": 1, "LBTESTCD": "GLUC", "LBTEST": "Glucose", "LBORRES": "100", "LBORRESU": "mg/dL", "LBSTRESN": 5.55}
PREGNANCY = {"LBSEQ": 2, "LBTESTCD": "HCG", "LBTEST": "Pregnancy Test", "LBORRES": "POSITIVE"}


@pytest.mark.parametrize(
    ("link", "printed"),
    [
        ({"LBSEQ": 1}, "Glucose 100 mg/dL"),
        ({"SRCDOM": "LB", "SRCSEQ": 1}, "Glucose 100 mg/dL"),
        ({"LBSEQ": 2}, "Glucose 5.55 mmol/L 3.9 6.1"),
        ({"LBSEQ": 1, "AVAL": 7}, "Glucose 7 mmol/L 3.9 6.1"),
        ({}, "Glucose 5.55 mmol/L 3.9 6.1"),
    ],
)
def test_sdtm_gives_the_collected_result_and_the_records_that_adam_lacks(tmp_path, link, printed):
    built = listed(tmp_path, adlb=of_s1(GLUCOSE | link), lb=of_s1(IN_LB, PREGNANCY))
    assert rows(built, "j.1") == [printed]
    assert rows(built, "j.2") == ["Pregnancy Test POSITIVE"]


@pytest.mark.parametrize(("lb", "warnings"), [([IN_LB], 0), ([IN_LB, PREGNANCY], 1)])
def test_a_list_of_tables_that_omits_sdtm_records_is_warned_of(tmp_path, lb, warnings):
    spec = with_columns("j.1", "ADLB", "LISTED.TEST LISTED.RESULT")
    built = listed(tmp_path, spec, adlb=of_s1(GLUCOSE | {"LBSEQ": 1}), lb=of_s1(*lb))
    assert len(built.found("listing.sdtm-only")) == warnings


def test_events_before_the_first_dose_and_criteria_of_seriousness(tmp_path):
    adsl = [subject(1, TRT01A="Active", TR01SDT="2023-02-10", TR01EDT="2023-02-20", TR02SDT="2023-03-01")]
    events = of_s1(
        {"AETERM": "ITCH", "AESER": "N", "APHASE": "RUN-IN"},
        {"AETERM": "FALL", "AESER": "Y", "AESHOSP": "Y", "AESTDTC": "2023-01"},
        {"AETERM": "RASH", "AESER": "N", "AESHOSP": "N", "AESTDTC": "2023-02"},
    )
    built = listed(tmp_path, adsl=adsl, adae=events)
    assert rows(built, "f.1") == [
        "BEFORE FIRST DOSE: Active ITCH N",
        "BEFORE FIRST DOSE: Active FALL 2023-01 Y (hospitalization)",
        "Active RASH 2023-02 N",
    ]
    assert "2023-02-10" in built.listing("101", "b.1") and "2023-02-20" not in built.listing("101", "b.1")


def test_supplied_data_is_shown(tmp_path):
    built = listed(
        tmp_path,
        adsl=[subject(1, MITTFL="N", PKFL="Y", SMOKEFL="Y")],
        cm=of_s1({"CMTRT": "ASPIRIN", "CMSTRTPT": "BEFORE", "CMSTTPT": "SCREENING", "CMENRF": "AFTER"}),
        adtte=of_s1({"PARAM": "Overall Survival", "AVAL": 30, "CNSR": 2}),
        tu=of_s1({"TUTEST": "Tumor Identification", "TUORRES": "NEW", "TULOC": "BRAIN"}),
        eg=of_s1(
            {"EGTEST": "ECG", "EGORRES": "ABNORMAL", "EGCLSIG": "Y", "VISIT": "WEEK 10", "VISITNUM": 10},
            {"EGTEST": "ECG", "EGORRES": "NORMAL", "VISIT": "WEEK 2", "VISITNUM": 2, "EGDTC": "2023-01-24"},
        ),
    )
    populations = " ".join(built.listing("101", "d.1").split())
    assert "Modified" in populations and "PKFL" in populations and "SMOKEFL" not in populations
    assert rows(built, "i.1") == ["ASPIRIN BEFORE SCREENING AFTER study"]
    assert "0 is an event" in built.listing("101", "h.1")
    assert rows(built, "h.2") == ["Tumor Identification NEW BRAIN"]
    assert rows(built, "j.1") == ["ECG WEEK 2 2023-01-24 NORMAL", "ECG WEEK 10 ABNORMAL Y"]
