import openpyxl
import pytest
import xlwt

from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.spreadsheets.reader import read_sheets
from submissions.formats.spreadsheets.tables import find_table
from submissions.formats.spreadsheets.writer import csv_bytes, write_workbook
from tests.helpers import with_code, write_xlsx


def rows(path, findings=None):
    return read_sheets(Source.of(path), findings or Findings())[0].rows


def test_xlsx_cells_read_as_they_are_shown(tmp_path):
    book = openpyxl.Workbook()
    book.active.append([102, 2139, 21394307, "0101", "NA", 0.1 + 0.2, 500])
    for cell, shown in zip(
        book.active[1], ["0000", "00000", "00000\\-0000", "@", "@", "General", '#,##0 "€"'], strict=True
    ):
        cell.number_format = shown
    book.save(tmp_path / "a.xlsx")
    assert rows(tmp_path / "a.xlsx") == [["0102", "02139", "02139-4307", "0101", "NA", "0.3", "€500"]]


def test_xls_with_a_number_format_and_merged_cells(tmp_path):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Sites")
    sheet.write_merge(0, 1, 0, 0, 102, xlwt.easyxf(num_format_str="0000"))
    sheet.write(1, 1, "Müller")
    book.save(tmp_path / "really-xls.xlsx")
    assert rows(tmp_path / "really-xls.xlsx") == [["0102", ""], ["0102", "Müller"]]


def test_the_table_is_found_on_a_later_sheet_under_a_title(tmp_path):
    path = write_xlsx(
        tmp_path / "a.xlsx",
        Notes=[["Read me"]],
        Data=[["Sites"], [], [None, "SITE\u00a0# ", "Amount (USD)"], [None, 7, 1], [], [None, "Ask the study lead"]],
    )
    table = find_table(read_sheets(Source.of(path), Findings()), {"Site": ["Site Number"], "Amount": []}, ["Site"])
    [row] = [row for row in table if not row.is_remark]
    assert (row["Site"], row["Amount"], str(row.at("Amount"))) == ("7", "1", "a.xlsx, sheet Data, cell C4")


def test_a_formula_with_no_saved_result_is_reported(tmp_path):
    findings = Findings()
    rows(write_xlsx(tmp_path / "a.xlsx", Data=[["Amount"], ["=1+1"]]), findings)
    assert with_code(findings.all(), "sheet.formula-without-value")[0].items == ("A2",)


@pytest.mark.parametrize(
    "content", [b"", b"PK\x03\x04 cut off", b"%PDF-1.7\n", bytes.fromhex("d0cf11e0a1b11ae1") + b"\0" * 600]
)
def test_what_is_no_workbook_gets_a_sentence(tmp_path, content):
    (tmp_path / "a.xlsx").write_bytes(content)
    with pytest.raises(Refusal, match="^a.xlsx: "):
        rows(tmp_path / "a.xlsx")


def test_text_that_looks_like_a_formula_stays_text(tmp_path):
    table = [["Name"], ["=1+1"], ["+49 221"], ["http://example.org"]]
    write_workbook(tmp_path / "a.xlsx", {"Sheet": table})
    (tmp_path / "a.csv").write_bytes(csv_bytes(table))
    assert openpyxl.load_workbook(tmp_path / "a.xlsx").active["A2"].data_type == "s"
    assert b"\n=" not in (tmp_path / "a.csv").read_bytes()
    assert rows(tmp_path / "a.xlsx") == rows(tmp_path / "a.csv") == table


def test_text_that_looks_like_the_writers_markup_stays_text(tmp_path):
    write_workbook(tmp_path / "a.xlsx", {"Sheet": [["Name"], ["<r>a & b</r>"]]})
    assert rows(tmp_path / "a.xlsx")[1] == ["<r>a & b</r>"]


def test_an_error_value_is_reported(tmp_path):
    findings = Findings()
    rows(write_xlsx(tmp_path / "a.xlsx", Data=[["Name"], ["#REF!"]]), findings)
    assert with_code(findings.all(), "sheet.error-value")[0].items == ("A2 (#REF!)",)


def test_a_quote_left_open_is_refused(tmp_path):
    (tmp_path / "a.csv").write_text('Site,Name\n101,"Stone\n102,Ng\n')
    with pytest.raises(Refusal, match="row 2"):
        rows(tmp_path / "a.csv")


def test_a_workbook_with_a_password_says_so(tmp_path):
    (tmp_path / "a.xlsx").write_bytes(bytes.fromhex("d0cf11e0a1b11ae1") + "EncryptedPackage".encode("utf-16-le"))
    with pytest.raises(Refusal, match="password"):
        rows(tmp_path / "a.xlsx")
