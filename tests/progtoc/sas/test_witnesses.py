"""A program and its log as two witnesses."""

import os
import re
from datetime import UTC, datetime

import pytest

from progtoc.engine.build import build_progtoc
from progtoc.engine.programs.facts import Lines
from progtoc.engine.sas.coverage import coverage_of
from progtoc.engine.sas.log_text import LogText
from tests.helpers import with_code
from tests.progtoc.logs import build, log_of, read, write

PROGRAM = [
    "/* Ages, by Müller */",
    "%setup(study=xyz);",
    "data pop;",
    "\tset adam.adsl (keep=usubjid age sex race ethnic country siteid trt01p trt01a saffl ittfl); * it's all;",
    "  where age ≥ 18 and unit = 'µg';",
    "run;",
    "proc means data=pop; var age; run;",
    'ods rtf file="t_age.rtf";',
]
STUDIO = ["OPTIONS NONOTES NOSTIMER NOSOURCE NOSYNTAXCHECK;"]
GUIDE = [
    ";*';*\";*/;quit;run;",
    "%LET _CLIENTTASKLABEL='Program';",
    "ODS _ALL_ CLOSE;",
    "ODS HTML(ID=EGHTML) FILE=EGHTML;",
]
IMPORTED = ["/" + "*" * 60, "*   PRODUCT:   SAS", "*" * 60 + "/", "data WORK.A;", "infile 'a.csv';", "run;"]
SORTED = "NOTE: PROCEDURE SORT used (Total process time):\n"
REDIRECTED = "NOTE: PROCEDURE PRINTTO used (Total process time):\n"


def coverage(program, log):
    return coverage_of(Lines("a.sas", "\n".join(program)), LogText("a.log", log), False)


@pytest.mark.parametrize("layout", [{}, {"width": 64, "page": 3}])
@pytest.mark.parametrize(
    "echo",
    [
        PROGRAM,
        STUDIO + PROGRAM + STUDIO,
        GUIDE + PROGRAM + GUIDE,
        [line.encode("ascii", "replace").decode() for line in PROGRAM],
        [line.encode().decode("cp1252") for line in PROGRAM],
        [line[:70] for line in PROGRAM],
        [*PROGRAM[:6], *IMPORTED, *PROGRAM[6:]],
        ["* An older comment;", *PROGRAM[1:]],
    ],
)
def test_the_same_code_however_it_is_echoed(echo, layout):
    found = coverage(PROGRAM, log_of(echo, **layout))
    assert (found.differences, found.hidden) == ([], [])


@pytest.mark.parametrize(
    ("program", "quoted"),
    [
        ([line.replace("ittfl", "effl") for line in PROGRAM], "line 4 is .*effl.* log has .*ittfl"),
        ([line.replace("t_age", "t_old") for line in PROGRAM], "t_old.* log has .*t_age"),
        ([line.replace("xyz", "abc") for line in PROGRAM], "abc.* log has .*xyz"),
        ([*PROGRAM[:3], "if age > 65;", *PROGRAM[3:]], "age > 65.* log has nothing"),
        ([*PROGRAM[:6], "/*", PROGRAM[6], "*/", PROGRAM[7]], "has nothing where the log has “proc means"),
        (["data other; set adam.adlb; run;"], "adlb.* log has “data pop"),
    ],
)
def test_changed_code_is_quoted_from_both(program, quoted):
    [difference] = coverage(program, log_of(PROGRAM)).differences
    assert re.search(quoted, difference)


@pytest.mark.parametrize("around", [[], ["libname adam '/adam';"]])
@pytest.mark.parametrize("is_last", [False, True])
def test_a_changed_call_at_either_end_of_a_session_log(around, is_last):
    old, new = ([*around, call] if is_last else [call, *around] for call in ("%report(advs)", "%report(adlb)"))
    found = coverage(new, log_of(STUDIO + old + STUDIO).partition("\n")[2])
    assert len(found.differences) == 1 and found.hidden == []


def test_data_lines_are_not_echoed():
    program = ["data arms;", "infile datalines;", "input arm $;", "datalines;", "Placebo arm", ";", "proc print;"]
    found = coverage(program, log_of([*program[:4], *program[5:]]))
    assert (found.differences, found.hidden) == ([], [])


def test_the_public_logs_agree_with_their_own_echo(reference):
    for path in (path for path in (reference / "logs").rglob("*.log") if "logrx" not in str(path)):
        log = LogText(path.name, path.read_text(encoding="latin-1"))
        lines = re.findall(r"\n\d+(?: *(!)(?!\+)|  +(?![ +!]))(.*)", log.text)
        program = "".join(text if goes_on else f"\n{text}" for goes_on, text in lines)
        assert coverage_of(Lines("a.sas", program), log, False).differences == [], path.name


def test_code_around_printto_is_read_from_source(tmp_path):
    program = [
        "%setup; data pop; set adam.adsl; run;",
        '%let name = ages; proc printto log="/logs/&name..log" print="t_age.lst"; run;',
        "proc sort data=adam.advs out=vs; run;",
        "proc printto; run;",
        "proc print data=adam.adae; run;",
    ]
    log = f"{REDIRECTED}3    {program[2]}\n{read('ADAM.ADVS')}\n{SORTED}4    {program[3]}\n"
    files = {"programs/t.sas": "\n".join(program), "logs/ages.log": log, "macros/setup.sas": "%macro setup; %mend;"}
    built = build(tmp_path, files)
    assert built.rows() == [("Create Table: t_age.lst", "ADAE, ADSL, ADVS", "SETUP")]
    assert built.rows("Read From") == [("Log and source",)]
    assert not [finding for finding in built.findings if finding.severity != "note"]
    assert "not in the log] proc print" in (built.out / "pages/rows.json").read_text(encoding="utf-8")


def test_printto_pairs_a_dated_log_but_not_that_of_another_program(tmp_path):
    files = {"programs/a.sas": 'proc printto log="ages_&today..log";', "logs/ages_20240506.log": [read("L.A")]}
    files |= {"programs/b.sas": "run;", "programs/c.sas": 'proc printto log="b.log";', "logs/b.log": [read("L.B")]}
    assert build(tmp_path, files).rows("Input Dataset") == [("A",), ("B",), ("",)]


def test_a_program_that_another_ran_gives_its_queries(tmp_path):
    files = {"programs/t.sas": "proc sql; select * from adam.adsl;", "logs/t.log": ['%include "/p/t.sas";']}
    assert build(tmp_path, files).rows("Input Dataset", "Read From") == [("ADSL", "Log and source")]


def test_a_log_with_a_space_before_each_line():
    assert "\nNOTE: There" in LogText("a.log", f" 1    data a;\n {read('A.B')}\n").text


JUNE, HOUR = datetime(2024, 6, 1, tzinfo=UTC).timestamp(), 3600
MAY = datetime(2024, 5, 6, 12, tzinfo=UTC).timestamp()  # as the log's page headers say


@pytest.mark.parametrize(
    ("times", "codes"),
    [
        ({"t.sas": JUNE, "t.log": MAY, "t.rtf": MAY}, ["log-older", "output-older"]),
        ({"t.sas": JUNE, "t.log": JUNE + 99 * HOUR, "t.rtf": JUNE}, ["log-older"]),
        ({"t.sas": JUNE, "t.log": JUNE - 600, "t.rtf": JUNE}, []),
        ({"t.sas": JUNE, "a.sas": JUNE, "b.sas": JUNE, "t.log": MAY, "t.rtf": MAY}, []),
        ({"t.sas": MAY - HOUR, "t.log": MAY, "t.rtf": MAY}, []),
    ],
    ids=["saved later", "by the log's own date", "copied together", "a copied folder", "in order"],
)
def test_times(tmp_path, times, codes):
    code = 'ods rtf file="t.rtf";'
    write(tmp_path / "p", dict.fromkeys(times, "run;") | {"t.sas": code, "t.log": log_of([code], page=9)})
    for name, time in times.items():
        os.utime(tmp_path / "p" / name, (time, time))
    findings = build_progtoc(tmp_path / "p", tmp_path / "out").findings
    assert [name for name in ("log-older", "output-older") if with_code(findings, f"progtoc.{name}")] == codes


def test_sdtm_programs_have_their_class(tmp_path):
    programs = {
        "dm.sas": "data sdtm.dm out.suppdm sdtm.xp; set raw.demog;",
        "ae.R": 'haven::write_xpt(ae, "ae.xpt")',
        "eff.sas": "data out.efficacy; set in.adsl;",
        "t_lb.sas": "data qc.lb; ods rtf file='t.rtf';",
    }
    built = build(tmp_path, {f"programs/{name}": code for name, code in programs.items()})
    assert [kind for (kind,) in built.rows("Class")] == [*["SDTM"] * 4, "ADaM", "Table", "Table"]
