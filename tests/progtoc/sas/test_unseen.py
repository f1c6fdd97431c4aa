"""Titles that nothing prints under, datasets that nothing makes, and what a header claims."""

import pytest

from tests.progtoc.logs import build, read

LAST = ['title "Table 2";', "proc print data=a.adsl;", "run;"]
COPY = "libname l '/adam'; proc copy in=l out=work; run;"


@pytest.mark.parametrize("is_logged", [False, True])
@pytest.mark.parametrize(
    ("between", "is_output"),
    [
        ([], False),
        (["title;", "proc print data=a.adsl;", "run;"], False),
        (["proc sort data=a.adsl out=b;", "run;", "data c;", "set b;", "run;"], False),
        (["proc means data=a.adsl noprint;", "run;", "/* proc print; run; */"], False),
        (["proc sql;", "create table b as select * from a.adsl;", "quit;"], False),
        (["proc freq data=a.adsl;", 'title1 "Counts";', "run;"], False),
        (["proc freq data=a.adsl;", 'title2 "Counts";', "run;"], True),
        (["proc sql;", "select * from a.adsl;", "quit;"], True),
        (["data _null_;", "file print;", "run;"], True),
        (["%report(x)"], True),
    ],
)
def test_a_title_counts_if_something_prints_under_it(tmp_path, between, is_output, is_logged):
    code = ['title "Table 1";', *between, *LAST]
    log = {"logs/t.log": [*code, read("A.ADSL")]} if is_logged else {}
    built = build(tmp_path, {"programs/t.sas": "\n".join(code)} | log)
    assert (("Create Table: 1",) in built.rows("Output Name")) == is_output
    assert ("Create Table: 2",) in built.rows("Output Name")
    assert bool(built.items("progtoc.title-unused")) != is_output


def test_a_title_within_its_step_counts(tmp_path):
    code = ["proc print data=a.adsl;", 'title "Table 1";', "run;", "title;"]
    assert build(tmp_path, {"programs/t.sas": "\n".join(code)}).rows("Output Name") == [("Create Table: 1",)]


@pytest.mark.parametrize(
    ("code", "named"),
    [
        ("data a; set addv; run; proc print data=a; run;", ["ADDV"]),
        ("data adsl; set work.adsl; run; proc print data=adsl; run;", ["ADSL"]),
        ("proc sort data=dm out=dm; run; data b; set dm; run;", ["DM"]),
        ("%setup; proc sql; create table a as select * from ae left join dm on 1; quit;", ["AE", "DM"]),
        ("%fetch(inset=stool); data a; set stool_1; run;", []),
        ("%macro m; proc print data=a; run; %mend; data a; x=1; run; %m", []),
        ("%macro m; %do i=1 %to 2; data s&i; run; %end; %mend; %m; data a; set s1 s2; run;", []),
        ("ods output Means=m; proc means data=l.a; run; data b; set m end=last; run;", []),
        ("data s1 s2; run; data b; set s:; run; data c; set s1-s2; run;", []),
        ("proc sql; create table a (x num); insert into a set x=1; update a set x=2; quit;", []),
    ],
)
def test_a_work_dataset_that_nothing_made_is_named(tmp_path, code, named):
    built = build(tmp_path, {"programs/p.sas": code})
    assert built.items("progtoc.never-made") == [f"{name} (p.sas, line 1)" for name in named]


def test_a_library_copied_into_work_gives_inputs(tmp_path):
    code = '%include "_data.sas"; data a; set addv; run; ods rtf file="/out/TFL"; proc print data=a; run;'
    built = build(tmp_path, {"programs/_data.sas": COPY, "programs/l.sas": code})
    assert built.rows("Output Name", "Input Dataset") == [("Create Listing: TFL", "ADDV")]
    assert not built.items("progtoc.no-output") and not built.items("progtoc.never-made")


def test_a_macro_with_no_source_unsettles_only_what_follows_it(tmp_path):
    built = build(tmp_path, {"programs/p.sas": f"{COPY} data a; set addv; run;\n%prepare;\ndata b; set pop; run;"})
    assert built.rows("Input Dataset") == [("ADDV",)]
    assert built.items("progtoc.never-made") == ["POP (p.sas, line 3)"]


def test_sasuser_holds_study_data(tmp_path):
    built = build(tmp_path, {"programs/p.sas": "data sasuser.adsl; set sasuser.dm sasuser.parms; run;"})
    assert built.rows("Output Name", "Input Dataset") == [("Create Dataset: ADSL", "DM")]


def test_what_stands_before_an_if_in_a_query_is_read(tmp_path):
    macro = "%macro get(in); proc sql; create table a as select * from raw.&in %if &w %then , raw.x;; quit; %mend;"
    built = build(tmp_path, {"programs/p.sas": "%get(stool)", "macros/get.sas": macro})
    assert built.rows("Input Dataset") == [("STOOL",)]
    assert built.items("progtoc.input-doubtful") == ["RAW.X (get.sas, line 1)"]


def test_a_header_is_quoted_and_never_listed(tmp_path):
    code = "/* Input: raw.ts, raw.dm\n   Output files: sdtm.ts */\ndata a; set raw.dm; run;"
    built = build(tmp_path, {"programs/p.sas": code})
    assert built.items("progtoc.no-output") == ["p.sas (its header names input raw.ts, output sdtm.ts)"]
    assert built.rows("Output Name", "Input Dataset") == [("", "DM")]
    assert not built.items("progtoc.no-title")
