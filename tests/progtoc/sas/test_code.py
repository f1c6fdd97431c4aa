"""Programs and logs as teams write them. Each case gives the outputs, inputs and macros that it should show."""

import time

import pytest

from progtoc.engine.programs.facts import Lines
from progtoc.engine.r.source import read_r_source
from progtoc.engine.sas.log import read_sas_log
from progtoc.engine.sas.log_text import LogText
from progtoc.engine.sas.run import read_sas_source
from tests.progtoc.logs import build, log_of, read, wrote

SAS = {
    "subquery, comma": ("proc sql; select * from (select a.x from l.a a) as s, l.b b where s.x, b.y;", "", "A B"),
    "join, comma": ("proc sql; select * from l.a left join l.b(where=(x)) on a.x = max(b.x, b.y), l.c;", "", "A B C"),
    "union": ("proc sql; create view v as (select * from l.a) union (select * from l.b) order by a.x, b.y;", "", "A B"),
    "sql update": ("proc sql; update t set x = (select b.x from l.b b where b.id = t.id) where t.y;", "", "B"),
    "substring": ("proc sql; select substring(a.x from a.n), a.y from l.a a;", "", "A"),
    "pass-through": ("proc sql; select * from connection to db (select * from s.t where (u)), l.a;", "", "A"),
    "cut query": ("%macro m; proc sql; select a %if &x %then %do; , b %end; from l.a; %mend; %m", "", "A"),
    "hash": ("data x; declare hash h(dataset: 'l.a(keep=x)'); set l.b l.c(in=c) end=last;", "", "A B C"),
    "compare": ("proc compare base=l.a compare=l.b; proc append base=l.c data=x;", "C", "A B"),
    "variable": ("%let in = l.a l.b; %let p = tmp_; data x; set &in &p.c &lib..d;", "", "A B D"),
    "in place": ("data l.a; set l.a; run; data l.b; set x; run; proc sort data=l.b;", "A B", "A"),
    "parameters": (
        '%macro t(tabnum, ds=l.a); proc freq data=&ds; ods rtf file="&out/t&tabnum..rtf"; %mend;'
        "%t(14.1) %t(14.2, ds=l.b(where=(x in (1, 2))));",
        "14.1 14.2 t14.1.rtf t14.2.rtf",
        "A B",
    ),
    "set later": ("%macro m; data x; set l.&d; %mend; %let d = a; %m %let d = b; %m", "", "A B"),
    "unknown": (
        "%let d = a; %if &x %then %let d = b; data x; set l.&d; %let i = 1; %do i = 2 %to 3; set l.c&i;",
        "",
        "",
    ),
    "put": ("%put set l.a; %put &x data l.b; data x; left = a.b; length from $1.;", "", ""),
    "recursion": ("%macro m(n); data x; set l.a; %m(&n&n) %m(&n) %mend; %m(1)", "", "A"),
}
LOGS = {
    "no run statement": (["data l.a; set x;", "proc sort data=l.a;", wrote("L.A"), read("L.A")], "A", ""),
    "the same, printed": (["MPRINT(M):   data l.a;", "MPRINT(M):   proc sort data=l.a;", wrote("L.A")], "A", ""),
    "empty": (["NOTE: No observations in data set L.A."], "", "A"),
    "no note of it": ([wrote("WORK.X"), "data x; set l.a point=n; run;", "MPRINT(M):   set l.b key=k;"], "", "A B"),
    "notes off": ([wrote("WORK.X"), "options NONOTES;", "data l.a; set l.b; run;"], "A", "B"),
    "two librefs": (
        [
            "NOTE: Libref OUT refers to the same physical library as ADAM.",
            "NOTE: Libref TMP refers to the same physical library as WORK.",
            *[wrote("OUT.A"), read("ADAM.A"), wrote("TMP.B"), "proc sql; select * from adam.a, tmp.b;"],
        ],
        "A",
        "",
    ),
    "a libref moved": (
        [
            "NOTE: Libref OUT refers to the same physical library as ADAM.",
            *(f"NOTE: Libref OUT was successfully assigned as follows: Physical Name: /{n}" for n in ("adam", "qc")),
            *[wrote("OUT.A"), read("ADAM.A")],
        ],
        "A",
        "A",
    ),
    "libref from elsewhere": ([wrote("WORK.T"), "proc sql; select * from &lib..dm, &tmp..t;"], "", "DM"),
    "query around a macro": (["MPRINT(A):   select", "MPRINT(B):   x, y", "MPRINT(A):   from l.a;"], "", "A"),
    "mlogic": (["MLOGIC(T):  Parameter TABNUM has value 14.2.1"], "14.2.1", ""),
    "enterprise guide": (
        [
            ";*';*\";*/;quit;run;",
            "%LET _CLIENTPROJECTPATH='C:\\it''s.egp';",
            "ODS PDF(ID=EGPDF) FILE=EGPDF;",
            "NOTE: ODS PDF(EGPDF) printed 1 page to /saswork/#LN00012.pdf.",
            "proc sql; select * from l.a;",
        ],
        "",
        "A",
    ),
    "remote": (
        ["x;", read("L.A"), "NOTE: Remote signon to S commencing.", "NOTE: Copyright (c) 2016", read("L.B")],
        "",
        "A B",
    ),
    "printto": (
        [line for name in "AB" for line in ["NOTE: PROCEDURE PRINTTO used", "%setup;", read(f"L.{name}")]],
        "",
        "B",
    ),
}


def shown(facts):
    made = [*(name.rpartition(".")[2] for name in facts.writes), *facts.files, *facts.numbers]
    return " ".join(sorted(made)), " ".join(facts.inputs)


def from_log(text):
    return read_sas_log(LogText("a.log", text), "tabnum", {})


@pytest.mark.parametrize("name", SAS)
def test_sas_programs(name):
    facts = read_sas_source(Lines("a.sas", SAS[name][0]), "tabnum", {})
    assert shown(facts) == SAS[name][1:] and bool(facts.unresolved) == (name == "unknown")


@pytest.mark.parametrize("width", [64, 256])
@pytest.mark.parametrize("name", LOGS)
def test_logs(name, width):
    assert shown(from_log(log_of(LOGS[name][0], width, page=3))) == LOGS[name][1:]


def test_a_printed_query_goes_on_after_a_line_that_begins_with_a_number():
    assert list(from_log("MPRINT(M):   create table x as select a, \n10 as b from l.a;\n").inputs) == ["A"]


@pytest.mark.parametrize("shift", range(16))
def test_lines_cut_in_mid_word(shift):
    def cut(first, text, indent):
        first, room = first + text, 64 - len(indent)
        return "\n".join([first[:64], *(indent + first[n : n + room] for n in range(64, len(first), room))])

    pad, path = "x" * shift, "/studies/abc 123/production/tables/outputs/final/t_14_3_2_events.rtf"
    log = [
        *(cut("NOTE: ", read(f"{pad}WORK_LIBRARY.DATASET_{n}")[6:], " " * 6) for n in range(4)),
        cut("1          ", f"proc sql; create table a{pad} as select * from adam.adverse_events;", "1        ! "),
        cut("2          ", f"%let population = safety{pad}; quit; run; %summarize_events(a=1);", "2        ! "),
        cut("3          ", f'ods rtf file="/{pad}{path}";', "3        ! "),
        cut("NOTE: ", f"Writing RTF Body file: /{pad}{path}", " " * 6),
        cut("MPRINT(M):   ", f"select usubjid{pad}, paramcd from adam.laboratory_results where x;", ""),
        "4          proc mixed data=adam.last;",
    ]
    facts = from_log("\n".join(log))
    inputs = "ADVERSE_EVENTS DATASET_0 DATASET_1 DATASET_2 DATASET_3 LABORATORY_RESULTS LAST"
    assert shown(facts) == ("t_14_3_2_events.rtf", inputs) and set(facts.macros) == {"M", "SUMMARIZE_EVENTS"}
    assert facts.inputs["LAST"].text == log[-1]


@pytest.mark.parametrize("piece", ["%if ", "set a.b ", "%a(", '"a;\n', "%let a=&a&a.b;", "%macro a; %a %a %mend; %a"])
def test_a_very_long_line_is_read_quickly(piece):
    text, start = piece * (60_000 // len(piece)), time.process_time()
    read_sas_source(Lines("a.sas", text), "tabnum", {})
    read_r_source(Lines("a.R", text), "tabnum")
    assert time.process_time() - start < 2


def test_without_mprint_the_library_tells_what_a_macro_queried(tmp_path):
    macro = (
        "%macro n(ds); proc sql; select * from &ds, adam.adsl; %if &x %then %do; select * from adam.no; %end; %mend;"
    )
    files = {"macros/n.sas": macro, "programs/a.sas": "%n(adam.adae)", "programs/b.sas": "%n(adam.adlb)"}
    built = build(tmp_path, files | {"logs/a.log": ["%n(adam.adae)", wrote("WORK.X")]})
    assert built.rows("Input Dataset", "Read From") == [("ADAE, ADSL", "Log"), ("ADLB, ADSL", "Source")]


def test_a_numbered_output_is_not_listed_again_by_its_file(tmp_path):
    code = '%let tabnum=14.1; ods excel file="check.xlsx"; ods rtf file="ae.rtf"; ods pdf file="AE.pdf";'
    assert build(tmp_path, {"programs/t.sas": code}).rows("Output Name") == [
        ("Create Table: 14.1",),
        ("Create Table: check.xlsx",),
    ]


def test_a_french_log_is_recognized_and_keeps_its_errors(tmp_path):
    log = (
        "1  data b.adsl;\nNOTE: 5 observations copiées de A.DM.\nNOTE: La table B.ADSL a 5 observations.\nERREUR: Non."
    )
    built = build(tmp_path, {"programs/adsl.sas": "data b.adsl; set a.dm; run;", "logs/adsl.log": log})
    assert built.rows("Input Dataset", "Read From") == [("DM", "Source")]
    assert built.items("log.language") and built.items("log.error") == ["line 4: ERREUR: Non"]


def test_sas_and_r_programs_of_one_name_get_their_own_logs(tmp_path):
    files = {"programs/a.sas": "run;", "programs/a.R": "1", "logs/a.log": [read("L.DM")]}
    built = build(tmp_path, files | {"logs/a.Rout": "R version 4.3.1\n> 1"}, software=True)
    assert built.rows("Software", "Input Dataset") == [("R 4.3.1", ""), ("", "DM")]
