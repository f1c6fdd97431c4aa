"""Each count against the data that its rule does not read."""

import pytest

from bimo.engine.spec.sheets import SHEETS
from tests.bimo.studies import build_small, subject
from tests.helpers import read_xlsx

ONLY = {"only": "clinsite"}
ADSL = [subject(1), subject(2)]


def event(number, sequence, serious="N", **others):
    return {"USUBJID": f"S{number}", "AESEQ": sequence, "AETERM": "RASH", "AESER": serious} | others


def notes(*rows):
    return {"Clinsite": [SHEETS["Clinsite"], *rows]}


def doubts(built):
    return [finding.code for finding in built.findings if finding.code.startswith("count.")]


def meant(built, code):
    return [f"{file} {number}" for finding in built.found(code) for file, number in finding.records]


def test_events_that_adam_or_sdtm_lacks_are_named_with_both_counts(tmp_path):
    ae = [event(1, 1, "Y"), event(1, 2), event(2, 1, "Y"), event(2, 2)]
    built = build_small(tmp_path, ONLY, adsl=ADSL, ae=ae, adae=[event(1, 2), event(1, 3), event(2, 1)])
    [found] = built.found("count.events-differ")
    assert "3 adverse events in ADAE and 4 in AE" in found.message
    assert set(found.items) == {
        "S1 (AESEQ 1, serious, not in ADAE)",
        "S1 (AESEQ 3, not serious, not in AE)",
        "S2 (AESEQ 1, not serious in ADAE, serious in AE)",
        "S2 (AESEQ 2, not serious, not in ADAE)",
    }
    assert meant(built, "count.events-differ") == ["adae.csv 2", "adae.csv 3", "ae.csv 1", "ae.csv 3", "ae.csv 4"]


def test_with_no_sequence_numbers_each_subjects_records_are_compared(tmp_path):
    deviation = {"USUBJID": "S1", "DVCAT": "MAJOR"}
    built = build_small(tmp_path, ONLY, adsl=ADSL, addv=[deviation], dv=[deviation, deviation])
    assert built.found("count.events-differ")[0].items == ("S1 (1 in ADDV, 2 in DV)",)
    assert meant(built, "count.events-differ") == ["addv.csv 1", "dv.csv 1", "dv.csv 2"]


def test_a_screen_failures_events_and_an_empty_record_are_no_difference(tmp_path):
    adae = [event(1, 1), event(2, "", "", AETERM="")]
    built = build_small(tmp_path, ONLY, adsl=ADSL, adae=adae, ae=[event(1, 1), event(9, 1)])
    assert doubts(built) == [] and built.errors == []


def test_a_broken_ae_beside_a_sound_adae_is_no_error(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/ae.xpt").write_bytes(b"HEADER RECORD*******LIBRARY HEADER RECORD!!!")
    built = build_small(tmp_path, ONLY, adsl=ADSL, adae=[event(1, 1)])
    assert doubts(built) == ["count.not-compared"] and built.errors == []


@pytest.mark.parametrize(
    ("spec", "count", "warned"), [(None, 2, True), (notes(["SAE", "", "AESEQ APERIOD"]), 3, False)]
)
def test_an_event_repeated_for_periods_counts_once_unless_the_spec_says(tmp_path, spec, count, warned):
    adae = [event(1, 1, "Y", APERIOD=1), event(1, 1, "Y", APERIOD=2), event(2, 1, "Y", APERIOD=1)]
    built = build_small(tmp_path, ONLY, spec=spec, adsl=ADSL, adae=adae)
    assert built.column("SAE") == [count]
    assert [found.items for found in built.found("count.repeats")] == [("S1 (AESEQ 1)",)] * warned
    assert meant(built, "count.repeats") == ["adae.csv 1", "adae.csv 2"] * warned


def test_two_events_that_share_a_number_both_count(tmp_path):
    built = build_small(tmp_path, ONLY, adsl=ADSL, adae=[event(1, 1), event(1, 1, AETERM="COUGH")])
    assert built.column("NSAE") == [2]


def test_likely_repeats_with_no_number_count_twice_with_a_warning(tmp_path):
    adae = [{"USUBJID": "S1", "AETERM": "RASH", "AESER": "N", "APERIOD": period} for period in (1, 2)]
    built = build_small(tmp_path, ONLY, adsl=ADSL, adae=[*adae, adae[0] | {"AETERM": "COUGH"}])
    assert built.column("NSAE") == [3] and "Unique By AETERM" in built.found("count.repeats")[0].remedy
    assert meant(built, "count.repeats") == ["adae.csv 1", "adae.csv 2"]


@pytest.mark.parametrize(
    ("in_adsl", "others", "sign"),
    [
        ({"DTHDT": "2024-05-01"}, {}, "ADSL.DTHDT=2024-05-01"),
        ({"DCSREAS": "Subject died"}, {}, "DCSREAS=Subject died"),
        ({"DCT02RS": "DEATH"}, {}, "DCT02RS=DEATH"),
        ({}, {"dm": [{"USUBJID": "S1", "DTHFL": "Y"}]}, "DM.DTHFL=Y"),
        ({}, {"ds": [{"USUBJID": "S1", "DSDECOD": "DEATH"}]}, "death in DS"),
        ({}, {"adae": [event(1, 1, "Y")], "ae": [event(1, 1, "Y", AEOUT="Fatal")]}, "a fatal event"),
    ],
)
def test_a_death_that_the_flag_misses(tmp_path, in_adsl, others, sign):
    built = build_small(tmp_path, ONLY, adsl=[subject(1, **in_adsl)], **others)
    [found] = built.found("count.deaths-differ")
    assert found.items == (f"S1 ({sign})",) and "counts 0" in found.message and "of 1 safety" in found.message


def test_first_doses_are_compared_by_the_day(tmp_path):
    starts = ["2014-01-14", "2024-01-15", "2024-01-15", "2024-01-29"]
    adsl = [subject(n, TRTSDT=start, TR01SDT="2024-01-15" if n == 3 else "") for n, start in enumerate(starts)]
    doses = ["2024-01-15", "2024-01-15T09:30", "2024-01", "2024-01-15"]
    dm = [{"USUBJID": f"S{n}", "RFXSTDTC": dose} for n, dose in enumerate(doses)]
    [found] = build_small(tmp_path, ONLY, adsl=adsl, dm=dm).found("count.first-dose-differs")
    assert found.items == ("S0 (TRTSDT 2014-01-14 is 3,653 days before RFXSTDTC 2024-01-15)",)


def test_the_safety_flag_is_compared_with_doses(tmp_path):
    adsl = [subject(1, TRTSDT="2024-01-15"), subject(2, TRTSDT="2024-01-15", SAFFL="N"), subject(3, TRTSDT="")]
    [found] = build_small(tmp_path, ONLY, adsl=adsl).found("count.safety-differs")
    assert found.items == ("S2 (not counted, first dose 2024-01-15)", "S3 (counted, no first dose)")


def test_discontinuations_are_compared_with_ds(tmp_path):
    ds = [{"USUBJID": name, "DSCAT": "DISPOSITION EVENT", "DSDECOD": "LOST TO FOLLOW-UP"} for name in ("S1", "S2")]
    built = build_small(tmp_path, ONLY, adsl=[subject(1), subject(2, EOSSTT="DISCONTINUED")], ds=ds)
    [found] = built.found("count.discontinuations-differ")
    assert (
        found.items == ("S1 (LOST TO FOLLOW-UP in DS)",) and "counts 1 subject from ADSL, and DS has 2" in found.message
    )


def test_a_subject_screened_again_under_a_new_number_is_named(tmp_path):
    dm = [{"USUBJID": "S0", "SITEID": "101", "PREVID": ""}, {"USUBJID": "S1", "SITEID": "101", "PREVID": "S0"}]
    built = build_small(tmp_path, ONLY, adsl=[subject(1)], dm=dm)
    assert built.found("count.screened-twice")[0].items == ("S1 (earlier S0)",)


def test_split_domains_are_counted_whole_and_traced_to_their_parts(tmp_path):
    built = build_small(tmp_path, ONLY, adsl=ADSL, ae1=[event(1, 1)], aesp=[event(2, n, AESEV="MILD") for n in (1, 2)])
    traced = [row for row in read_xlsx(built.file("traceability.xlsx"), "Records") if row["Variable"] == "NSAE"]
    assert built.column("NSAE") == [3]
    assert [(row["Dataset"], row["Record"]) for row in traced] == [("AE1", 1), ("AESP", 1), ("AESP", 2)]


def test_a_numbered_dataset_beside_the_counted_one_is_named(tmp_path):
    built = build_small(tmp_path, ONLY, adsl=ADSL, adae=[event(1, 1)], adae2=[event(2, 1)])
    assert built.found("count.part-unread")[0].items == ("ADAE2",)


@pytest.mark.parametrize(
    ("variable", "note", "value", "code"),
    [
        ("IND", "IND 123,456", 123456, None),
        ("NDA", "021-345", 21345, None),
        ("UNDERIND", "Yes", "Y", None),
        ("IND", "12", 12, "clinsite.application-doubtful"),
        ("SUPPNUM", "S-012", 12, "clinsite.application-doubtful"),
        ("IND", "NDA 212345", None, "spec.note"),
        ("BLA", "7612345", None, "spec.note"),
        ("IND", "-5", None, "spec.note"),
        ("UNDERIND", "maybe", "", "spec.note"),
    ],
)
def test_application_numbers_are_checked(tmp_path, variable, note, value, code):
    built = build_small(tmp_path, ONLY, spec=notes([variable, note]), adsl=ADSL)
    codes = {finding.code for finding in built.findings} & {"spec.note", "clinsite.application-doubtful"}
    assert (built.column(variable), codes) == ([value], {code} - {None})


@pytest.mark.parametrize(("layout", "deviation"), [("v2", 0), ("v1", None)])
def test_one_subjects_standard_deviation(tmp_path, layout, deviation):
    spec = {"Endpoints": [["Endpoint", "Type", "Dataset"], ["E", "Continuous", "ADEFF"]]}
    built = build_small(tmp_path, ONLY | {"layout": layout}, spec=spec, adsl=ADSL, adeff=[{"USUBJID": "S1", "AVAL": 4}])
    assert built.column("TRTEFFS") == [deviation]


def test_what_the_counts_leave_out_with_a_warning_is_no_difference_from_the_listings(tmp_path):
    ae = [event(1, 1, AEOCCUR="Y"), event(1, 2, AEOCCUR="N")]
    dv = [{"USUBJID": "S1", "DVCAT": grade} for grade in ("Major", "Pending")]
    built = build_small(tmp_path, adsl=[*ADSL, subject(3, SAFFL="N")], ae=ae, dv=dv)
    assert built.clinsite[["NSAE", "IMPDEV", "NOIMPDEV"]].values.tolist() == [[1, 1, 0]]
    assert meant(built, "count.did-not-occur") == ["ae.csv 2"] and not built.found("qc.counts")
    assert "S3" in built.listing("101", "b.1")  # assigned and not treated, with no word on randomization


def test_statuses_are_classed_by_whole_phrases(tmp_path):
    statuses = ["Early Termination", "WITHDRAWN", "Discontinued Treatment", "Completed Study", "Not discontinued"]
    adsl = [subject(n, EOSSTT=status, EOTSTT=status) for n, status in enumerate(statuses)]
    built = build_small(tmp_path, ONLY, adsl=adsl)
    assert (built.column("DISCSTUD"), built.column("DISCTRT")) == ([2], [3])
    assert built.found("data.status-unknown")[0].items == ("DISCONTINUED TREATMENT", "NOT DISCONTINUED")


def test_an_event_that_meets_a_criterion_for_seriousness_is_named(tmp_path):
    built = build_small(tmp_path, ONLY, adsl=ADSL, adae=[event(1, 1, AESHOSP="N"), event(2, 1, AESHOSP="Y")])
    assert built.found("count.seriousness-differs")[0].items == ("S2 (AESHOSP)",)
    assert meant(built, "count.seriousness-differs") == ["adae.csv 2"]


def test_the_records_of_a_split_domain_are_traced_to_their_files(tmp_path):
    second = [event(1, 2, AESHOSP="N"), event(2, 1, AESHOSP="Y")]
    built = build_small(tmp_path, ONLY, adsl=ADSL, ae1=[event(1, 1)], ae2=second)
    assert meant(built, "count.seriousness-differs") == ["ae2.csv 2"]


def test_a_flag_with_no_values_gives_way_to_the_next(tmp_path):
    assert build_small(tmp_path, ONLY, adsl=[subject(1, FASFL="")]).column("EFFPOP") == [1]
