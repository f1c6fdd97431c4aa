from collections import Counter, defaultdict
from statistics import mean

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bimo.engine.options import StudyInput
from bimo.engine.spec.sheets import SHEETS
from submissions.engine.findings import Refusal
from tests.bimo.studies import build, build_small, small_study, subject
from tests.helpers import read_xlsx, write_csv

ONLY = {"only": "clinsite"}
ADSL = [subject(1), subject(2), subject(3, ITTFL="N"), subject(4, arm="Placebo"), subject(5, arm="Placebo")]
ADEFF = [{"USUBJID": f"S{n}", "AVAL": value, "CNSR": int(value > 2)} for n, value in enumerate([1, 2, 9, 4, 2], 1)]


def clinsite_sheet(*rows):
    return {"Clinsite": [SHEETS["Clinsite"], *rows]}


def endpoint(kind, **cells):
    row = {"Endpoint": "E", "Type": kind, "Dataset": "ADEFF"} | cells
    return {"Endpoints": [list(row), list(row.values())]}


def test_a_spec_with_sections_and_labels_is_read_as_it_is(tmp_path):
    headings = [
        "Section",
        "Section Description",
        "Variable Index",
        "Variable Name",
        "Variable Label",
        "Type",
        "Controlled Terms or Format",
        "Programming Note",
    ]
    notes = {
        "STUDYID": "ADaM.ADSL.STUDYID",
        "TITLE": "SDTM.TS.TSVAL when TSPARMCD=“Title”",
        "SPONCNT": 1,
        "SPONSOR": "Acme.Inc",
        "IND": 123456,
        "NDA": None,
        "DISCRT": 'ADSL.ITTFL="N"',
    }
    spec = {
        "Sheet1": [
            headings,
            *([1, "Study", n, name, "Label", "Char", "String", note] for n, (name, note) in enumerate(notes.items())),
        ]
    }
    built = build_small(tmp_path, ONLY, spec=spec, adsl=ADSL, ts=[{"TSPARMCD": "TITLE", "TSVAL": "A trial"}])
    assert built.clinsite[["STUDYID", "TITLE", "SPONCNT", "SPONSOR", "IND", "DISCTRT"]].values[0].tolist() == [
        "S1",
        "A trial",
        1,
        "Acme.Inc",
        123456,
        1,
    ]
    assert not built.errors


@pytest.mark.parametrize(
    ("row", "cell", "words"),
    [
        (["DEATH", 'ADSL when DTHFLG="Y"'], "B2", "Did you mean DTHFL"),
        (["DEATH", 'ADLS when DTHFL="Y"'], "B2", "Did you mean ADSL"),
        (["DEATH", 'ADSL when DTHFL="Y'], "B2", "not closed"),
        (["DEATH", "Subjects who died, by the listing"], "B2", "neither a number nor a dataset"),
        (["DEATHS", "0"], "A2", "Did you mean DEATH"),
        (["NSAE", "ADEFF", "AVALL"], "C2", "Did you mean AVAL"),
    ],
)
def test_a_mistake_names_its_cell(tmp_path, row, cell, words):
    [error] = build_small(tmp_path, ONLY, spec=clinsite_sheet(row), adsl=ADSL, adeff=ADEFF).errors
    assert error.startswith(f"spec.xlsx, sheet Clinsite, cell {cell}: ") and words in error


def test_a_condition_that_selects_nothing_shows_the_values_present(tmp_path):
    built = build_small(tmp_path, ONLY, spec=clinsite_sheet(["DISCSTUD", 'ADSL when EOSSTT="COMPLETE"']), adsl=ADSL)
    assert '"COMPLETED"' in built.found("condition.selects-nothing")[0].message


def test_events_count_once_per_unique_by_within_a_subject(tmp_path):
    adae = [
        {"USUBJID": usubjid, "AEDECOD": term, "AESER": "N"}
        for usubjid, term in [("S1", "Rash"), ("S1", "Rash"), ("S1", "Cough"), ("S2", "Rash")]
    ]
    built = build_small(tmp_path, ONLY, spec=clinsite_sheet(["NSAE", None, "AEDECOD"]), adsl=ADSL, adae=adae)
    assert built.column("NSAE") == [3, 0]


@pytest.mark.parametrize(
    ("spec", "safety", "efficacy", "censored"),
    [
        (endpoint("Continuous"), [4, 3], [1.5, 3], [None, None]),
        (endpoint("other", Statistic="Median", Value="aval"), [2, 3], [1.5, 3], [None, None]),
        (endpoint("Binary", Responder="AVAL >= 2"), [2 / 3, 1], [0.5, 1], [None, None]),
        (endpoint("Discrete", Responder="AVAL = 2", Statistic="number"), [1, 1], [1, 1], [None, None]),
        (endpoint("Time to event"), [2, 1], [2, 1], [1, 1]),
        (endpoint("TTE", Censor="AVAL = 1"), [2, 2], [1, 2], [1, 0]),
    ],
)
def test_each_type_of_endpoint(tmp_path, spec, safety, efficacy, censored):
    built = build_small(tmp_path, ONLY, spec=spec, adsl=ADSL, adeff=ADEFF)
    assert (built.column("TRTEFFR1"), built.column("TRTEFFR2")) == (pytest.approx(safety), pytest.approx(efficacy))
    assert built.column("CENSOR1") == censored


def test_two_records_for_a_subject_are_an_error_and_no_average(tmp_path):
    built = build_small(tmp_path, ONLY, spec=endpoint("Continuous"), adsl=ADSL, adeff=[*ADEFF, ADEFF[1]])
    assert built.found("endpoint.several-records")[0].items == ("S2",)
    assert built.column("TRTEFFR1") == [None, 3]


def test_a_missing_result_that_passes_as_a_response_is_pointed_out(tmp_path):
    built = build_small(
        tmp_path,
        ONLY,
        spec=endpoint("Binary", Responder="AVAL < 2"),
        adsl=ADSL,
        adeff=[*ADEFF[:4], ADEFF[4] | {"AVAL": ""}],
    )
    assert built.found("endpoint.missing-responds")[0].items == ("S5",)


def test_v1_has_site_effects_and_v2_the_proportions_error(tmp_path):
    study = small_study(tmp_path, spec=endpoint("Binary", Responder="AVAL > 2"), adsl=ADSL, adeff=ADEFF)
    v1, v2 = (build(tmp_path / layout, study, layout=layout, **ONLY) for layout in ("v1", "v2"))
    assert v1.clinsite.shape[1] == v2.clinsite.shape[1] == 39
    assert v1.column("TRTEFFS") == pytest.approx([(2 / 9) ** 0.5, 0.5])
    assert v2.column("TRTEFFS") == pytest.approx([(2 / 27) ** 0.5, (1 / 8) ** 0.5])
    assert v1.column("SITEEFFE") == [pytest.approx(1 / 3 - 1 / 2), None]
    assert v1.column("SITEEFFS") == [pytest.approx(((2 * 2 / 9 + 1 / 4) / 3) ** 0.5), None]


def test_a_teams_own_layout(tmp_path):
    rows = [
        ["STUDYID", "Study", "Char", ""],
        ["SITE", "Site", "Char", "SITEID"],
        ["ARM", "Arm", "Char", ""],
        ["HIGH", "High results", "Num", ""],
    ]
    layout = write_csv(tmp_path / "layout.csv", [["Variable Name", "Variable Label", "Type", "Same As"], *rows])
    built = build_small(
        tmp_path,
        ONLY | {"layout": layout},
        spec=clinsite_sheet(["HIGH", "ADEFF when AVAL > 1"]),
        adsl=ADSL,
        adeff=ADEFF,
    )
    assert built.clinsite.values.tolist() == [["S1", "101", "Active", 2], ["S1", "101", "Placebo", 2]]
    write_csv(layout, [["Variable Name", "Variable Label", "Type"], ["TOOLONGNAME", "Label", "Num"]])
    with pytest.raises(Refusal, match="cell A2"):
        build_small(tmp_path, {"layout": layout}, adsl=ADSL)


@pytest.mark.parametrize("layout", ["v1", "v3"])
def test_the_spec_that_a_build_writes_gives_the_same_package(example, tmp_path, layout):
    details = {"SPONSOR": "ADAMA.Inc", "BLA": "7"}
    first = build(
        tmp_path / "a",
        StudyInput(example / "data", example / "bimo-spec.xlsx", example / "fdf.xlsx", details=details),
        layout=layout,
    )
    second = build(
        tmp_path / "b", StudyInput(example / "data", first.file("bimo-spec.xlsx"), example / "fdf.xlsx"), layout=layout
    )
    assert not first.errors
    for name in "bimo-package.zip", "bimo-spec.xlsx":
        assert first.file(name).read_bytes() == second.file(name).read_bytes()


SUBJECTS = st.tuples(
    st.sampled_from(["1", "02", "10"]), st.sampled_from("AB"), st.sampled_from(["", "Old"]), st.sampled_from("YYN"),
    st.sampled_from("YN"),
    st.booleans(), st.lists(st.tuples(st.sampled_from("YN"), st.sampled_from("YNN")), max_size=4),
    st.none() | st.integers(-5, 5),
)  # fmt: skip


@settings(max_examples=15)
@given(st.lists(SUBJECTS, min_size=1, max_size=15), st.lists(st.sampled_from(["1", "77"]), max_size=3))
def test_counts_equal_a_naive_derivation_and_the_trace(tmp_path_factory, people, failures):
    adsl, adae, adeff = [], [["USUBJID", "AESER", "AESDTH"]], [["USUBJID", "AVAL"]]
    naive, results = defaultdict(Counter), defaultdict(list)
    for n, (site, arm, cohort, safe, itt, left, events, result) in enumerate(people):
        adsl.append(
            subject(n, site, arm, COHORT=cohort, SAFFL=safe, ITTFL=itt, EOSSTT="DISCONTINUED" if left else "COMPLETED")
        )
        adae += [[f"S{n}", *event] for event in events]
        adeff.append([f"S{n}", "." if result is None else result])
        counts = naive[site, arm, cohort]
        counts["EFFPOP"] += itt == "Y"
        if safe == "Y":
            counts.update(
                SAFPOP=1, DISCSTUD=left, NSAE=sum(serious == "N" for serious, _ in events), SAE=events.count(("Y", "N"))
            )
            results[site, arm, cohort] += [] if result is None else [result]
    dm = [["USUBJID", "SITEID"], *([f"F{n}", site] for n, site in enumerate(failures))]
    built = build_small(
        tmp_path_factory.mktemp("study"), ONLY, spec=endpoint("Continuous"), adsl=adsl, dm=dm, adae=adae, adeff=adeff
    )
    rows = {(row["SITEID"], row["ARM"], row["COHORT"]): row for row in built.clinsite.to_dict("records")}
    traced = Counter(
        (record["SITEID"], record["ARM"], record["COHORT"] or "", record["Variable"])
        for record in read_xlsx(built.file("traceability.xlsx"), "Records")
    )
    assert {key for key in rows if key[1] != "Screen Failure"} == set(naive)
    for key, row in rows.items():
        assert row["SCREEN"] == [person[0] for person in people].count(key[0]) + failures.count(key[0])
        assert row["TRTEFFR1"] == pytest.approx(mean(results[key]) if results[key] else float("nan"), nan_ok=True)
        for name in "SAFPOP", "EFFPOP", "DISCSTUD", "NSAE", "SAE":
            assert row[name] == naive[key][name] == traced[*key, name]
