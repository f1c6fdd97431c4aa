import docx
import openpyxl
import pytest
from lxml import etree

from tests.bimo.studies import FDF_HEADINGS, build_small, investigator, subject
from tests.helpers import page_texts, write_csv

ODD = r"""=1+1 <script>&amp; "a" 'b' (c] {d} \n %s\ )"""
TITLE, NAME, ARM, TERM = (f"{ODD} {word}" for word in ("title", "name", "arm", "term"))


@pytest.fixture(scope="module")
def built(tmp_path_factory):
    folder = tmp_path_factory.mktemp("literal")
    return build_small(
        folder,
        adsl=[subject(1, arm=ARM)],
        adae=[["USUBJID", "AESER", "AETERM"], ["S1", "N", TERM], ["S1", "Y", "first\r\nsecond"]],
        ts=[["TSPARMCD", "TSVAL"], ["TITLE", TITLE.replace(" title", "\ntitle")]],
        fdf=write_csv(folder / "fdf.csv", [FDF_HEADINGS, investigator(101, NAME)]),
    )


def test_in_the_dataset_and_define_xml(built):
    assert not built.errors
    assert built.clinsite[["TITLE", "LASTNAME", "ARM"]].values.tolist() == [[TITLE, NAME, ARM]]
    define = etree.parse(built.file("define.xml"))
    assert define.findtext(".//{*}StudyDescription") == TITLE and ARM in define.xpath("//@CodedValue")


def test_in_the_pdfs(built):
    listings = " ".join(" ".join(page_texts(built.file("listings-by-site.pdf"))).split())
    assert all(text in listings for text in (TITLE, NAME, ARM, TERM, "first second"))
    for name in "site-summary.pdf", "finance-summary.pdf", "sites-and-entities.pdf":
        assert NAME in " ".join(page_texts(built.file(name))[0].split())


def test_in_the_guide(built):
    tables = docx.Document(built.file("bimo-rev-guide-draft.docx")).tables
    assert {TITLE, f"{NAME}, Ann"} <= {cell.text for table in tables for row in table.rows for cell in row.cells}


def test_in_the_workbook(built):
    cells = [cell for sheet in openpyxl.load_workbook(built.file("traceability.xlsx")) for row in sheet for cell in row]
    assert {TITLE, NAME, ARM, f"AESER=N; AETERM={TERM}"} <= {cell.value for cell in cells if cell.data_type == "s"}
