import re
from contextlib import closing

import pikepdf
import pypdf
import pypdfium2
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from submissions.engine.findings import Findings, Refusal
from submissions.formats.pdf.drawing.faces import face_for
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import DrawnPage, Paper
from submissions.formats.pdf.joining.bundle import Bundle, Entry
from submissions.formats.pdf.outline import Bookmark
from submissions.formats.pdf.reading.read_back import read_back
from submissions.formats.pdf.report import ReportTable, write_report
from tests.helpers import bookmarks, page_texts


def report(path, headings, rows, fonts=None):
    write_report(
        [ReportTable("Title", headings, rows)], Bundle(["Report"], Paper(), fonts or Fonts()), ["Sponsor"], path
    )
    return page_texts(path)


def assert_inside_margins(path):
    with closing(pypdfium2.PdfDocument(path)) as pdf:
        for page in pdf:
            text = page.get_textpage()
            for left, bottom, right, top in map(text.get_rect, range(text.count_rects())):
                assert left >= 27 and right <= 792 - 27 and bottom >= 27 and top <= 612 - 54


@settings(max_examples=25)
@given(st.integers(1, 22), st.integers(0, 70), st.randoms(use_true_random=False), st.sampled_from([1, 3, 25]))
def test_every_word_is_printed_once_inside_the_margins(tmp_path_factory, columns, count, chance, words):
    path = tmp_path_factory.mktemp("pdf") / "a.pdf"
    lengths = [chance.randint(1, words) for _ in range(columns)]
    rows = [
        [f"S{r}", *(" ".join(f"r{r}c{c}w{w}" for w in range((r + c) % (lengths[c] + 1))) for c in range(columns))]
        for r in range(count)
    ]
    text = " ".join(report(path, ["Subject", *(f"Heading {c}" for c in range(columns))], rows))
    assert sorted(re.findall(r"r\d+c\d+w\d+", text)) == sorted(
        word for row in rows for cell in row[1:] for word in cell.split()
    )
    assert_inside_margins(path)


def test_headings_and_page_numbers_are_on_every_page(tmp_path):
    pages = report(tmp_path / "a.pdf", ["Subject", "Reported Term"], [["A", f"term {n}"] for n in range(100)])
    assert len(pages) == 3
    for number, page in enumerate(pages, 1):
        assert "Subject Reported Term" in page and f"Page {number} of 3" in page and page.endswith(str(number))


def test_a_cell_taller_than_a_page_runs_on_behind_its_key(tmp_path):
    words = [f"word{n}" for n in range(2500)]
    pages = report(tmp_path / "a.pdf", ["Subject", "Narrative"], [["S-1", " ".join(words)], ["S-2", "after"]])
    body = [page for page in pages if "Narrative" in page]
    assert len(body) > 2 and all("S-1" in page for page in body if "word" in page)
    assert re.findall(r"word\d+", " ".join(body)) == words
    assert_inside_margins(tmp_path / "a.pdf")


def test_further_panels_repeat_the_keys(tmp_path):
    pages = report(tmp_path / "a.pdf", ["Subject", *(f"Column{n}" for n in range(30))], [["S-1", *["2024-01-31"] * 30]])
    assert "part 3 of 3" in pages[0]
    assert pages[0].count("Subject Row") == pages[0].count("S-1 1 ") == 3


def test_text_stays_text_in_latin_greek_and_cyrillic(tmp_path, monkeypatch):
    monkeypatch.setenv("MODULE5_FONTS", str(tmp_path))
    values = ["Müller São Paulo", "Woźniak Łódź", "Παπαδόπουλος", "Иванов", r"(a\b) <c> ) Tj", "≥ 5 µg", "<0041> EMC"]
    [page] = report(tmp_path / "a.pdf", ["Name"], [[value] for value in values])
    assert all(value in page for value in values)


def test_another_script_uses_a_font_of_the_machine(tmp_path):
    if not face_for("頭", False):
        pytest.skip("no Japanese font is installed")
    assert "頭痛" in report(tmp_path / "a.pdf", ["Term"], [["頭痛"]])[0]


def test_a_character_in_no_font_is_an_error_and_not_a_box(tmp_path, monkeypatch):
    monkeypatch.setenv("MODULE5_FONTS", str(tmp_path))
    fonts, findings = Fonts(), Findings()
    assert "[U+982D]" in report(tmp_path / "a.pdf", ["Term"], [["頭"]], fonts)[0]
    fonts.report(findings)
    assert [(each.code, each.severity) for each in findings.all()] == [("pdf.no-font", "error")]


@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(1, 3), st.integers(0, 60)), min_size=5, max_size=90))
def test_contents_links_numbers_and_bookmarks_agree(tmp_path_factory, shapes):
    path, fonts = tmp_path_factory.mktemp("pdf") / "a.pdf", Fonts()
    entries = [
        Entry(f"Part {n}" + " long" * words, [DrawnPage.of(fonts.at(99, 99, f"<{n}.{page}>")) for page in range(pages)])
        for n, (pages, words) in enumerate(shapes)
    ]
    Bundle(["Bundle"], Paper(), fonts).write(entries, path)
    reader, texts = pypdf.PdfReader(path), page_texts(path)
    starts = [next(page for page, text in enumerate(texts) if f"<{n}.0>" in text) for n in range(len(shapes))]
    links = [
        reader.get_page_number(link.get_object()["/Dest"][0].get_object())
        for page in reader.pages
        for link in page.get("/Annots", [])
    ]
    assert links == starts == [page for _, page in bookmarks(path)[1:]]
    printed = re.findall(r"Part \d+(?:\s+long)*\s+(\d+)", "\n".join(texts[: starts[0]]))
    assert printed == [str(start + 1) for start in starts]
    with pikepdf.open(path) as pdf:
        assert pdf.is_linearized and pdf.Root.PageMode == "/UseOutlines"


def test_the_read_back_sees_a_wrong_bookmark_and_withdraws_the_file(tmp_path):
    report(tmp_path / "a.pdf", ["Name"], [["A"]])
    with pytest.raises(Refusal, match="bookmarks differ"):
        read_back(tmp_path / "a.pdf", 1, [Bookmark("Another", 0)])
    assert not (tmp_path / "a.pdf").exists()
