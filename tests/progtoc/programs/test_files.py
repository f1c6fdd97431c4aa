"""The files that a program writes, and those that it includes."""

import pytest

from progtoc.engine.programs.facts import Lines
from progtoc.engine.sas.log import read_sas_log
from progtoc.engine.sas.log_text import LogText
from progtoc.engine.sas.run import read_sas_source
from tests.progtoc.logs import build, log_of

CODE = {
    "ods html path='out' body='a.html' contents='toc.html'; ods html5 file='b.htm';": "a.html b.htm",
    "ods listing file='/o/a.lst'; ods csvall file='b.csv'; ods listing close;": "a.lst b.csv",
    "proc printto log='a.txt' print='b.l01' new; run; proc printto print=print; run;": "b.l01",
    "filename o 'a.out'; proc printto print=o;": "a.out",
    "data _null_; file 'a.txt' lrecl=200; file \"b.dat\"; infile 'c.txt'; file print;": "a.txt b.dat",
    "filename o 'out'; data _null_; file o(a.txt); file = 'b.txt';": "a.txt",
    "filename o 'a.txt'; filename o temp; data _null_; file o; file 'made.sas';": "",
    'data _null_; file "%sysfunc(pathname(work))/code.txt";': "",
    "proc export data=x outfile='a.txt' dbms=tab; proc export file='b.xlsx'; proc import file='c.csv';": "a.txt b.xlsx",
}
NOTES = {
    "NOTE: Writing HTML Body file: /out/a.html": "a.html",
    "NOTE: Writing HTML Contents file: toc.html": "",
    "NOTE: Writing HTML Body file: sashtml1.htm": "",
    "NOTE: Writing HTML5(EGHTML) Body file: eg.html": "",
    "NOTE: 5 records were written to the file 'C:\\out\\a.txt'.": "a.txt",
    'NOTE: "/out/a.xlsx" file was successfully created.': "a.xlsx",
}


def from_log(text):
    return read_sas_log(LogText("a.log", text), "tabnum", {})


@pytest.mark.parametrize("code", CODE)
def test_text_and_html_outputs_in_source_echo_and_mprint(code):
    printed = [f"MPRINT(M):   {statement.strip()};" for statement in code.split(";")[:-1]]
    for facts in (
        read_sas_source(Lines("a.sas", code), "tabnum", {}),
        from_log(log_of([code])),
        from_log(log_of(printed)),
    ):
        assert (sorted(facts.files), facts.unresolved) == (CODE[code].split(), {})


@pytest.mark.parametrize("note", NOTES)
def test_outputs_in_notes(note):
    assert list(from_log(log_of([note])).files) == NOTES[note].split()


@pytest.mark.parametrize("gap", ["", "\n"])
def test_a_fileref_has_its_path_in_a_note(gap):
    log = "".join(
        f"NOTE: The file O is:\n{gap}      Filename=C:\\my out\\{name},\n      RECFM=V,LRECL=256\n\n"
        "NOTE: 5 records were written to the file O.\n"
        for name in ("a.txt", "b.txt")
    )
    assert list(from_log(log).files) == ["a.txt", "b.txt"]


def test_a_listing_is_followed_through_its_fileref():
    twice = [f"MPRINT(M):   {code};" for n in "ab" for code in (f'filename o "{n}.lst"', "proc printto print=o")]
    assert list(from_log(log_of(twice)).files) == ["a.lst", "b.lst"]
    assert list(from_log(log_of(['filename o "a.lst";', twice[1]])).files) == ["a.lst"]
    assert list(from_log(log_of([twice[1]])).unresolved) == ["O"]


def test_a_file_that_only_a_run_can_name_is_reported(tmp_path):
    built = build(tmp_path, {"programs/t.sas": 'ods html file="&out/&name..html"; data _null_; file report;'})
    assert built.items("progtoc.unresolved") == ["&name..html (t.sas, line 1)", "REPORT (t.sas, line 1)"]


def test_a_text_file_is_a_row_and_hides_no_picture(tmp_path):
    log = ["proc printto print='l_16_2_1.lst';", "NOTE: Listing image output written to /out/f_km.png."]
    built = build(tmp_path, {"programs/a.sas": "run;", "logs/a.log": log})
    assert built.rows("Output Name") == [("Create Figure: f_km.png",), ("Create Listing: 16.2.1",)]


SETUP = "%let lib = adam; %macro load(d); data x; set &lib..&d; run; %tidy %mend; data y; set sdtm.dm; run;"


@pytest.mark.parametrize(
    "include",
    [
        '%include "&root\\Setup.sas" / source2;',
        "filename s '/x/setup.sas'; %inc s;",
        "%include lib(setup);",
        '%let f = setup; %macro go; %if &x %then %include "/x/&f..sas"; %mend; %go',
    ],
)
def test_an_included_file_is_followed(tmp_path, include):
    files = {"programs/t.sas": f"{include} %load(adsl) %let tabnum=14.1;", "programs/setup_sas.txt": SETUP}
    built = build(tmp_path, files | {"macros/tidy.sas": "%macro tidy; %mend;"})
    assert built.rows()[-1] == ("Create Table: 14.1", "ADSL, DM", "LOAD, TIDY")
    assert not built.items("progtoc.include-missing") and not built.items("progtoc.macro-not-submitted")


def test_includes_nest_may_loop_and_are_submitted(tmp_path):
    files = {"programs/t.sas": "%include 'a.sas' 'c.sas';", "macros/a.sas": "%include 'b.sas'; proc print data=l.a;"}
    files |= {"macros/b.sas": "%include 'a.sas'; %include 't.sas'; proc print data=l.b;"}
    built = build(tmp_path, files | {"macros/c.sas": "proc print data=l.c;"})
    assert built.rows("Input Dataset") == [("A, B, C",)] and (built.out / "programs/b-sas.txt").exists()


def test_what_cannot_be_included_is_reported(tmp_path):
    files = {f"macros/{folder}/init.sas": f"proc print data=l.{folder};" for folder in ("prod", "qc")}
    code = "%include '/s/qc/init.sas'; %include 'init.sas'; %include \"&dir/gone.sas\"; /* %include 'old.sas'; */"
    built = build(tmp_path, files | {"programs/t.sas": code})
    assert built.rows("Input Dataset") == [("QC",)]
    assert built.items("progtoc.include-missing") == ["init.sas (t.sas, line 1)", "gone.sas (t.sas, line 1)"]


def test_a_driver_is_no_second_writer(tmp_path):
    built = build(tmp_path, {"programs/all.sas": "%include 'adsl.sas';", "programs/adsl.sas": "data adam.adsl; run;"})
    assert built.rows("Output Name") == [("Create Dataset: ADSL",)] * 2 and not built.items("progtoc.output-twice")


def test_a_file_statement_under_an_if():
    assert list(read_sas_source(Lines("a.sas", "data _null_; if x then file 'a.txt';"), "tabnum", {}).files) == [
        "a.txt"
    ]
