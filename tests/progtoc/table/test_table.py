import os
import shutil

import pypdf

from tests.helpers import module5, page_texts, read_xlsx, saved_findings
from tests.progtoc.logs import build, read, wrote

USUAL = "FILENUM INITIALIZE2 STLE TITFOOT"
FIGURE_8 = {
    "a_adae": ("ADAE", "ADSL AE", "INITIALIZE2 LABLLNGTH"),
    "a_adbio": ("ADBIO", "ADSL XO", "INITIALIZE2 LABLLNGTH"),
    "a_adcm": ("ADCM", "ADSL CM", "INITIALIZE2 LABLLNGTH"),
    "t_mh": ("14.1.3.1 14.1.3.2", "ADMH ADSL", USUAL),
    "t_urine": ("14.3.2.7", "ADLB ADSL", f"{USUAL} STAT_FREQ"),
    "t_va1": ("14.3.3.1", "ADSL ADVA", f"{USUAL} STAT_FREQ"),
    "t_va2": ("14.3.3.2 14.3.3.3", "ADSL ADVA", f"{USUAL} ALIGN STAT_MEANS"),
    "t_vs": ("14.3.8.1 14.3.8.2", "ADSL ADVS", f"{USUAL} ALIGN STAT_MEANS"),
}


def links(path):
    pages = pypdf.PdfReader(path).pages
    notes = [each.get_object() for page in pages for each in page.get("/Annots", [])]
    return [each["/A"]["/F"]["/F"] for each in notes if "/A" in each]


def test_the_papers_figure_8(tmp_path):
    files, expected = {"macros/unused.sas": "%macro unused; %mend;"}, []
    for name, (outputs, inputs, macros) in FIGURE_8.items():
        files |= {f"macros/{macro.lower()}.sas": f"%macro {macro}; %mend;" for macro in macros.split()}
        log = [f"MPRINT({macro}):   run;" for macro in [*macros.split(), "LOCAL"]]
        log += [read(f"{'ADATA' if each.startswith('AD') else 'SDTM'}.{each}") for each in inputs.split()]
        log += (
            [wrote(f"ADATA.{outputs}")] if name[0] == "a" else [f"%let tabnum={number};" for number in outputs.split()]
        )
        files |= {f"programs/{name}_sas.txt": "%macro local; %mend; %local_call data x; run;", f"logs/{name}.log": log}
        lists = ", ".join(inputs.split()), ", ".join(sorted(macros.split()))
        expected += [(f"Create {'Dataset' if name[0] == 'a' else 'Table'}: {each}", *lists) for each in outputs.split()]
    built = build(tmp_path, files)
    assert built.rows() == expected
    assert len(list((built.out / "programs").glob("*.txt"))) == 8 + 8


def test_every_link_resolves_in_the_ectd_folders(example, tmp_path):
    study = tmp_path / "m5/datasets/exm-301"
    given = ["--logs", example / "logs", "--macros", example / "macros", "--datasets", example / "data"]
    result = module5(
        "progtoc", example / "programs", *given, "--study", "EXM-301", "--software", "--out", study / "analysis/adam"
    )
    assert result.exit_code == 0 and {each["severity"] for each in saved_findings(study / "analysis/adam")} == {"note"}
    shutil.copytree(example / "data/adam", study / "analysis/adam/datasets")
    shutil.copytree(example / "data/sdtm", study / "tabulations/sdtm")
    pdf, rows = study / "analysis/adam/programs/program-toc.pdf", read_xlsx(study / "analysis/adam/program-toc.xlsx")
    lists = [row[name] for row in rows for name in ("Program Name", "Input Dataset", "Global Macro Used") if row[name]]
    assert len(links(pdf)) >= len(", ".join(lists).split(", ")) + 2  # and the two datasets created
    assert "Create Dataset: ADAE" in page_texts(pdf)[0] and "Columns, part" not in page_texts(pdf)[0]
    assert all((pdf.parent / target).is_file() for target in links(pdf))
    assert all((tmp_path / row["Location"]).is_file() for row in rows) and rows[0]["Software"] == "SAS 9.4 (TS1M7)"


def test_a_row_taller_than_a_page_keeps_every_link(tmp_path):
    built = build(tmp_path, {"programs/a.sas": "run;", "logs/a.log": [read(f"A.AD{n}") for n in range(120)]})
    assert {f"../datasets/ad{n}.xpt" for n in range(120)} < set(links(built.out / "programs/program-toc.pdf"))


def test_sources_are_read_where_there_is_no_log(tmp_path):
    sas = """/* set a.old; */ %let root = out; ods rtf file="&root/f_14_2_1.rtf"; %plot(data=adam.adtte)
             data x; if a then set adam.adsl; label y = 'from a.b'; first.id = 1; run;"""
    r = """# read_xpt("old.xpt")
           source("R/helpers.R"); dm <- haven::read_xpt(file.path(dir, "dm.xpt")); message("see ae.xpt #1")
           adsl %>% xportr_write("adam/adsl.xpt")"""
    files = {"programs/km.sas": sas, "programs/adsl.R": r, "programs/helpers.R": "f <- function() 1"}
    built = build(
        tmp_path,
        files | {"macros/plot.sas": "%macro plot(data); %axis %mend;", "macros/axis.sas": "%macro axis; %mend;"},
    )
    assert built.rows() == [("Create Dataset: ADSL", "DM", "HELPERS"), ("Create Figure: 14.2.1", "ADSL", "AXIS, PLOT")]
    assert built.rows("Type", "Read From") == [("R", "Source"), ("SAS", "Source")]
    assert "Source means" in page_texts(built.out / "programs/program-toc.pdf")[0]


def test_numbers_come_from_the_named_variable_or_from_titles(tmp_path):
    files = {"programs/a.sas": "run;", "programs/b.sas": "run;", "logs/a.log": ["%let outno = %str(16.2.7);"]}
    built = build(
        tmp_path, files | {"logs/b.log": ['MPRINT(T):   title3 j=c "Figure 14.2.1: Survival";']}, table_variable="OUTNO"
    )
    assert built.rows("Class", "Output Name") == [
        ("Listing", "Create Listing: 16.2.7"),
        ("Figure", "Create Figure: 14.2.1"),
    ]


def test_logs_are_paired_by_what_they_say_or_by_hand(tmp_path):
    code = [f"data long_enough_{n}; run;" for n in range(3)]
    files = {f"programs/{name}.sas": "run;" for name in "ac"} | {"programs/b.sas": "\n".join(code)}
    files |= {
        "logs/1.log": ["%LET _SASPROGRAMFILE='/x/a.sas';", read("X.A")],
        "logs/2.log": [*code, read("X.B")],
        "logs/3.log": [read("X.C")],
    }
    assert build(tmp_path, files, pairs={"c.sas": "3.log"}).rows("Input Dataset") == [("A",), ("B",), ("C",)]


def test_what_needs_a_look_is_reported(tmp_path):
    files = {
        "programs/A One.sas": "* Müller ≥ 5;\r\ndata x; if a ¬= b; run;" + " " * 1024,
        "programs/a_one_sas.txt": "data x; run;",
        "programs/none.sas": "data adam.adsl; run;",
        "programs/spare.sas": "%macro spare; %mend;",
        "logs/a one.log": [
            "%lost",
            "/* ERROR: echoed */",
            "WARNING: Real.",
            read("RAW.LABS"),
            read("SDTM.DM"),
            wrote("ADAM.ADSL"),
        ],
        "logs/orphan.log": ["run;"],
        "datasets/dm.xpt": "x",
    }
    build(tmp_path, files)
    os.utime(tmp_path / "logs/a one.log", (1e9, 1e9))
    built = build(tmp_path, {})
    assert {
        code: built.items(f"progtoc.{code}")
        for code in (
            "no-log",
            "no-program",
            "log-older",
            "macro-not-submitted",
            "dataset-not-submitted",
            "macro-unused",
        )
    } == {
        "no-log": ["none.sas"],
        "no-program": ["orphan.log"],
        "log-older": ["a one.log"],
        "macro-not-submitted": ["LOST"],
        "dataset-not-submitted": ["LABS"],
        "macro-unused": ["spare.sas"],
    }
    assert "none.sas" in built.items("progtoc.output-twice") and not built.items("log.error")
    assert built.items("log.warning") == ["line 4: WARNING: Real"] and len(built.items("progtoc.not-ascii")) == 3
    assert (built.out / "programs/a-one-sas.txt").read_bytes().startswith(b"* Muller >= 5;\r\ndata x; if a ^= b;")
    assert built.rows("Program Name", "Size (KB)")[:2] == [("a-one-sas.txt", "2"), ("a-one-sas-2.txt", "1")]
    assert (tmp_path / "programs/A One.sas").read_bytes() == files["programs/A One.sas"].encode()


def test_a_query_that_may_have_run_is_reported(tmp_path):
    log = ["%macro m; %if &x %then %do; proc sql; select * from adam.adlb; quit; %end; %mend; %m;", read("ADAM.ADSL")]
    built = build(tmp_path, {"programs/a.sas": "run;", "logs/a.log": log})
    assert built.rows("Input Dataset") == [("ADSL",)] and built.items("progtoc.input-doubtful") == ["ADAM.ADLB"]
