import io
import random
import zipfile
from datetime import date, datetime

import openpyxl
import pytest

from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from submissions.formats.spreadsheets.reader import read_sheets
from submissions.formats.spreadsheets.writer import write_workbook

STRICT = {
    b"schemas.openxmlformats.org/spreadsheetml/2006/main": b"purl.oclc.org/ooxml/spreadsheetml/main",
    b"schemas.openxmlformats.org/officeDocument/2006/": b"purl.oclc.org/ooxml/officeDocument/",
    b"schemas.openxmlformats.org/drawingml/2006/": b"purl.oclc.org/ooxml/drawingml/",
    b"<workbook ": b'<workbook conformance="strict" ',
    b"<workbookPr/": b'<workbookPr dateCompatibility="0"/',
    b"T10:30:00<": b"T10:29:59.99999979045242400<",
}


def rows_of(path):
    return read_sheets(Source.of(path), Findings())[0].rows


def test_strict_open_xml_reads_as_the_usual_edition_does(tmp_path):
    book, usual = openpyxl.Workbook(iso_dates=True), io.BytesIO()
    address = "http://purl.oclc.org/ooxml/a/b"
    book.active.append(["Site", None, date(2024, 1, 31), datetime(2024, 1, 31, 10, 30), 102, address])
    book.active["E1"].number_format = "0000"
    book.active.merge_cells("A1:B1")
    book.save(usual)
    with zipfile.ZipFile(usual) as parts, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as strict:
        for name in parts.namelist():
            part = parts.read(name)
            for old, new in STRICT.items():
                part = part.replace(old, new)
            strict.writestr(name, part)
    assert rows_of(tmp_path / "a.xlsx") == [["Site", "Site", "2024-01-31", "2024-01-31 10:30:00", "0102", address]]


@pytest.mark.parametrize("text", ["x" * 32_767, "x" * 32_768, "some words " * 7000 + "end", "😀" * 20_000], ids=len)
def test_a_cell_too_long_for_excel_goes_on_in_further_columns_and_reads_back_whole(tmp_path, text):
    rows = [["Program", "Evidence", "Line"], ["a.sas", text, "1"], ["b.sas", "short", "2"]]
    write_workbook(tmp_path / "a.xlsx", {"Sheet": rows})
    cells = [cell.value for cell in openpyxl.load_workbook(tmp_path / "a.xlsx").active[2]]
    assert max(len(cell.encode("utf-16-le")) for cell in cells) <= 2 * 32_767
    assert "".join([cells[1], *cells[3:]]) == text
    assert rows_of(tmp_path / "a.xlsx") == rows


def test_infinity_is_written_as_a_word(tmp_path):
    write_workbook(tmp_path / "a.xlsx", {"Sheet": [["A", "B", "C"], [float("inf"), float("nan"), float("-inf")]]})
    assert rows_of(tmp_path / "a.xlsx")[1] == ["Infinity", "", "-Infinity"]


def test_control_characters_and_what_looks_like_their_escapes_read_back(tmp_path):
    chance = random.Random(1)
    pieces = [*(chr(code) for code in range(32) if code != 13), "_x000B_ ", "_x005F_ ", "x005F_ ", "<r>", "&", "é"]
    rows = [["Text"], *([f"a{''.join(chance.choices(pieces, k=6))}z"] for _ in range(200)), ["<r>a & b</r>"]]
    write_workbook(tmp_path / "a.xlsx", {"Sheet": rows})
    assert rows_of(tmp_path / "a.xlsx") == rows


def with_part_changed(path, name, change):
    with zipfile.ZipFile(io.BytesIO(path.read_bytes())) as parts, zipfile.ZipFile(path, "w") as changed:
        for part in parts.namelist():
            changed.writestr(part, change(parts.read(part)) if part == name else parts.read(part))
    return path


@pytest.mark.parametrize("name", ["xl/sharedStrings.xml", "xl/worksheets/sheet1.xml"])
def test_a_workbook_that_declares_an_entity_is_refused(tmp_path, name):
    write_workbook(tmp_path / "a.xlsx", {"Sheet": [["Name"]]})
    declaration = b"?><!--" + b" " * 50_000 + b'--><!DOCTYPE a [<!ENTITY word "text">]>'
    with pytest.raises(Refusal, match="not a workbook"):
        rows_of(with_part_changed(tmp_path / "a.xlsx", name, lambda part: part.replace(b"?>", declaration)))


def test_a_text_in_runs_is_read_whole_and_without_its_reading_aid(tmp_path):
    write_workbook(tmp_path / "a.xlsx", {"Sheet": [["Name"]]})
    runs = '<r><t>東</t></r><r><rPr><b/></rPr><t>京</t></r><rPh sb="0" eb="2"><t>トウキョウ</t></rPh>'.encode()
    with_part_changed(tmp_path / "a.xlsx", "xl/sharedStrings.xml", lambda part: part.replace(b"<t>Name</t>", runs))
    assert rows_of(tmp_path / "a.xlsx") == [["東京"]]


def test_written_cells_keep_their_places_types_and_formats(tmp_path):
    rows = [["A", "B"], ["1", 1], [None, ""], [0, " padded ", 0.1 + 0.2]]
    write_workbook(tmp_path / "a.xlsx", {"Sheet": rows})
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx", read_only=True).active  # which goes by the stated range
    assert list(sheet.values) == [("A", "B", None), ("1", 1, None), (None, None, None), (0, " padded ", 0.3)]
    assert [sheet[cell].number_format for cell in ("A2", "B2")] == ["@", "General"]
