"""What the listings of records print, read from the PDF as an inspector would."""

import random
import re
from dataclasses import replace

import numpy as np
import pytest

from bimo.engine.listings.choosing.columns import parse_columns
from bimo.engine.listings.printing.fitting import fitted
from bimo.engine.listings.values.cells import Filled
from bimo.engine.listings.values.units import split_unit
from bimo.engine.spec.sheets import SHEETS
from submissions.formats.pdf.drawing.fonts import Fonts
from tests.bimo.studies import build, build_small, investigator, small_study, subject
from tests.helpers import page_texts, read_xlsx

ADSL = [subject(1, TRT01A="Active")]
GLUCOSE = {"PARAMCD": "GLUC", "PARAM": "Glucose (mmol/L)", "AVAL": 5.55, "ANRLO": 3.9, "ANRHI": 6.1}
AS_COLLECTED = {"LBORRES": "100", "LBORRESU": "mg/dL"}


def of_s1(*rows):
    names = dict.fromkeys(name for row in rows for name in row)
    return [{"USUBJID": "S1"} | {name: row.get(name, "") for name in names} for row in rows]


def listed(folder, spec=None, adsl=ADSL, options=None, **datasets):
    return build_small(folder, {"only": "listings"} | (options or {}), adsl=adsl, spec=spec, **datasets)


def rows(built, number):
    """Each row on one line, however it was wrapped."""
    found = []
    for page in built.listing("101", number).split("Source: ")[:-1]:
        table = re.split(
            r"\n(?:\*[A-Z] |A range|\(analysis\) The|What stands|In one cell"
            r"|In place of|BEFORE FIRST DOSE marks|Censoring |A visit|\(assigned\) )",
            page,
        )[0]
        found += [" ".join(row.split()) for row in re.split(r"^S1 (?!listings)", table, flags=re.M)[1:]]
    return found


def with_columns(number, dataset, columns):
    return {"Listings": [SHEETS["Listings"], [number, "Records", "", dataset, "", columns]]}


@pytest.mark.parametrize(
    ("record", "printed"),
    [
        (GLUCOSE, "Glucose 5.55 mmol/L 3.9 6.1"),
        (GLUCOSE | AS_COLLECTED | {"CHG": 0.3}, "Glucose 100 mg/dL"),
        (GLUCOSE | AS_COLLECTED | {"LBORNRLO": 70, "LBORNRHI": 110}, "Glucose 100 mg/dL 70 110"),
        (GLUCOSE | AS_COLLECTED | {"ANRIND": "HIGH"}, "Glucose 100 mg/dL HIGH (analysis)"),
        (GLUCOSE | {"LBORRES": "5.55", "LBORRESU": "mmol/L", "CHG": 0.3}, "Glucose 5.55 mmol/L 3.9 6.1 0.3"),
        (GLUCOSE | {"LBORRESU": "mg/dL"}, "Glucose 5.55 mmol/L 3.9 6.1"),
        (GLUCOSE | {"AVAL": 0, "LBORRES": "0", "LBORRESU": "mg/dL"}, "Glucose 0 mg/dL"),
        (GLUCOSE | {"AVAL": "", "LBSTRESC": "<0.2", "LBSTRESU": "mmol/L"}, "Glucose <0.2 mmol/L 3.9 6.1"),
        (GLUCOSE | AS_COLLECTED | {"DTYPE": "AVERAGE"}, "Glucose 5.55 mmol/L 3.9 6.1 Derived: AVERAGE"),
        ({"PARAM": "Log Glucose", "AVAL": 1.7, "LBSTRESN": 5.55} | AS_COLLECTED, "Log Glucose 1.7"),
        ({"PARAM": "Glucose/ULN", "AVAL": 0.9, "LBTEST": "Glucose"} | AS_COLLECTED, "Glucose/ULN 0.9"),
        ({"PARAM": "Glucose", "LBSTAT": "NOT DONE", "LBREASND": "CLOTTED"}, "Glucose NOT DONE: CLOTTED"),
    ],
)
def test_a_result_keeps_to_one_family(tmp_path, record, printed):
    built = listed(tmp_path, adlb=of_s1(record))
    assert rows(built, "j.1") == [printed]
    assert not built.found("listing.mixed-units") and not built.found("listing.result-blank")


@pytest.mark.parametrize(
    ("param", "name", "unit"),
    [
        ("Glucose (mmol/L), Fasting", "Glucose, Fasting", "mmol/L"),
        ("Leukocytes [10^9/L]", "Leukocytes", "10^9/L"),
        ("Hemoglobin (fmol(Fe))", "Hemoglobin", "fmol(Fe)"),
        ("eGFR (mL/min/1.73m2)", "eGFR", "mL/min/1.73m2"),
        ("Blood Pressure (Supine) (mm Hg)", "Blood Pressure (Supine)", "mm Hg"),
        ("Creatinine, umol/L", "Creatinine", "umol/L"),
        ("Albumin/Globulin (A/G)", "Albumin/Globulin (A/G)", ""),
        ("Glucose (2 hours)", "Glucose (2 hours)", ""),
        ("ADAS-Cog(11)", "ADAS-Cog(11)", ""),
    ],
)
def test_the_unit_in_a_parameters_name(param, name, unit):
    assert split_unit(param) == (name, unit)


@pytest.mark.parametrize("seed", range(3))
def test_no_value_stands_with_another_familys_unit_or_range(tmp_path, seed):
    chance, records, expected = random.Random(seed), [], []
    families = [
        ("LBORRES", "LBORRESU", "LBORNRLO", "LBORNRHI", "mg/dL", 100),
        ("LBSTRESN", "LBSTRESU", "LBSTNRLO", "LBSTNRHI", "g/L", 300),
        ("AVAL", "AVALU", "ANRLO", "ANRHI", "mmol/L", 500),
    ]
    for n in range(60):
        record, printable = {"PARAM": f"Test{n:02} (mmol/L)", "DTYPE": chance.choice(["", "", "LOCF"])}, []
        has_result = [chance.random() < 0.5, chance.random() < 0.5]
        has_result.append(bool(record["DTYPE"]) or not has_result[1])  # else it would count as derived
        for (result, unit, low, high, unit_name, scale), is_there in zip(families, has_result, strict=True):
            limits = {low: scale, high: scale + 99} if chance.random() < 0.7 else {}
            record |= {unit: unit_name} | limits | ({result: scale + n} if is_there else {})
            printable += [[f"Test{n:02}", scale + n, unit_name, *limits.values()]] if is_there else []
        records.append(record)
        expected.append(" ".join(map(str, [*printable[-1], "Derived: LOCF"] if record["DTYPE"] else printable[0])))
    assert rows(listed(tmp_path, adlb=of_s1(*records)), "j.1") == expected


@pytest.mark.parametrize(
    ("columns", "code"),
    [
        ('PARAM="Test", AVAL="Result", LBORRESU="Unit", ANRLO="Low"', "listing.mixed-units"),
        ("PARAMCD LBORRES LBORRESU ANRLO", "listing.mixed-units"),
        ("PARAM LBORRES", "listing.mixed-units"),
        ("PARAMCD LISTED.RESULT CHG", "listing.mixed-units"),
        ("PARAM AVAL ANRLO", "listing.result-blank"),
        ("PARAM AVAL ANRLO LBORRES LBORRESU", ""),
    ],
)
def test_columns_that_would_mislead_get_a_warning(tmp_path, columns, code):
    below_limit = {"PARAMCD": "BILI", "PARAM": "Bilirubin (umol/L)", "LBORRES": "<0.2", "LBORRESU": "mg/dL"}
    adlb = of_s1(GLUCOSE | AS_COLLECTED | {"CHG": 1}, below_limit)
    built = listed(tmp_path, with_columns("j.1", "ADLB", columns), adlb=adlb)
    codes = {finding.code for finding in built.findings} & {"listing.mixed-units", "listing.result-blank"}
    assert code in codes if code else not codes


def test_columns_fall_back_for_each_record_and_imputed_dates_are_marked(tmp_path):
    adae = of_s1(
        {"AETERM": "A", "AESTDTC": "2024-01-05", "ASTDT": "2024-01-05", "AESEV": "MILD", "AEENRF": "ONGOING"},
        {"AETERM": "B", "AESTDTC": "2024-02", "ASTDT": "2024-02-01", "AETOXGR": "4"},
        {"AETERM": "C", "ASTDT": "2024-03-01", "ASTDTF": "M", "AEREL1": "RELATED", "AEREL2": "UNLIKELY"},
        {"AETERM": "D", "ASTDTM": "2024-04-01T00:00:00", "ASTTMF": "H", "AEACN1": "STOPPED", "AEACN2": "NONE"},
    )
    built = listed(tmp_path, adae=adae)
    assert rows(built, "f.1") == [
        "Active A 2024-01-05 ONGOING MILD",
        "Active B 2024-02 (2024-02-01*D) Grade 4",
        "Active C 2024-03-01*M AEREL1: RELATED; AEREL2: UNLIKELY",
        "Active D 2024-04-01 00:00:00*T AEACN1: STOPPED; AEACN2: NONE",
    ]
    assert "*M The month and day are imputed." in built.listing("101", "f.1")


def test_a_date_named_alone_is_marked_too_and_option_b_explains_it(tmp_path):
    adae = of_s1({"AETERM": "RASH", "AESTDTC": "2024", "ASTDT": "2024-01-01"})
    built = listed(tmp_path, with_columns("f.1", "ADAE", "AETERM|ASTDT"), options={"option": "b"}, adae=adae)
    text = "".join(page_texts(built.file("listings-by-site.pdf")))
    assert "RASH 2024-01-01*M" in text and "*M The month and day are imputed." in text


def test_first_dose_and_visit_fall_back(tmp_path):
    adsl = [subject(1, TRTSDT="", TRTSDTM="2024-01-15T09:00:00"), subject(2, TRTSDT="2024-01-16", TRTSDTM="")]
    visits = [("Week 4", "WEEK 4"), ("", "UNSCHEDULED 1"), ("Week 8", "WEEK 6")]
    advs = of_s1(*({"PARAM": "Pulse", "AVISIT": ours, "VISIT": theirs, "AVAL": 60} for ours, theirs in visits))
    built = listed(tmp_path, adsl=adsl, advs=advs)
    assert "2024-01-15 09:00:00" in built.listing("101", "b.1") and "2024-01-16" in built.listing("101", "b.1")
    assert rows(built, "j.1") == ["Pulse Week 4 60", "Pulse UNSCHEDULED 1 60", "Pulse Week 8 (WEEK 6) 60"]


def test_an_event_shows_the_treatment_of_its_period(tmp_path):
    adae = of_s1({"AETERM": "A", "APERIOD": 1, "TRTA": "Own"}, {"AETERM": "B", "APERIOD": 2})
    built = listed(tmp_path, adsl=[subject(1, TRT01A="First", TRT02A="Second")], adae=adae)
    assert rows(built, "f.1") == ["Own; Period 1 A", "Second; Period 2 B"]


@pytest.mark.parametrize("seed", range(6))
def test_different_records_never_print_alike_and_none_passes_for_taken(tmp_path, seed):
    chance = random.Random(seed)
    usual = {
        "tr": {"TRTEST": "Diameter", "TRORRES": "31"},
        "eg": {"EGTEST": "QT", "EGORRES": "400"},
        "cm": {"CMTRT": "WARFARIN"},
        "ae": {"AETERM": "RASH"},
        "dv": {"DVTERM": "LATE"},
    }
    datasets = {}
    for domain, record in usual.items():
        endings = chance.sample(["EVAL", "LNKID", "POS", "LEAD", "SPEC", "LAT", "METHOD", "SPID", "XQ", "ZZN"], 3)
        names = [*(domain.upper() + ending for ending in endings), chance.choice(["APERIOD", "NOVEL", "ODDFL"])]
        records = [record | {name: chance.choice(["", "1", "X", "X"]) for name in names} for _ in range(14)]
        datasets[domain] = of_s1(*(row | {f"{domain.upper()}SEQ": n} for n, row in enumerate(records)))
    for record in datasets["cm"]:
        record["CMOCCUR"], record["CMSTAT"] = chance.choice([("Y", ""), ("", ""), ("N", ""), ("", "NOT DONE")])
    built = listed(tmp_path, **datasets)
    for number in "f.1", "g.1", "h.1", "i.1", "j.1":
        assert len(set(rows(built, number))) == 14, number
    taken = [record for record in datasets["cm"] if record["CMOCCUR"] != "N" and not record["CMSTAT"]]
    assert sum(row.startswith("WARFARIN") for row in rows(built, "i.1")) == len(taken)
    assert not built.found("listing.duplicate-records") and not built.found("qc.rows")


def test_two_results_of_one_test_show_what_differs_even_in_a_supplemental_qualifier(tmp_path):
    rs = of_s1(*({"RSSEQ": n, "RSTEST": "Response", "RSORRES": result} for n, result in enumerate(["PR", "PD"])))
    qualifier = {"IDVAR": "RSSEQ", "QNAM": "CRITERIA", "QLABEL": "Rules"}
    supprs = of_s1(qualifier | {"IDVARVAL": 0, "QVAL": "RECIST"}, qualifier | {"IDVARVAL": 1, "QVAL": "Choi"})
    built = listed(tmp_path, rs=rs, supprs=supprs)
    assert rows(built, "h.1") == ["Response PR [Rules: RECIST]", "Response PD [Rules: Choi]"]


def test_identical_records_are_listed_and_named(tmp_path):
    built = listed(tmp_path, cm=of_s1({"CMTRT": "ASPIRIN"}, {"CMTRT": "IRON"}, {"CMTRT": "ASPIRIN"}))
    assert rows(built, "i.1") == ["ASPIRIN", "ASPIRIN", "IRON"]
    assert built.found("listing.duplicate-records")[0].items == ("S1 (CM record 1)", "S1 (CM record 3)")


def test_a_specs_columns_that_hide_a_difference_get_a_warning_and_still_mark_what_was_not_done(tmp_path):
    pr = of_s1(*({"PRTRT": "BIOPSY", "PRLAT": side} for side in ("LEFT", "RIGHT")), {"PRTRT": "MRI", "PROCCUR": "N"})
    built = listed(tmp_path, with_columns("i.1", "PR", "PRTRT"), pr=pr)
    [finding] = built.found("listing.records-alike")
    assert "PRLAT" in finding.message and finding.location.cell == "F2"
    assert rows(built, "i.1") == ["BIOPSY", "BIOPSY", "NOT PERFORMED: MRI"]


def test_a_wide_table_stacks_its_terms_before_it_is_split(tmp_path):
    long = "PSEUDOHYPOPARATHYROIDISM"
    record = {"AETERM": long, "AEDECOD": long, "AESTDTC": "2024-01-05T10:00", "AEENDTC": "2024-01-06T10:00"}
    more = {"AESEV": "MODERATE", "AESER": "N", "AEREL": "PROBABLE", "AEACN": "INTERRUPTED", "AEOUT": "RECOVERING"}
    text = listed(tmp_path, ae=of_s1(record | more)).listing("101", "f.1")
    assert text.count(long) == 2 and "Columns, part" not in text


@pytest.mark.parametrize(("outcome", "is_stacked"), [("NOT RECOVERED/NOT RESOLVED", True), ("FATAL", False)])
def test_dates_are_stacked_where_they_would_cramp_another_column(outcome, is_stacked):
    record = {"Subject": "01-701-1015", "Start": "2014-01-03", "End": "2014-01-11", "Outcome": outcome}
    columns = [Filled(heading, np.array([cell] * 20, dtype=object)) for heading, cell in record.items()]
    grid = fitted(columns, 230, Fonts())
    assert (len(grid.columns), grid.lines.max()) == ((3, 2) if is_stacked else (4, 1))


@pytest.mark.parametrize("option", "ab")
def test_every_page_of_a_site_names_its_investigator(tmp_path, option):
    adsl = [subject(1, "1", INVNAM="Other"), subject(2, "2", INVNAM="Dr Reed"), subject(3, "3", INVNAM="")]
    built = listed(tmp_path, adsl=adsl, options={"option": option}, fdf=[investigator("1")])
    pages = [text for text in page_texts(built.file("listings-by-site.pdf")) if "Site: " in text]
    named = {re.search(r"Site: (\d)\s+Investigator: (.*)", text).groups() for text in pages}
    assert named == {("1", "Stone, Ann"), ("2", "Dr Reed"), ("3", "not named in the FDF or the data")}


def test_only_efficacy_data_is_titled_efficacy(tmp_path):
    def parameters(*names):
        return of_s1(*({"PARAMCD": name[:3].upper(), "PARAM": name, "AVAL": 1} for name in names))

    endpoints = [["Pain", "continuous", "ADPAIN", "", "AVAL"], ["A1c", "continuous", "ADLB", 'PARAMCD="HBA"', "AVAL"]]
    built = listed(
        tmp_path,
        {"Endpoints": [SHEETS["Endpoints"], *endpoints]},
        adcssrs=parameters("Wish to be Dead"),
        adtte=parameters("Overall Survival", "Time to First Adverse Event"),
        adpain=parameters("Pain"),
        adlb=parameters("HbA1c", "Sodium"),
        adpc=parameters("Concentration"),
        qs=of_s1({"QSTEST": "Wish to be Dead", "QSORRES": "No"}),
    )
    titles = [row["Title"] for row in read_xlsx(built.file("bimo-spec.xlsx"), "Listings") if row["Number"][0] == "h"]
    assert titles == [
        "Efficacy Endpoints (ADLB)",
        "Efficacy Endpoints (ADPAIN)",
        "Analysis Data (ADCSSRS)",
        "Analysis Data (ADTTE)",
        "Assessments as Collected (QS)",
    ]
    assert rows(built, "h.1") == ["HbA1c 1"] and len(rows(built, "j.1")) == 2
    assert built.found("listing.not-listed")[0].items == ("ADPC",)


def test_the_spec_that_a_build_writes_prints_the_same_listings(tmp_path):
    study = small_study(
        tmp_path,
        adsl=ADSL,
        adlb=of_s1(GLUCOSE | AS_COLLECTED | {"LBSEQ": 1}, GLUCOSE | AS_COLLECTED | {"LBSEQ": 2}, GLUCOSE),
        adae=of_s1({"AETERM": "B", "AESTDTC": "2024-02", "AESEV": "MILD"}, {"AETERM": "A", "ASTDT": "2024-03-01"}),
    )
    first = build(tmp_path / "first", study, only="listings")
    again = build(tmp_path / "again", replace(study, spec=first.file("bimo-spec.xlsx")), only="listings")
    assert page_texts(again.file("listings-by-site.pdf")) == page_texts(first.file("listings-by-site.pdf"))
    assert not again.errors and {found.code for found in again.findings} <= {found.code for found in first.findings}


def test_separators_and_labels_keep_their_meaning():
    assert parse_columns("a|b; c=Yes/No+, d / e + f (Both)") == {"A": "", "B": "", "C": "Yes/No+", "D/E+F": "Both"}


def test_a_deviation_shows_its_grade_and_how_it_was_classed(tmp_path):
    dv = of_s1({"DVSEQ": 1, "DVTERM": "Late", "DVCAT": "VISIT", "DVSCAT": "WINDOW"})
    suppdv = of_s1({"IDVAR": "DVSEQ", "IDVARVAL": 1, "QNAM": "DVSEV", "QLABEL": "Severity", "QVAL": "MAJOR"})
    assert rows(listed(tmp_path, dv=dv, suppdv=suppdv), "g.1") == ["Active VISIT; WINDOW; MAJOR Important Late"]
