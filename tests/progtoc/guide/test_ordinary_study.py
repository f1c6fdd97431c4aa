import docx
import pytest

from tests.progtoc.logs import build, read, wrote

FILES = {
    "programs/init.sas": '/* Purpose: Assigns the libraries */ libname adam "data";',
    "programs/paths.sas": "/* Purpose: Sets the paths */ %let root = /study;",
    "programs/autoexec.sas": "/* Purpose: Sets the options */ options mprint;",
    "programs/stray.sas": 'libname adam "data";',
    "programs/adsl.sas": '%include "init.sas"; data adam.adsl; set sdtm.dm; run;',
    "programs/adae.sas": '%inc "paths.sas"; /* %include "stray.sas"; */ data adam.adae; set sdtm.ae; run;',
    "logs/adae.log": [read("SDTM.AE"), wrote("ADAM.ADAE")],
    "programs/run_all.sas": '%include "adsl.sas";',
    "programs/bold.R": 'x |> modify_caption("**Table 14.1 Age**<br>Safety Population") |> gtsave("bold.rtf")',
    "programs/kable.R": 'save_kable(kable(x, caption = "Days of Exposure"), "ex.html")',
    "programs/loop.R": 'for (p in c("A", "B")) tab_header(x, paste("Mean of", p)) |> gtsave(paste0(p, ".rtf"))',
    "programs/device.R": 'pdf("c.pdf"); plot(x, main = "Plot C"); pdf("d.pdf"); plot(x, main = "Plot D")',
    "programs/both.R": 'ggsave("km.png"); ggsave("in.png"); rtf_read_figure("in.png") |> write_rtf("t_tte.rtf")',
    "programs/query.R": 'dbGetQuery(con, "select * from adsl") |> write_rtf("query.rtf")',
    "programs/late.R": 'e <- rtf_title(x, "Of E"); f <- rtf_title(x, "Of F"); write_rtf(f, "f.rtf")\n'
    'write_rtf(e, "e.rtf")',
}


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    return build(tmp_path_factory.mktemp("study"), FILES)


@pytest.fixture(scope="module")
def tables(built):
    document = docx.Document(built.out / "adrg-section-7.docx")
    return [[[cell.text for cell in row.cells] for row in table.rows[1:]] for table in document.tables]


def test_a_setup_file_stands_among_the_macros(built, tables):
    assert [name for name, _ in tables[2]] == ["autoexec-sas.txt", "init-sas.txt", "paths-sas.txt"]
    assert built.items("progtoc.no-output") == ["stray.sas"]


def test_only_a_sas_program_is_warned_of_for_its_log(built):
    assert built.items("progtoc.no-log") == ["adsl.sas", "run_all.sas", "stray.sas"]
    assert "bold.R" in built.items("progtoc.no-r-log")


@pytest.mark.parametrize(
    ("output", "title"),
    [
        ("Table 14.1", "Age (Safety Population)"),
        ("ex.html", "Days of Exposure"),
        ("A.rtf", "Mean of A"),
        ("B.rtf", "Mean of B"),
        ("d.pdf", "Plot D"),
        ("f.rtf", "[title]"),
    ],
)
def test_titles_in_r(tables, output, title):
    assert {number: text for _, number, text, _ in tables[1]}[output] == title


def test_a_missing_title_is_named(built):
    assert "f.rtf of late-r.txt" in built.items("progtoc.no-title")


def test_a_picture_that_no_document_takes_is_an_output(tables):
    assert [number for copy, number, _, _ in tables[1] if copy == "both-r.txt"] == ["km.png", "t_tte.rtf"]


def test_a_database_query_is_named(built):
    assert built.items("progtoc.unresolved") == ["dbGetQuery(...), which reads a database (query.R, line 1)"]
