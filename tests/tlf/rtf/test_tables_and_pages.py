"""Rows, page breaks, sections, headers and footers. A page's body holds 30 lines."""

import pytest
from pytest import approx

from tests.tlf.rtf.printed import EXACT, PAGE, color_at, document, lines, printed, row, write_pdf
from tlf.engine.rtf.reading import tokens

HEADING = row("Head", "N", settings=r"\trhdr")


def rows(count, **settings):
    return "".join(row(f"r{number}", "x", **settings) for number in range(count))


def tall(count):
    return r"\line ".join(f"t{number}" for number in range(count))


def first_lines(pages):
    return [page.texts[0] for page in pages]


@pytest.mark.parametrize(
    ("table", "place"),
    [
        (row("a", "X"), (150, 58)),
        (row("X", "b", settings=r"\trqc"), (150, 58)),
        (row("X", "b", settings=r"\trqr"), (250, 58)),
        (row("X", settings=r"\trleft200\trgaph100"), (65, 58)),
        (row("X", cell_settings=[r"\clpadt200\clpadft3\clpadl100\clpadfl3"]), (60, 63)),
        (row("X", cell_settings=[r"\clpadft0\clpadt200"]), (50, 58)),
        (row("X", settings=r"\trpaddl200\trpaddfl3"), (60, 58)),
        (row(tall(3), "X", cell_settings=["", r"\clvertalb"]), (150, 78)),
        (row("X", settings=r"\trrh600", cell_settings=[r"\clvertalc"]), (50, 68)),
        (
            row("a", cell_settings=[r"\clbrdrb\brdrs\brdrw40"]) + row("X", cell_settings=[r"\clbrdrt\brdrs\brdrw20"]),
            (50, 70),
        ),
        (row("a", cell_settings=[r"\clbrdrb\brdrw40"]) + row("X"), (50, 68)),
        (row("a", settings=r"\trrh-400") + row("X"), (50, 78)),
        (row(tall(3), settings=r"\trrh-400") + row("X"), (50, 88)),  # it grows, so as to hide nothing
        (row("X", "covered", cell_settings=[r"\clmgf", r"\clmrg"], paragraph=r"\qr"), (244, 58)),
        (rf"\trowd\pard\intbl{EXACT}a\cell\cellx2000\pard\intbl{EXACT}X\cell\cellx4000\row", (150, 58)),
        (rf"\trowd\cellx2000\cellx4000{EXACT}a\cell X\cell\row", (150, 58)),
    ],
)
def test_where_a_cells_text_stands(table, place):
    assert printed(table)[0].place("X") == approx(place, abs=0.11)


def test_merged_cells_print_their_first_text_only():
    across = row("Active", r"\qcActive", cell_settings=[r"\clmgf", r"\clmrg"])
    down = row(tall(3), "a", cell_settings=[r"\clvmgf"]) + row("covered", "b", cell_settings=[r"\clvmrg"])
    assert printed(across + down + row("c"))[0].texts == ["Active", "t0a", "t1b", "t2", "c"]


def test_a_merged_cell_goes_on_over_a_page_break():
    merged = row(tall(8), "first", cell_settings=[r"\clvmgf"]) + rows(20, cell_settings=[r"\clvmrg"])
    first, second = printed(lines(25) + merged)
    assert first.texts[-1] == "t4x" and second.texts[:4] == ["t5x", "t6x", "t7x", "x"]


def test_shading_and_borders_are_drawn_and_text_on_black_is_white(tmp_path):
    cells = [r"\clcbpat1", r"\clbrdrb\brdrs\brdrw60\brdrcf1", r"\clshdng10000"]
    path = write_pdf(document(row("", "", r"\u9608?", cell_settings=cells)), tmp_path)
    assert color_at(path, 100, 55) == color_at(path, 200, 61.5) == (255, 0, 0)
    assert color_at(path, 200, 55) == color_at(path, 253, 55) == (255, 255, 255) and color_at(path, 300, 55) == (
        0,
        0,
        0,
    )


@pytest.mark.parametrize(
    "heading", [HEADING, row(r"\trhdr Head", "N"), row("HeadN", "", settings=r"\trhdr", cell_settings=["", r"\clmrg"])]
)
def test_heading_rows_repeat_on_every_page(heading):
    pages = printed(heading + rows(70))
    assert [page.texts[:2] for page in pages] == [["HeadN", "r0x"], ["HeadN", "r29x"], ["HeadN", "r58x"]]


def test_only_a_tables_first_rows_repeat_and_only_over_their_table():
    assert first_lines(printed(row("Title") + HEADING + rows(30))) == ["Title", "r28x"]
    assert first_lines(printed(HEADING + rows(2) + lines(1) + rows(30))) == ["HeadN", "r26x"]
    assert first_lines(printed(HEADING + rows(2) + lines(1) + row(tall(30)))) == ["HeadN", "t26"]


def test_a_heading_is_not_left_alone_at_the_foot():
    assert first_lines(printed(lines(29) + HEADING + rows(2))) == ["line0", "HeadN"]


def test_a_row_is_split_unless_it_keeps_together():
    assert first_lines(printed(lines(28) + row(tall(4), "x"))) == ["line0", "t2"]
    assert first_lines(printed(lines(28) + row(tall(4), "x", settings=r"\trkeep"))) == ["line0", "t0x"]


def test_a_row_taller_than_a_page_goes_on_under_the_heading():
    pages = printed(HEADING + row(tall(70), "x", settings=r"\trkeep") + row("end"))
    assert [page.texts[:2] for page in pages] == [["HeadN", "t0x"], ["HeadN", "t29"], ["HeadN", "t58"]]
    assert pages[-1].texts[-2:] == ["t69", "end"]


def test_rows_keep_with_the_next_as_far_as_a_page_allows():
    assert first_lines(printed(lines(27) + rows(3, paragraph=r"\keepn") + row("last"))) == ["line0", "r0x"]
    assert first_lines(printed(rows(40, paragraph=r"\keepn"))) == ["r0x", "r30x"]


@pytest.mark.parametrize(
    ("before", "rule", "first"),
    [(29, "", "t1"), (29, r"\widctlpar", "t0"), (26, r"\widctlpar", "t3"), (27, r"\keep", "t0")],
)
def test_a_paragraphs_keep_rules(before, rule, first):
    assert first_lines(printed(lines(before) + rf"\pard{rule}{EXACT}{tall(5)}\par")) == ["line0", first]


@pytest.mark.parametrize("turn", [r"\page ", r"\pard\pagebb\par ", r"\sect\sectd ", r"{\page\par}\sect\sectd\sbknone "])
def test_breaks_start_one_page_and_empty_lines_none(turn):
    assert first_lines(printed(lines(30) + r"\par\par" + turn + lines(28, "next") + r"\par\par")) == ["line0", "next0"]


def test_page_fields_count_the_file_and_the_section():
    counts = r"/{\field{\*\fldinst SECTIONPAGES}{\fldrslt 9}}/{\field{\*\fldinst NUMPAGES}}"
    body = rf"{{\header {PAGE}{counts}\par}}" + lines(31) + r"\sect\sectd\pgnrestart " + lines(61)
    assert first_lines(printed(body)) == ["1/2/5", "2/2/5", "1/3/5", "2/3/5", "3/3/5"]
    assert first_lines(printed(row(r"p\chpgn", settings=r"\trhdr") + rows(40))) == ["p1", "p2"]


def test_first_and_even_pages_have_their_own_headers():
    headers = r"\facingp\titlepg{\headerf first\par}{\headerl even\par}{\headerr odd\par}"
    assert first_lines(printed(headers + r"a\page b\page c")) == ["first", "even", "odd"]


def test_a_continuous_section_after_a_break_gives_that_page_its_header():
    body = r"{\header one\par}a\par{\page\par}\sect\sectd\sbknone{\header two\par}b\par\sect\sectd\sbknone c"
    assert [page.texts for page in printed(body)] == [["one", "a"], ["two", "b", "c"]]


def test_a_tall_header_and_footer_take_room_from_the_body():
    pages = printed(rf"{{\header{lines(5, 'h')}}}{{\footer{lines(5, 'f')}}}" + lines(27))
    assert pages[0].place("line0") == (50, 78) and pages[0].place("f4") == (50, 378) and pages[1].texts[5] == "line26"


def test_the_date_frame_stands_at_the_top_margin_and_pushes_the_titles_down():
    header = rf"\headery1000{{\header\pard\pvmrg\phmrg\posxr\posy0\fs20{EXACT}DATE\par{row('Title')}}}"
    [page] = printed(header + lines(1))
    assert [page.place(text) for text in ("DATE", "Title", "line0")] == [(426, 58), (50, 68), (50, 78)]


def test_a_section_with_only_its_header_keeps_its_page():
    assert [page.texts for page in printed(r"a\sect\sectd{\header No deaths\par}\par")] == [["a"], ["Nodeaths"]]


def test_a_footer_at_the_end_of_a_long_file_is_on_every_page(monkeypatch):
    monkeypatch.setattr(tokens, "PART", 200)
    assert [page.texts[-1] for page in printed(rows(70) + rf"\pard{{\footer f{PAGE}\par}}")] == ["f1", "f2", "f3"]
