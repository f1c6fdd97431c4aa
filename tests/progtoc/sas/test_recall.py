"""The ways in which study programs read and write. Each case gives its outputs, its inputs, and what is only named."""

import pytest

from progtoc.engine.programs.facts import Lines
from progtoc.engine.sas.code import Code
from progtoc.engine.sas.expressions import evaluated, truth
from progtoc.engine.sas.run import read_sas_source
from tests.progtoc.logs import build, log_of, read, wrote
from tests.progtoc.sas.test_code import from_log, shown

EACH = "%macro get(list); %local i; %do i = 1 %to %sysfunc(countw(&list)); {} %end; %mend;"
CODE = {
    "xport in": (
        '%macro x(d); libname x xport "/s/&d..xpt"; proc copy inlib=x outlib=work; %mend; %x(ae) %x(dm)',
        "",
        "AE DM",
    ),
    "xport out": ("libname x xport '/a/adsl.xpt'; proc copy in=work out=x; run;", "ADSL", ""),
    "select": ("proc copy in=sdtm out=work memtype=data; select ae dm; run; proc sql; select a from b;", "", "AE DM"),
    "saved, then sent": (
        "data a.adsl; run; libname x xport 'adsl.xpt'; proc copy in=a out=x; select adsl;",
        "ADSL ADSL",
        "",
    ),
    "whole library": ("proc copy in=sdtm out=work; run;", "", "", "SDTM.*"),
    "datasets": (
        "proc datasets lib=work; copy out=adam; select adae; run; delete x; quit;"
        "proc datasets lib=qc; append base=all data=raw.new; change old=newer; modify all; quit;",
        "ADAE ALL NEWER",
        "NEW",
    ),
    "cport": ("proc cport data=adam.adsl file='o.cpt'; proc cimport infile='/in/dm.cpt' lib=work;", "ADSL", "ADSL DM"),
    "transport macros": (
        "filename f '/s/dm.xpt'; %xpt2loc(filespec=f) %loc2xpt(libref=work, memlist=adsl, filespec='o.xpt')",
        "ADSL",
        "DM",
    ),
    "import": (
        "proc import datafile='/r/dm.csv' out=raw.demog; data a; infile \"&raw/ae.txt\"; infile cards;",
        "DEMOG",
        "AE DM",
    ),
    "text read back": ("data _null_; file 'a.txt'; run; data b; infile 'a.txt'; infile 't.log';", "a.txt", ""),
    "workbook": ("libname w xlsx '/o/qc.xlsx'; data w.sheet; set r.'Visit 1$'n;", "qc.xlsx", "VISIT_1"),
    "work by another name": ('libname t "%sysfunc(pathname(work))"; libname u (work); data t.a; set u.b;', "", ""),
    "data in a run's cache": ("libname c '/tmp/SAS_work1F/cache'; data a; set c.dm; title = 'Table 1';", "", "DM"),
    "jump": ("%macro m; %if &ok %then %goto go; %return; %go: data a; set l.a; %mend; %m", "", "A"),
    "quoted semicolon": ('%macro r(f, note=); ods rtf file="&f..rtf"; %mend; %r(t1, note=a%str(;) b)', "t1.rtf", ""),
    "arguments cut": ('%macro r(f, code=); ods rtf file="&f..rtf"; %mend; %r(t1, code=a; b)', "", "", "&F..rtf"),
    "other exports": ("proc json out='/o/a.json'; proc export data=a outfile='b.sav';", "a.json b.sav", ""),
    "one folder": ("libname a '/x'; libname b '/x/'; data a.one; run; proc print data=b.one;", "ONE", ""),
    "paths": (
        "data '/a/adae.sas7bdat'; set \"&in/ae\" b(where=(u = 'mg/L')); proc sort data='c:\\dm.sas7bdat';",
        "ADAE",
        "AE DM",
    ),
    "lists": ("data a; set l.lb08-l.lb10 l.ad: l.%name(1);", "", "LB08 LB09 LB10", "L.AD* L.&NAME"),
    "results": (
        "ods output LSMeans(persist=proc)=q.ls Diffs=d; proc lifetest data=a outsurv=q.km; tables a / out=q.n;"
        "proc sort data=a dupout=q.dup; proc sgplot data=a sganno=l.anno; proc delete data=l.gone;",
        "DUP KM LS N",
        "ANNO",
    ),
    "hash": ("data a; if _n_ = 1 then declare hash h(dataset: 'l.a'); rc = h.output(dataset: 'l.b');", "B", "A"),
    "sql": ("proc sql; create table a like l.shell; update l.b set x = 1;", "B", "SHELL"),
    "scan": (EACH.format("%let d = %scan(&list, &i); data &d; set s.&d;") + "%get(ae dm)", "", "AE DM"),
    "scan in place": (EACH.format("proc sort data=s.%scan(&list, &i, %str( ));") + "%get(ae dm)", "", "AE DM"),
    "unknown list": (EACH.format("proc sort data=s.%scan(&list, &i);") + "%get(&all)", "", "", "S.&SCAN."),
    "loop in a list": ("%macro m; data a; set %do i = 1 %to 2; l.a&i %end; ; %mend; %m", "", "A1 A2"),
    "while": (
        "%macro m(all); %let i = 1; %let d = %scan(&all, 1); %do %while(&d ne ); proc print data=l.&d;"
        "%let i = %eval(&i + 1); %let d = %scan(&all, &i); %end; %mend; %m(a b c)",
        "",
        "A B C",
    ),
    "until": (
        "%macro m(all); %let i = 0; %do %until(&i >= 2); %let i = %eval(&i + 1); proc print data=l.%scan(&all, &i);"
        "%end; %mend; %m(a b c)",
        "",
        "A B",
    ),
    "indirect": ("%let d1 = a; %let d2 = b; %macro m; %do i = 1 %to 2; set l.&&d&i; %end; %mend; %m", "", "A B"),
    "inner loop": (
        "%macro in; %local i; %do i = 7 %to 8; %let x = 1; %end; %mend;"
        "%macro m; %do i = 1 %to 2; %in set l.a&i; %end; %mend; %m",
        "",
        "A1 A2",
    ),
    "branches": (
        "%macro m(k); %if %upcase(&k) = A %then %do; set l.a; %end; %else %if &k = b %then set l.b; ;"
        "%mend; %m(a) %macro n(k=); %if &k ne %then %do; set l.c; %end; %else %do; set l.d; %end; %mend; %n()",
        "",
        "A D",
    ),
    "a count from data": (
        "%macro m; %let n = 0; proc sql; select count(*) into :n from a; %if &n > 0 %then %do; set l.a; %end;"
        "%do i = 1 %to &n; set l.b&i; %end; %mend; %m",
        "",
        "A",
        "L.B&I.",
    ),
    "a flag from elsewhere": ("%macro m; %let ok = 0; %check %if &ok %then %do; set l.a; %end; %mend; %m", "", "A"),
    "file from a function": ('%let n = 14.1; ods rtf file="t_%sysfunc(tranwrd(&n, ., _)).rtf";', "t_14_1.rtf", ""),
    "image": ("ods graphics / imagename='f_km' outputfmt=svg; proc lifetest data=a plots=s;", "f_km.svg", ""),
    "image in a document": ("ods rtf file='f.rtf'; ods graphics / imagename='km'; proc sgplot;", "f.rtf", ""),
    "sas/graph": ("filename g 'f.emf'; goptions gsfname=g;", "f.emf", ""),
    "filevar": ("data _null_; file dummy filevar=path;", "", "", "FILEVAR=PATH"),
    "execute": ("data _null_; call execute('%t(' || n); call execute('run;');", "", "", "call execute('%t(' || n)"),
    "unknown dataset": ("data a; set &input;", "", "", "&INPUT"),
    "wrapper": (
        "%report(data=adam.adae, pop=adam.adsl, out=qc.t1, file=t1.rtf, fmt=8.2)",
        "T1",
        "ADAE",
        "ADAM.ADSL t1.rtf",
    ),
}
LOGS = {
    "copy": (["libname x xport 'a.xpt';", "proc copy in=x out=work; run;", read("X.DM"), wrote("WORK.DM")], "", "DM"),
    "workbook": (
        ["proc import datafile='lb.xlsx' out=raw.lb;", "NOTE: RAW.LB data set was successfully created."],
        "LB",
        "LB",
    ),
    "path": ([read("/sdtm/dm.sas7bdat"), wrote("/adam/adsl.sas7bdat")], "ADSL", "DM"),
    "transport macro": ([wrote("WORK.A"), "%loc2xpt(memlist=adsl, filespec='adsl.xpt')"], "ADSL", ""),
}


@pytest.mark.parametrize("name", CODE)
def test_source(name):
    code, outputs, inputs, *named = CODE[name]
    facts = read_sas_source(Lines("a.sas", code), "tabnum", {})
    assert shown(facts) == (outputs, inputs)
    assert " ".join([*facts.unresolved, *facts.uncertain]) == "".join(named)


@pytest.mark.parametrize("name", LOGS)
def test_logs(name):
    assert shown(from_log(log_of(LOGS[name][0]))) == LOGS[name][1:]


def test_an_infile_has_its_path_in_a_note():
    assert list(from_log("NOTE: The infile RAW is:\n      Filename=/raw/dm.csv,\n      RECFM=V\n").inputs) == ["DM"]


def test_a_library_branch_counts_if_the_call_settles_it_and_is_named_if_not():
    macro = "%macro m(pop=N); %if &pop = Y %then %do; set l.adsl; %end; %if &debug %then %do; set l.x; %end; %mend;"
    facts = read_sas_source(Lines("a.sas", "%m(pop=Y)"), "tabnum", Code(Lines("m.sas", macro)).macros)
    assert (list(facts.reads), list(facts.uncertain)) == (["L.ADSL"], ["L.X"])


def test_what_is_only_named_reaches_a_finding(tmp_path):
    built = build(tmp_path, {"programs/adsl.sas": "%join(adam.adex) proc export data=a outfile='adsl.csv';"})
    assert built.items("progtoc.input-doubtful") == ["ADAM.ADEX (adsl.sas, line 1)"]
    assert built.rows("Class", "Output Name") == [("ADaM", "Create Dataset: adsl.csv")]


@pytest.mark.parametrize(
    ("condition", "verdict"),
    [
        ("10 > 9 and (a = b or 1)", True),
        ("not (2 ge 3)", True),
        ('"a" ne "a"', False),
        ("%length() = 0", True),
        ("%scan(%str(a,b), -1, %str(,)) = b", True),
        ("a in a b", None),
        ("%sysfunc(exist(a))", None),
        ("2 * 2 = 4", None),
    ],
)
def test_conditions(condition, verdict):
    assert truth(evaluated(condition)) is verdict
