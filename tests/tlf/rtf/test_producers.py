"""The less common things that programs write, and outputs of an unusual shape."""

import io

import pytest
from PIL import Image

from tests.tlf.rtf.printed import EXACT, color_at, document, lines, printed, row, write_pdf
from tlf.engine.rtf.document import Unknown
from tlf.engine.rtf.layout import paragraphs


def two_cells(first, second):
    return rf"\trowd{first}{second}\pard\intbl a\cell b\cell\row"


@pytest.mark.parametrize(
    ("entry", "shown"),
    [
        (r"{\tc Title}", "Titleend"),
        (r"{\plain\b0\tc\v The Report Procedure \tcf67 \tcl1 }", "end"),
        (r"{\v{\tc Title}}", "end"),
        (r"{\tc\f3\fs0\cf8 Title}", "end"),
        (r"{\field\fldedit{\*\fldinst { TOC \tcf67 \\h }}}", "end"),
    ],
)
def test_a_contents_entry_is_printed_unless_it_is_hidden(entry, shown):
    assert printed(entry + "end")[0].texts == [shown]


def test_flextables_row_is_set():
    assert printed(row("a", "b", settings=r"\trautofit0\tapltr"))[0].place("b")[0] == 150


def test_widths_serve_where_the_edges_only_count_the_cells():
    cell = r"\clwWidth{}\clftsWidth3\clheight260\gaph\cellx{}".format
    assert printed(r"\left" + two_cells(cell(3000, 1), cell(1000, 2)))[0].place("b")[0] == 200


@pytest.mark.parametrize("width", [r"\clwWidth3000\clftsWidth3", r"\clftsWidth2\clwWidth2500"])
def test_a_width_that_is_not_the_edges_is_unknown_unless_word_has_fitted_the_row(width):
    with pytest.raises(Unknown, match="columns"):
        printed(two_cells(width + r"\cellx2000", r"\cellx4000"))
    assert printed(two_cells(r"\irow0" + width + r"\cellx2000", r"\cellx4000"))[0].place("b")[0] == 150


def test_padding_counts_only_with_its_unit():
    page = printed(two_cells(r"\clpadt200\clpadft3\cellx2000", r"\clpadt200\cellx4000"))[0]
    assert (page.place("a")[0], page.place("b")[0]) == (60, 150)


@pytest.mark.parametrize(("style", "is_inked"), [("brdrdashd", False), ("brdrdashdd", True)])
def test_a_dash_is_followed_by_its_dots(style, is_inked, tmp_path):
    pdf = write_pdf(document(row("a", cell_settings=[rf"\clbrdrt\{style}\brdrw60"])), tmp_path)
    inks = [color_at(pdf, 50 + 3 * pens, 51.5) == (0, 0, 0) for pens in (2, 6, 7.5, 9, 13.5, 11.5)]
    assert inks == [True, False, True, False, True, not is_inked]


@pytest.mark.parametrize("feed", ["\f", r"\'0c"])
def test_a_form_feed_breaks_the_page(feed):
    assert [page.texts for page in printed(rf"one\par {feed}two{feed}three")] == [["one"], ["two"], ["three"]]


def test_a_listing_in_one_paragraph_has_the_lines_that_a_short_paragraph_would(monkeypatch):
    line = r"  01  {\b Placebo}\tab 63 \chpgn\line {\fs40\line}" + "word " * 20 + r"\line plain\line "
    body = r"\pard\f1\li400\fi-200 " + line * 12 + r"\par"
    parted = printed(body)
    monkeypatch.setattr(paragraphs, "MANY_RUNS", 10_000)
    assert len(parted) > 1
    assert [page.texts for page in parted] == [page.texts for page in printed(body)]
    assert [page.place("plain") for page in parted] == [page.place("plain") for page in printed(body)]


def test_a_long_run_loses_nothing():
    pages = printed(EXACT + "".join(rf"subject{number}\line " for number in range(300)))
    assert [text for page in pages for text in page.texts] == [f"subject{number}" for number in range(300)]


def test_each_page_of_a_tall_cell_begins_at_the_top():
    pages = printed(row(lines(100).replace(r"\pard", r"\pard\intbl") + "end"))
    assert [page.texts[0] for page in pages] == ["line0", "line30", "line60", "line90"]
    assert len({page.place("line") for page in pages}) == 1


def test_a_picture_in_a_line_of_exact_height_has_its_room():
    png = io.BytesIO()
    Image.new("RGB", (2, 2)).save(png, "PNG")
    picture = rf"{{\pict\pngblip\picwgoal2000\pichgoal2000 {png.getvalue().hex()}}}"
    page = printed(rf"{EXACT}above\par {picture}\par below\par")[0]
    assert page.place("below")[1] - page.place("above")[1] == 110


def test_a_tab_to_a_stop_beyond_the_margin_is_unknown():
    assert printed(r"\tx9000 a")[0].texts == ["a"]
    with pytest.raises(Unknown, match="beyond the right edge"):
        printed(r"\tx9000 a\tab b")


@pytest.mark.parametrize(("front", "x"), [("", 62), (r"\expshrtn", 444)])
def test_a_line_break_is_justified_only_where_the_document_says_so(front, x):
    assert printed(r"\qj a b\line c\par", front)[0].place("b")[0] == x


@pytest.mark.parametrize(("front", "is_ruled"), [("", True), (r"\noultrlspc", False)])
def test_underlined_spaces_draw_a_rule_up_to_the_margin(front, is_ruled, tmp_path):
    pdf = write_pdf(document(r"\fs80\ul a" + " " * 40 + r"\par", front), tmp_path)
    inked = [any(color_at(pdf, x, y) == (0, 0, 0) for y in (87, 88)) for x in (440, 460)]
    assert inked == [is_ruled, False]
