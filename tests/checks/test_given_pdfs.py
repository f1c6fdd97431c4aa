"""A ready PDF is judged as it will be in the bundle, and by the limits in force."""

from pathlib import Path

import pikepdf
import pytest
from pikepdf import Dictionary, Name

from submissions.checks.given_pdfs import GivenPdfs, Question
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source
from tlf.engine.plan.remembered_titles import remembered_titles


def page_count(pages, _hint):
    return len(pages)


def read(source):
    return GivenPdfs(Question(page_count, Path(__file__).parent), source.path.parent).read({source: None})[source]


def two_pages(path, x=100, y=400, **inherited):
    """Their boxes stand in the page tree."""
    with pikepdf.new() as pdf:
        font = Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Helvetica)
        for _ in range(2):
            page = pdf.add_blank_page()
            page.Resources = Dictionary(Font=Dictionary(F=font))
            page.Contents = pdf.make_stream(f"BT /F 10 Tf {x} {y} Td (Deaths) Tj ET".encode())
            del page.obj["/MediaBox"]
        for name, box in ({"MediaBox": [0, 0, 612, 792]} | inherited).items():
            pdf.Root.Pages[f"/{name}"] = box
        pdf.save(path)
    return Source.of(path)


@pytest.mark.parametrize(
    ("x", "y", "inherited", "broken"),
    [
        (580, 400, {"MediaBox": [0, 0, 842, 595]}, ()),
        (100, 780, {"MediaBox": [0, 0, 595, 842]}, ()),
        (100, 580, {"MediaBox": [0, 0, 842, 595]}, ("pdf.margins",)),
        (100, 400, {"CropBox": [90, 0, 612, 792]}, ("pdf.margins",)),
    ],
)
def test_margins_are_those_of_inherited_boxes(tmp_path, x, y, inherited, broken):
    reading = read(two_pages(tmp_path / "t.pdf", x, y, **inherited))
    assert [verdict.broken for verdict in reading.verdicts] == [broken, broken]


def test_a_lowered_limit_holds_for_a_remembered_pdf(tmp_path, monkeypatch):
    source = two_pages(tmp_path / "t.pdf")
    assert read(source).answer == 2
    monkeypatch.setenv("MODULE5_MAX_PDF_PAGES", "1")
    assert read(source).finding.code == "input.too-large"


def test_a_lowered_limit_holds_for_a_remembered_sheet(tmp_path, monkeypatch):
    sheet = Source.of(tmp_path / "titles.csv")
    sheet.path.write_text("File,Number,Title\nt.pdf,Table 1,Deaths\n", encoding="utf-8", newline="\n")
    assert len(remembered_titles(sheet, "", tmp_path, Findings())) == 1
    monkeypatch.setenv("MODULE5_MAX_SHEET_CELLS", "2")
    with pytest.raises(Refusal, match="past the limit"):
        remembered_titles(sheet, "", tmp_path, Findings())
