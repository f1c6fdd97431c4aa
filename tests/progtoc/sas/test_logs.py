import pytest
from hypothesis import given
from hypothesis import strategies as st

from progtoc.engine.programs.facts import Lines
from progtoc.engine.sas.log import read_sas_log
from progtoc.engine.sas.log_text import LogText
from progtoc.engine.sas.run import read_sas_source
from tests.progtoc.logs import build, log_of, read, wrote

PATH = "C:\\Studies\\a_folder_with_a_very_long_name\\and_another_that_is_long\\t_14_3_2_adverse_events_by_class.rtf"
HARD = [
    "/* WARNING: %in_comment reads old.adxx; */",
    "* don't call %starred or set old.adyy;",
    "%put can't;",
    "%silent(ds=1)",
    "%macro own; %if &x %then %do; %never %end; %from_own %mend;",
    "%macro unused; proc sql; select * from old.adzz; quit; %mend;",
    "%own",
    "MPRINT(OUTER.INNER):   create table x as select a.usubjid, b.aval from adam.adlb (where=(x in (1))) as a, "
    "a_long_lib.a_dataset_with_a_long_name b left join dictionary.columns c on a.x = c.x;",
    "title '%quoted'; x = %sysfunc(today()); %let lib = sdtm;",
    "proc sql; create table y as select * from (select * from &lib..dm) join adam.absent; quit;",
    "ERROR: File ADAM.ABSENT.DATA does not exist.",
    "%typo",
    "WARNING: Apparent invocation of macro TYPO not resolved.",
    "proc mixed data=adam.adeff; run;",
    *map(read, ["WORK.X", "SASHELP.CLASS", "ANYLIB.SUPPAE"]),
    "NOTE: View ADAM.ADVIEW.VIEW used (Total process time):",
    wrote("QC.RESULT"),
    read("QC.RESULT"),
    f"NOTE: Writing RTF Body file: {PATH}",
]


def summary(text):
    facts = read_sas_log(LogText("a.log", text), "tabnum", {})
    faults = [each.text for each in facts.errors + facts.warnings]
    return list(facts.inputs), list(facts.writes), list(facts.files), sorted(set(facts.macros) - facts.defined), faults


def test_only_what_really_ran_counts():
    assert summary(log_of(HARD)) == (
        ["ADEFF", "ADLB", "ADVIEW", "A_DATASET_WITH_A_LONG_NAME", "DM", "SUPPAE"],
        ["QC.RESULT"],
        ["t_14_3_2_adverse_events_by_class.rtf"],
        ["FROM_OWN", "INNER", "OUTER", "SILENT"],
        [HARD[10], HARD[12]],
    )


@given(st.integers(64, 140), st.integers(1, 30), st.sampled_from(["\f", ""]), st.booleans())
def test_wrapping_paging_and_an_earlier_run_change_nothing(width, page, form_feed, is_appended):
    earlier = log_of(["%old", read("OLD.DATA"), "ERROR: Earlier."], width, page, form_feed) * is_appended
    text = earlier + log_of(HARD, width, page, form_feed)
    assert summary(text) == summary(log_of(HARD))
    facts = read_sas_log(LogText("a.log", text), "tabnum", {})
    for evidence in [*facts.reads.values(), *facts.macros.values(), *facts.errors]:
        assert evidence.text.split()[:2] == text.split("\n")[evidence.line - 1].split()[:2]


PIECES = """%macro %mend %do %end %if %then %let tabnum= ; ' " /* */ * ( ) a.b &x %m set proc from ods file="""
PIECES += " \n"


@given(st.lists(st.sampled_from(PIECES.split(" ")), max_size=40))
def test_no_code_stops_the_reader(pieces):
    code = "data lib.first; run;\n" + " ".join(pieces)
    assert "LIB.FIRST" in read_sas_source(Lines("a.sas", code), "tabnum", {}).writes
    assert "LIB.FIRST" in read_sas_log(LogText("a.log", log_of(code.split("\n"))), "tabnum", {}).writes


def test_a_studio_log_run_twice_counts_its_last_submission():
    runs = (
        f"1    OPTIONS NONOTES NOSTIMER NOSOURCE;\n72   %_eg_hidenotes; %{name};\n{read(f'A.{name}')}\n"
        for name in ("ONE", "TWO")
    )
    assert summary("".join(runs)) == (["TWO"], [], [], ["TWO"], [])


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_log_is_read_in_any_encoding(tmp_path, encoding):
    log = log_of(["* Müller;", read("A.DM"), wrote("B.ADSL")]).replace("\n", "\r\n").encode(encoding)
    assert build(tmp_path, {"programs/ADSL.SAS": "run;", "logs/adsl_log.txt": log}).rows() == [
        ("Create Dataset: ADSL", "DM", "")
    ]


GOOD = log_of([read("A.AE"), "%put done;"])


@pytest.mark.parametrize(
    ("log", "row", "code"),
    [
        (GOOD.replace("done", "\0").encode(), ("AE", "Log"), ""),
        (GOOD.encode("utf-16")[:-3], ("AE", "Partial log"), "text.latin-1 log.cut-off"),
        (b"{\\rtf1 " + GOOD.encode(), ("DM", "Source"), "progtoc.not-text"),
        (bytes(range(256)), ("DM", "Source"), "progtoc.not-text"),
        (b"", ("DM", "Source"), "input.empty"),
    ],
    ids=["a stray NUL", "cut off", "RTF", "binary", "empty"],
)
def test_a_damaged_log_is_read_or_named(tmp_path, log, row, code):
    built = build(tmp_path, {"programs/a.sas": "data b.adsl; set a.dm;", "logs/a.log": log})
    assert built.rows("Input Dataset", "Read From") == [row]
    assert [each.code for each in built.findings if each.location.file == "a.log"] == code.split()


def test_a_log_in_german_falls_back_on_the_source(tmp_path):
    log = "1  data b.adsl;\nHINWEIS: Es wurden 5 Beobachtungen gelesen.\nHINWEIS: Verwendet wurde: DATA\n"
    built = build(tmp_path, {"programs/adsl.sas": "data b.adsl; set a.dm (in=x) end=e.f; run;", "logs/adsl.log": log})
    assert built.rows("Input Dataset", "Read From") == [("DM", "Source")] and built.items("log.language") == [
        "adsl.log"
    ]


# Model-labelled, by reading each log: its inputs, its outputs, its global macros, and whether it has ERROR lines.
USUAL = (
    "ASSERT_CONTINUE ASSERT_DEPEND UTIL_ACCESS_TEST_DATA UTIL_AXIS_ORDER UTIL_COUNT_UNIQUE_VALUES "
    "UTIL_DELETE_DSETS UTIL_GET_VAR_MIN_MAX UTIL_LABELS_FROM_VAR UTIL_VALUE_FORMAT "
)
BOXES, LINES = "UTIL_BOXPLOT_BLOCK_RANGES UTIL_PROC_TEMPLATE ", "UTIL_GET_REFERENCE_LINES "
LAST = USUAL + BOXES + "DERIVE_LASTMINMAX_MEASURE "
PLOTS = ["815.pdf", "816.pdf"], ["815.pdf", "817.pdf"]
PUBLIC = {
    "WPCT-F.07.01": ("ADVS", PLOTS[0], USUAL + BOXES + LINES, False),
    "WPCT-F.07.01-sas92-QCshewhart": (
        "ADVS",
        PLOTS[0],
        USUAL + LINES + "OBSOLETE_ANNOTATE_OUTLIERS OBSOLETE_PREP_SHEWHART_DATA",
        False,
    ),
    "WPCT-F.07.02": ("ADVS", PLOTS[0], USUAL + BOXES, False),
    "WPCT-F.07.03": ("ADVS", PLOTS[1], USUAL + BOXES + LINES, False),
    "WPCT-F.07.06": ("ADVS", PLOTS[1], LAST + LINES + "ASSERT_VAR_NONMISSING", False),
    "WPCT-F.07.07": ("ADVS", PLOTS[1], LAST + "ASSERT_UNIQUE_KEYS ASSERT_VAR_NONMISSING", False),
    "WPCT-F.07.08": ("ADVS", PLOTS[1], LAST + LINES, False),
    "test_assert_depend": ("", ["CSS_PASSFAIL"], "UTIL_PASSFAIL", True),
    "test_assert_dset_exist": ("", ["CSS_PASSFAIL", "OR"], "UTIL_PASSFAIL", True),
    "sas-log-extractor-demo": ("", [""], "", False),
    "DISPOSITION LOG_FDA DATA": (
        "DM, DS, EX",
        [".xls"],
        "CHK_DM_SUBJ_GT0 CHK_VAR DISPOSITION_CHECK DISPOSITION_CHECK_OUT ERROR_SUMMARY GROUP_SUBSET_PP "
        "GROUP_SUBSET_XLS_OUT",
        False,
    ),
    "mysdd_ae_meddra_w_flag_generation_v1": (
        "AE, DM, DME, EX, MDHIER_14_1",
        ["MedDRA at a Glance Error Summary.xls"],
        "CHK_DM_SUBJ_GT0 CHK_VAR ERROR_SUMMARY LOG_MSG MARKUP RPT_SETUP SETUP STYLES UT_SASLOGCHECK WB "
        "XML_INIT XML_TAG_DEF",
        False,
    ),
    "adsl": ("", [""], "", False),
    "risk_diff": ("", [""], "", False),
}


@pytest.mark.parametrize("name", PUBLIC)
def test_public_logs(reference, tmp_path, name):
    inputs, outputs, macros, has_errors = PUBLIC[name]
    [log] = (reference / "logs").rglob(f"{name}.log")
    built = build(tmp_path, {f"programs/{name}.{'R' if 'logrx' in str(log) else 'sas'}": ";"}, logs=log)
    assert all(row[0].endswith(output) for row, output in zip(built.rows(), outputs, strict=True))
    assert {row[1:] for row in built.rows()} == {(inputs, ", ".join(sorted(macros.split())))}
    assert bool(built.items("log.error")) == has_errors and not built.items("log.cut-off")
    assert ("ERROR_SUMMARY" in built.items("progtoc.macro-doubtful")) == name.startswith("DISPOSITION")
