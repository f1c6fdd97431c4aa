"""Studies that are not parallel groups with one period."""

from collections import Counter, defaultdict

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bimo.engine.clinsite.counts import count_all
from bimo.engine.listings.values.subject_facts import add_subject_facts
from bimo.engine.spec.layouts import read_layout
from bimo.engine.spec.sheets import SHEETS
from bimo.engine.study.loading import load_study
from bimo.engine.study.phrases import ArmClass, arm_class
from submissions.engine.findings import Findings
from submissions.example import records
from submissions.example.datasets import datasets_of
from submissions.example.designs import DESIGNS
from submissions.example.files import LOCKED
from submissions.example.study import invent_study
from submissions.formats.datasets.xport import write_xport
from tests.bimo.studies import build, build_small, investigator, small_study, subject
from tests.helpers import module5, read_xlsx, saved_findings

ONLY = {"only": "clinsite"}


def facts(folder, *names, **datasets):
    """What the subject-level listings print, for each subject."""
    study = load_study(small_study(folder, **datasets), read_layout("v3", Findings()), "", folder, Findings())
    add_subject_facts(study, "SAFPOP" in count_all(study))
    return study.data.subjects.frame[list(names)].to_numpy().tolist()


def person(number, arm="Drug", dose="2024-02-01", **others):
    return {"STUDYID": "S1", "USUBJID": f"S{number}", "SITEID": "101", "ARM": arm, "RFXSTDTC": dose} | others


def disposition(number, term, epoch="", date="", subcategory=""):
    cells = {"DSDECOD": term, "DSCAT": "DISPOSITION EVENT", "DSSCAT": subcategory, "EPOCH": epoch, "DSSTDTC": date}
    return {"USUBJID": f"S{number}"} | cells


def crossing(number, actual, statuses=("COMPLETED", "COMPLETED"), reason=""):
    periods = {"TRT02P": "B", "TRT01A": actual[0], "TRT02A": actual[1], "DCT02RS": reason}
    return subject(number, arm="A", EOT01STT=statuses[0], EOT02STT=statuses[1], **periods)


CROSSOVER = [
    crossing(1, "AB"),
    crossing(2, "AA"),
    crossing(3, ("A", ""), ("DISCONTINUED", "")),
    crossing(4, "AB", ("COMPLETED", "DISCONTINUED"), "ADVERSE EVENT"),
]


@pytest.mark.parametrize(
    ("named", "arm"), [({"TRTSEQP": "A-B", "ARM": "AB"}, "A-B"), ({"ARM": "AB"}, "AB"), ({}, "A / B")]
)
def test_with_periods_the_arm_is_the_sequence(tmp_path, named, arm):
    built = build_small(tmp_path, ONLY, adsl=[row | named for row in CROSSOVER])
    assert (built.column("ARM"), built.column("DISCTRT")) == ([arm], [2])
    assert "TRT01P, TRT02P" in built.found("clinsite.periods")[0].message


def test_a_spec_that_takes_one_period_is_warned(tmp_path):
    spec = {"Clinsite": [SHEETS["Clinsite"], ["ARM", "ADSL.TRT01P"]]}
    built = build_small(tmp_path, ONLY, spec=spec, adsl=CROSSOVER)
    assert built.column("ARM") == ["A"] and "one period's" in built.found("clinsite.periods")[0].message


def test_treatments_are_compared_period_by_period(tmp_path):
    assert facts(tmp_path, "RECEIVED", "DIFFERS", "STOPPEDBECAUSE", "STOPPEDDETAIL", adsl=CROSSOVER) == [
        ["A / B", "N", "", ""],
        ["A / A", "Y", "", ""],
        ["A", "N", "", "Period 1"],
        ["A / B", "N", "ADVERSE EVENT", "Period 2"],
    ]


@pytest.mark.parametrize(
    ("variables", "differs"),
    [
        ({"ARM": "Drug 10 mg daily", "ACTARM": "Drug 10 mg daily"}, "N"),
        ({"ARM": "Drug 10 mg daily", "ACTARM": "Placebo daily"}, "Y"),
        ({"ACTARM": "Drug 10 mg daily"}, "Unknown"),
        ({"TRT01A": "DRUG 10MG"}, "N"),
        ({"TRT01A": "Drug 1.0 mg"}, "Y"),
    ],
)
def test_like_is_compared_with_like(tmp_path, variables, differs):
    assert facts(tmp_path, "DIFFERS", adsl=[subject(1, arm="Drug 10 mg", **variables)]) == [[differs]]


@pytest.mark.parametrize(
    "arm", ["Not Treated", "Run-in Failure", "LEAD IN FAILURES", "Screened Only", "SCRNFAIL", "N/A"]
)
def test_a_pseudo_arm_is_no_arm(arm):
    assert arm_class(arm) != ArmClass.ARM


@pytest.mark.parametrize("arm", ["Renal Failure", "No Treatment", "Placebo Run-in, then Drug", "Patients", "A", "THE"])
def test_a_real_arm_is_one(arm):
    assert arm_class(arm) == ArmClass.ARM


def test_run_in_failures_are_screened_and_no_more(tmp_path):
    built = build_small(tmp_path, ONLY, dm=[person(1), person(2, "Run-in Failure"), person(3, "Screened Only", "")])
    assert built.clinsite[["ARM", "SAFPOP", "SCREEN"]].values.tolist() == [["Drug", 1, 3]]
    assert built.found("clinsite.run-in")[0].items == ("S2",) and not built.errors


def test_run_in_failures_need_not_be_in_adsl(tmp_path):
    built = build_small(tmp_path, ONLY, adsl=[subject(1)], dm=[person(1), person(2, "Run-in Failure")])
    assert built.column("SCREEN") == [2] and not built.errors


def test_an_arm_in_which_nobody_took_part_is_questioned(tmp_path):
    built = build_small(tmp_path, ONLY, dm=[person(1), person(2, "Did Not Qualify", "")])
    assert built.found("clinsite.arm-doubtful")[0].items == ("Did Not Qualify",)


def test_a_screen_failure_has_no_arm_though_a_single_arm_study_gives_it_one(tmp_path):
    adsl = [subject(1, SCRFFL="N"), subject(2, "102", SAFFL="N", ITTFL="N", SCRFFL="Y")]
    assert build_small(tmp_path, ONLY, adsl=adsl).column("ARM") == ["Active", "Screen Failure"]


@pytest.mark.parametrize(
    ("datasets", "answer"),
    [
        ({}, "Unknown"),
        ({"ts": [{"TSPARMCD": "RANDOM", "TSVAL": "Y"}]}, "Y"),
        ({"ts": [{"TSPARMCD": "RANDOM", "TSVAL": "N"}]}, "N"),
        ({"ts": [{"TSPARMCD": "TITLE", "TSVAL": "A Non-Randomized Study"}]}, "N"),
        ({"ts": [{"TSPARMCD": "TITLE", "TSVAL": "An Extension of a Randomized Study"}]}, "Unknown"),
        ({"ds": [{"USUBJID": "S1", "DSDECOD": "RANDOMIZED"}, {"USUBJID": "S2", "DSDECOD": "NOT RANDOMIZED"}]}, "Y"),
    ],
)
def test_randomized_is_said_only_on_evidence(tmp_path, datasets, answer):
    dm = [person(1), person(2, "Not Treated", "")]
    assert facts(tmp_path, "RANDOMIZED", "WHYNOT", dm=dm, **datasets)[0] == [answer, ""]
    assert facts(tmp_path, "RANDOMIZED", dm=dm, **datasets)[1] == ["N"]


@pytest.mark.parametrize(
    ("events", "from_study", "from_treatment"),
    [
        ([("ADVERSE EVENT", "TREATMENT"), ("COMPLETED", "FOLLOW-UP")], 0, 1),
        ([("COMPLETED", "BLINDED TREATMENT"), ("LOST TO FOLLOW-UP", "POST-TREATMENT FOLLOW-UP")], 1, 0),
        ([("COMPLETED", "PERIOD 1"), ("DEATH", "PERIOD 2")], 1, 1),
        ([("SCREEN FAILURE", "SCREENING"), ("COMPLETED", "TREATMENT"), ("COMPLETED STUDY", "FOLLOW-UP")], 0, 0),
        ([("WITHDRAWAL BY SUBJECT", "SCREENING"), ("COMPLETED", "TREATMENT")], 0, 0),
    ],
)
def test_ds_is_read_by_epoch(tmp_path, events, from_study, from_treatment):
    ds = [disposition(1, term, epoch, f"2024-0{month}-01") for month, (term, epoch) in enumerate(events, 1)]
    others = [disposition(2, "COMPLETED", "TREATMENT"), disposition(2, "COMPLETED", "FOLLOW-UP")]
    built = build_small(tmp_path, ONLY, dm=[person(1), person(2)], ds=[*reversed(ds), *others])
    assert (built.column("DISCSTUD"), built.column("DISCTRT")) == ([from_study], [from_treatment])


def test_a_rescreened_subject_left_once(tmp_path):
    ds = [
        disposition(1, "SCREEN FAILURE", "SCREENING", "2024-01-05"),
        disposition(1, "WITHDRAWAL BY SUBJECT", "TREATMENT", "2024-06-01"),
    ]
    left = facts(tmp_path, "LEFTON", "LEFTBECAUSE", adsl=[subject(1, EOSSTT="DISCONTINUED")], ds=ds)
    assert left == [["2024-06-01", "WITHDRAWAL BY SUBJECT"]]


@pytest.mark.parametrize(
    ("variable", "others", "printed"),
    [
        ("DCSCREEN", {}, "Too young"),
        ("NRANDRS", {}, "Too young"),
        ("XSPEC", {}, "XSPEC: Too young"),
        ("", {"co": [{"USUBJID": "S2", "COVAL": "Too young"}]}, "None found; see the subject's records in CO"),
        ("", {}, "Not recorded in the data"),
    ],
)
def test_a_reason_is_said_to_be_unrecorded_only_if_it_is(tmp_path, variable, others, printed):
    treated, failed = ({variable: reason} if variable else {} for reason in ("", "Too young"))
    adsl = [subject(1, EOSSTT="", **treated), subject(2, arm="", SAFFL="N", ITTFL="N", EOSSTT="", **failed)]
    assert facts(tmp_path, "WHYNOT", adsl=adsl, **others) == [[""], [printed]]


def test_one_adsl_of_several_studies_is_split_and_pooled(tmp_path):
    adsl = [subject(1, STUDYID="A"), subject(2, "102", STUDYID="A"), subject(1, STUDYID="B"), subject(3, STUDYID="B")]
    adae = [{"STUDYID": study, "USUBJID": "S1", "AESER": "N"} for study in "ABB"]
    dv = [{"USUBJID": "S3", "DVCAT": "MAJOR"}]
    ts = [{"STUDYID": study, "TSPARMCD": "TITLE", "TSVAL": f"Study {study}"} for study in "AB"]
    spec = {"Clinsite": [SHEETS["Clinsite"], ["STUDYID", "A"]]}
    fdf = [investigator(101), investigator(102)]
    built = build_small(tmp_path, spec=spec, fdf=fdf, adsl=adsl, adae=adae, dv=dv, ts=ts)
    assert built.clinsite[["STUDYID", "TITLE", "SITEID", "SAFPOP", "NSAE", "IMPDEV"]].values.tolist() == [
        ["A", "Study A", "101", 1, 1, 0],
        ["A", "Study A", "102", 1, 0, 0],
        ["B", "Study B", "101", 2, 2, 1],
    ]
    assert {path.parent.name for path in built.out.rglob("listings-by-site.pdf")} == {"a", "b"}
    traced = read_xlsx(built.file("traceability.xlsx"), "Records")
    assert [row["Record"] for row in traced if (row["STUDYID"], row["Variable"]) == ("B", "NSAE")] == [2, 3]
    assert built.found("data.several-studies") and not built.errors and not built.found("fdf.site-not-in-data")


def test_a_subject_of_no_study_among_several_is_an_error(tmp_path):
    adsl = [subject(1, STUDYID="A"), subject(2, STUDYID="B"), subject(3, STUDYID="")]
    assert build_small(tmp_path, ONLY, adsl=adsl).found("data.no-study")[0].items == ("S3",)


def naive_counts(study):
    """From the invented people themselves, and not from their datasets."""
    counts = defaultdict(Counter)
    row_of = {person.id: (person.site.id, person.planned_arm, person.cohort) for person in study.subjects if person.arm}
    for person in study.treated:
        counts[row_of[person.id]].update(
            SAFPOP=1, DISCSTUD=bool(person.study_reason), DISCTRT=bool(person.treatment_reason), DEATH=person.died
        )
    for event in records.adverse_events(study):
        if event["AESDTH"] != "Y":
            counts[row_of[event["USUBJID"]]]["SAE" if event["AESER"] == "Y" else "NSAE"] += 1
    for deviation in records.deviations(study):
        counts[row_of[deviation["USUBJID"]]]["IMPDEV" if deviation["DVCAT"] == "MAJOR" else "NOIMPDEV"] += 1
    return {row: counts[row] for row in row_of.values()}


@pytest.mark.parametrize("design", DESIGNS)
@settings(max_examples=4)
@given(seed=st.integers(0, 10**6), sites=st.integers(1, 3), has_adam=st.booleans())
def test_the_synthetic_study_counts_as_a_naive_derivation_does(tmp_path_factory, design, seed, sites, has_adam):
    folder, study = tmp_path_factory.mktemp(design), invent_study(sites, 40, seed, DESIGNS[design])
    for dataset in datasets_of(study):
        if dataset.name in ("DM", "DS", "EX", "AE", "DV", "TS") or (
            has_adam and dataset.name in ("ADSL", "ADAE", "ADDV")
        ):
            write_xport(dataset, folder / "data" / f"{dataset.name.lower()}.xpt", LOCKED)
    built = build(folder / "out", folder / "data", **ONLY)
    expected = defaultdict(Counter)
    for (site, arm, cohort), counts in naive_counts(study).items():
        expected[site, arm, cohort if has_adam else ""].update(counts)
    rows = {(row["SITEID"], row["ARM"], row["COHORT"]): row for row in built.clinsite.to_dict("records")}
    assert set(rows) == set(expected)
    for key, row in rows.items():
        assert row["SCREEN"] == sum(person.site.id == key[0] for person in study.subjects)
        for name in "SAFPOP", "DISCSTUD", "DISCTRT", "DEATH", "NSAE", "SAE", "IMPDEV", "NOIMPDEV":
            assert row[name] == expected[key][name], (key, name)
    assert {finding.code for finding in built.findings if finding.code.startswith("count.")} <= {"count.repeats"}


@pytest.mark.parametrize(
    ("design", "warnings"), [("crossover", {"clinsite.periods", "count.repeats"}), ("single-arm", set())]
)
def test_the_other_designs_build_whole_with_no_untrue_warning(tmp_path, design, warnings):
    assert module5("example", tmp_path, "--design", design, "--sites", 2).exit_code == 0
    inputs = [tmp_path / "data", "--spec", tmp_path / "bimo-spec.xlsx", "--fdf", tmp_path / "fdf.xlsx"]
    assert module5("bimo", *inputs, "--out", tmp_path / "out").exit_code == 0
    assert {found["code"] for found in saved_findings(tmp_path / "out") if found["severity"] != "note"} == warnings


def test_stopping_one_drug_of_two_is_not_leaving_the_study(tmp_path):
    dm = [person(1, "Zumab + Paclitaxel")]
    ds = [disposition(1, "ADVERSE EVENT", "", "2024-03-01", "PACLITAXEL"), disposition(1, "COMPLETED", "", "", "ZUMAB")]
    stopped = facts(tmp_path, "STOPPEDON", "STOPPEDBECAUSE", "LEFTBECAUSE", dm=dm, ds=ds)
    assert stopped == [["PACLITAXEL: 2024-03-01", "PACLITAXEL: ADVERSE EVENT", ""]]
