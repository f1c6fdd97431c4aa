import pytest
from hypothesis import given
from hypothesis import strategies as st

from bimo.engine.spec.sheets import SHEETS
from bimo.engine.study.phrases import Importance, importance_of, shipped
from tests.bimo.studies import build_small, subject
from tests.helpers import read_xlsx

ONLY = {"only": "clinsite"}
GRADES = {
    Importance.IMPORTANT: [
        "Critical",
        "MAJOR PROTOCOL DEVIATION",
        "Major - consent",
        "Important: Yes",
        "Major/Critical",
    ],
    Importance.NOT_IMPORTANT: [
        "Non - Important",
        "Not an important deviation",
        "Less Important",
        "unimportant",
        "Major: No",
        "MINOR (visit window)",
        "Minor - major surgery not reported",
    ],
    Importance.UNKNOWN: ["", "Major surgery", "Major/Minor", "Potentially important", "Not minor", "TBD", "No"],
}


def deviations(*grades, variable="DVCAT"):
    return [{"USUBJID": "S1", "DVSEQ": n, variable: grade} for n, grade in enumerate(grades, 1)]


def qualifiers(name, label, **by_sequence):
    common = {"USUBJID": "S1", "IDVAR": "DVSEQ", "QNAM": name, "QLABEL": label}
    return [common | {"IDVARVAL": key[1:], "QVAL": value} for key, value in by_sequence.items()]


def counts(built):
    return built.column("IMPDEV") + built.column("NOIMPDEV")


@pytest.mark.parametrize(("grade", "meaning"), [(grade, key) for key, grades in GRADES.items() for grade in grades])
def test_grades_are_whole_phrases(grade, meaning):
    assert importance_of(grade) == meaning


@given(
    st.sampled_from(["non", "not", "not an", "no", "less"]),
    st.sampled_from([" ", "-", " - ", "_", "  ", " – ", "/", ": "]),
    st.sampled_from(["major", "important", "critical"]),
    st.sampled_from(["", " deviation", " PD", "."]),
    st.sampled_from([str.upper, str.lower, str.title]),
)
def test_a_denied_grade_is_never_important(negation, between, grade, ending, case):
    assert importance_of(case(f"{negation}{between}{grade}{ending}")) == Importance.NOT_IMPORTANT


@pytest.mark.parametrize(
    "datasets",
    [
        {"dv": deviations("MAJOR", "MINOR", "MINOR", variable="DVSCAT")},
        {
            "dv": deviations("A", "B", "C"),
            "suppdv": qualifiers("DVSEV", "Severity", n1="Major", n2="Minor", n3="Minor"),
        },
        {"dv": deviations("A", "B", "C"), "suppdv": qualifiers("PD1", "Important Deviation?", n1="Yes")},
        {"dv": deviations("A", "B", "C"), "suppdv": qualifiers("PD1", "Minor (Y/N)", n1="N", n2="Y", n3="Y")},
        {"addv": deviations("Y", "", "", variable="IPDFL")},
    ],
)
def test_the_grade_is_found_where_the_study_keeps_it(tmp_path, datasets):
    assert counts(build_small(tmp_path, ONLY, adsl=[subject(1)], **datasets)) == [1, 2]


def test_a_flag_of_something_else_grades_nothing(tmp_path):
    suppdv = qualifiers("DVIMP", "Impact on Safety", n1="Y")
    built = build_small(tmp_path, ONLY, adsl=[subject(1)], dv=deviations("CONSENT"), suppdv=suppdv)
    assert counts(built) == [None, None]
    assert any("not known as grades: CONSENT" in found.remedy for found in built.found("clinsite.no-source"))


def test_an_unknown_grade_counts_in_neither_and_each_value_is_shown_with_its_class(tmp_path):
    built = build_small(tmp_path, ONLY, adsl=[subject(1)], dv=deviations("Major", "Minor", "Minor", "Pending", ""))
    assert counts(built) == [1, 2]
    assert built.found("data.deviation-ungraded")[0].items == ("“Pending” (S1)", "blank (S1)")
    classes = [row for row in read_xlsx(built.file("traceability.xlsx"), "Classes") if row["Source"] == "DV.DVCAT"]
    assert [(row["Value"], row["Class"], row["Count"]) for row in classes] == [
        ("Major", "Important", 1),
        ("Minor", "Not important", 2),
        (None, "Unknown", 1),
        ("Pending", "Unknown", 1),
    ]


def test_two_grades_that_disagree_are_both_given(tmp_path):
    suppdv = qualifiers("DVIMP", "Important", n1="N", n2="N")
    built = build_small(tmp_path, ONLY, adsl=[subject(1)], dv=deviations("Major", "Minor"), suppdv=suppdv)
    assert counts(built) == [1, 1]
    assert built.found("count.grades-differ")[0].items == ("“Major; DVIMP=N” (S1)",)


def test_a_specs_own_rule_that_counts_a_denied_grade_is_questioned(tmp_path):
    spec = {"Clinsite": [SHEETS["Clinsite"], ["IMPDEV", 'DV when DVCAT contains "Important"']]}
    built = build_small(tmp_path, ONLY, spec=spec, adsl=[subject(1)], dv=deviations("Important", "Less Important"))
    assert built.found("count.grades-differ")[0].items == ("“Less Important” (S1)",)


def test_a_former_default_in_a_stored_spec_stands_for_todays(tmp_path):
    important = shipped("rules.toml")["former"]["important"]
    rows = [["IMPDEV", f"DV when {important}"], ["NOIMPDEV", f"DV when not ({important})"]]
    spec = {"Clinsite": [SHEETS["Clinsite"], *rows]}
    built = build_small(tmp_path, ONLY, spec=spec, adsl=[subject(1)], dv=deviations("Critical", "Non - Important"))
    assert counts(built) == [1, 1] and not built.found("count.grades-differ")
