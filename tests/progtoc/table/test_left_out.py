"""Files and guesses at the edge of the table: each is listed rightly, or named in a finding."""

import openpyxl
import pytest

from tests.progtoc.logs import build, read, wrote

TABLE = 'ods rtf file="t_14_1.rtf"; title "Table 14.1"; proc print data=a; run;'
PLOT = 'ods graphics / imagename="km"; proc sgplot data=a; run;'
OPENED = ['title "Table 14.1";', "NOTE: Writing RTF Body file: /o/t_14_1.rtf"]
DRAWN = ['ods graphics / imagename="km";', "NOTE: Listing image output written to /o/km1.png."]
EXPORT = 'proc export data=a outfile="{0}"; run;'
IMPORT = 'proc import datafile="{0}" out=b; run;'
PICTURE, SCRATCH = "progtoc.picture-in-output", "progtoc.scratch"


def built_from(folder, code, name="p.sas"):
    files = {f"programs/{name}": code} if isinstance(code, str) else {"programs/p.sas": "run;", "logs/p.log": code}
    return build(folder, files)


def outputs(built):
    return [name.removeprefix("Create ") for (name,) in built.rows("Output Name") if name]


def named(built, code):
    return [item.partition(" (")[0] for item in built.items(code)]


@pytest.mark.parametrize(
    ("code", "listed", "parts"),
    [
        (f"{TABLE} ods rtf close; {PLOT}", ["Figure: km.png", "Table: 14.1"], []),
        (f"{TABLE} ods _all_ close; {PLOT}", ["Figure: km.png", "Table: 14.1"], []),
        (f"{TABLE} ods pdf close; {PLOT}", ["Table: 14.1"], ["km.png"]),
        (f'title "Table 14.1"; {PLOT}', ["Figure: km.png", "Table: 14.1"], []),
        (f'title "Figure 14.2"; {PLOT}', ["Figure: 14.2"], ["km.png"]),
        (f"""{PLOT} {TABLE} ods text='^S={{preimage="/o/km.png"}}';""", ["Table: 14.1"], ["km.png"]),
        ([*OPENED, "ods rtf close;", *DRAWN], ["Figure: km1.png", "Table: 14.1"], []),
        ([*OPENED, *DRAWN, "ods rtf close;"], ["Table: 14.1"], ["km1.png"]),
        (["NOTE: Listing image output written to SGPlot.png.", *OPENED], ["Table: 14.1"], ["SGPlot.png"]),
    ],
)
def test_a_picture_is_listed_or_named(tmp_path, code, listed, parts):
    built = built_from(tmp_path, code)
    assert (outputs(built), named(built, PICTURE)) == (listed, parts)


def test_an_r_picture_beside_a_numbered_table_is_a_figure(tmp_path):
    built = built_from(tmp_path, 'rtf_title(x, "Table 14.1") |> write_rtf("t.rtf"); ggsave("km.png")', "p.R")
    assert outputs(built) == ["Figure: km.png", "Table: 14.1"]


@pytest.mark.parametrize(
    ("code", "listed", "scratch"),
    [
        ((EXPORT + IMPORT).format("/o/counts.csv"), [], ["counts.csv"]),
        (EXPORT.format("C:\\Temp\\counts.csv"), [], ["counts.csv"]),
        (EXPORT.format("%sysfunc(pathname(work))/counts.csv"), [], ["counts.csv"]),
        (EXPORT.format("/o/tmp_counts.csv"), [], ["tmp_counts.csv"]),
        (EXPORT.format("/tmp/study/body_temp.csv"), ["Table: body_temp.csv"], []),
        ((EXPORT + IMPORT).format("/o/adsl.csv"), ["Dataset: adsl.csv"], []),
        ((EXPORT + IMPORT).format("/o/t_ae.txt"), ["Table: t_ae.txt"], []),
        ([wrote("WORK.A"), "NOTE: 5 records were written to the file '/tmp/counts.csv'."], [], ["counts.csv"]),
    ],
)
def test_a_scratch_file_is_no_table(tmp_path, code, listed, scratch):
    built = built_from(tmp_path, code)
    assert (outputs(built), named(built, SCRATCH)) == (listed, scratch)


@pytest.mark.parametrize(
    "code",
    [
        IMPORT.format("/m/ADaM_Spec.xlsx") + IMPORT.format("/r/specimens.csv"),
        'libname m xlsx "/m/ADaM_Spec.xlsx"; libname r xlsx "raw.xlsx"; data a; set m.adsl r.specimens; run;',
        'libname m pcfiles path="/m/ADaM_Spec.xlsx"; proc sql; select * from m.adsl, r.specimens;',
        [
            "NOTE: Libref M was successfully assigned as follows: Engine: XLSX Physical Name: /m/ADaM_Spec.xlsx",
            read("M.ADSL"),
            read("R.SPECIMENS"),
        ],
    ],
)
def test_a_specification_is_no_input(tmp_path, code):
    built = built_from(tmp_path, code)
    assert built.rows("Input Dataset") == [("SPECIMENS",)]
    assert named(built, "progtoc.metadata") == ["ADaM_Spec.xlsx"]


@pytest.mark.parametrize(
    ("code", "row", "guesses"),
    [
        (
            "%m(data=sdtm.dm, out=adam.adsl)",
            ("Create Dataset: ADSL", "DM"),
            ["SDTM.DM as an input", "ADAM.ADSL as an output"],
        ),
        (
            "%m(data=sdtm.dm) data adam.adsl; set sdtm.dm; run; %check(data=adam.adsl)",
            ("Create Dataset: ADSL", "DM"),
            [],
        ),
        ("%save(adsl) %check(data=adam.adsl)", ("", ""), []),
        ("%m(out=final) %m(out=work.a) %m(output=t14.1) %m(out=run.json)", ("", ""), []),
    ],
)
def test_what_a_macro_with_no_source_is_given_is_a_guess(tmp_path, code, row, guesses):
    built = built_from(tmp_path, code, "adsl.sas")
    assert built.rows("Output Name", "Input Dataset") == [row]
    assert named(built, "progtoc.entry-guessed") == guesses


def test_a_file_of_unknown_type_and_a_whole_library_are_named(tmp_path):
    code = "data a; infile '/in/visits'; infile 'p.log'; infile cards; run; %compare(base=adam._all_, comp=work._all_)"
    built = built_from(tmp_path, code)
    assert built.rows("Input Dataset") == [("",)]
    assert named(built, "progtoc.other-file") == ["visits"]
    assert built.items("progtoc.unresolved") == ["ADAM.* (p.sas, line 1)"]


def test_the_guide_has_set_up_files_program_titles_and_long_names(tmp_path):
    long = "t_" + "x" * 70
    files = {
        "programs/adsl.sas": '%include "../setup.sas"; data adam.adsl; run;',
        "programs/adae.sas": '%include "../setup.sas"; data adam.adae; run;',
        "logs/adae.log": ['%include "../setup.sas"; data adam.adae; run;', wrote("ADAM.ADAE")],
        "macros/setup.sas": 'libname adam "/adam";',
        f"programs/{long}1.sas": '/* Program Title: Deaths by Site */ ods rtf file="a.rtf";',
        f"programs/{long}2.sas": 'ods rtf file="b.rtf";',
    }
    book = openpyxl.load_workbook(build(tmp_path, files).out / "program-toc.xlsx")
    assert [row[2] for row in book["7.1 ADaM Programs"].values][1:] == ["setup-sas.txt"] * 2
    _, first, second = book["7.2 Analysis Output Programs"].values
    assert first[2] == "Deaths by Site"
    assert [first[0], second[0]] == [f"t-{'x' * 54}-sas.txt", f"t-{'x' * 52}-sas-2.txt"]


@pytest.mark.parametrize(
    ("code", "listed", "finding", "files"),
    [
        ('gtsave(x, "t_ae.html"); gtsave(x, "t_ae.pdf")', ["Table: t_ae.pdf"], "same-output", ["t_ae.html"]),
        ('ggsave("km.png"); ggsave("km.pdf")', ["Figure: km.pdf"], "same-output", ["km.png"]),
        ('rtf_title(x, "Table 1.1") |> write_rtf("t_1_1.rtf")', ["Table: 1.1"], "same-output", []),
        ('con <- file("run_log.txt"); sink(con, split = TRUE)', [], "other-output", ["run_log.txt"]),
        ('write.csv(x, "counts.csv"); read.csv("counts.csv")', [], "scratch", ["counts.csv"]),
        ('write.csv(x, "/tmp/counts.csv")', [], "scratch", ["counts.csv"]),
        ('read_excel("adam_spec.xlsx")', [], "metadata", ["adam_spec.xlsx"]),
        ('readLines("visits.raw"); readLines("p.log"); readLines("t.rtf")', [], "other-file", ["visits.raw"]),
        ('readLines("visits.txt")', [], "unresolved", ["visits.txt, given to readLines"]),
    ],
)
def test_a_file_of_an_r_program_is_listed_or_named(tmp_path, code, listed, finding, files):
    built = built_from(tmp_path, code, "p.R")
    assert (outputs(built), named(built, f"progtoc.{finding}")) == (listed, files)
    assert built.rows("Input Dataset") == [("",)]


def test_data_that_is_read_as_lines_is_an_input(tmp_path):
    assert built_from(tmp_path, 'x <- readLines("raw/dm.csv")', "p.R").rows("Input Dataset") == [("DM",)]


def test_code_that_sas_writes_is_named(tmp_path):
    built = built_from(tmp_path, 'data _null_; file "calls.sas"; file print; run;')
    assert built.items("progtoc.other-output") == ["calls.sas (p.sas, line 1)"]


@pytest.mark.parametrize(
    ("code", "doubtful"),
    [
        ("%finish(final, adce, Events, lib=adam)", ["ADAM.ADCE (adce.sas, line 1)"]),
        ("%finish(final, adce)", ["ADCE (adce.sas, line 1)"]),
        ("data adam.adce; run; %audit(adce) %count(adsl) %sort(ce, lib=work)", []),
    ],
)
def test_a_bare_name_given_to_a_macro_with_no_source_is_named(tmp_path, code, doubtful):
    assert built_from(tmp_path, code, "adce.sas").items("progtoc.input-doubtful") == doubtful


def test_a_file_given_as_a_macros_output_is_a_guess(tmp_path):
    built = built_from(tmp_path, "%compare(spec=../a.csv, out=../reports/differences.csv)", "adsl.sas")
    assert outputs(built) == ["File: differences.csv"]
    assert named(built, "progtoc.entry-guessed") == ["differences.csv as an output"]


@pytest.mark.parametrize(("place", "inputs"), [("other", "SUPPDM"), ("within", "")])
def test_a_parameter_is_unknown_only_if_its_own_macro_fills_it(tmp_path, place, inputs):
    fill = {"other": "", "within": "", place: 'data _null_; call symput("whole", x); run;'}
    code = f"""%macro supp(domain=, whole=0); {fill["within"]}
               %if &whole %then %let name=suppqual; %else %let name=supp&domain;
               data a; set sdtm.&name; run; %mend; %macro other; {fill["other"]} %mend; %supp(domain=dm)"""
    assert built_from(tmp_path, code).rows("Input Dataset") == [(inputs,)]
