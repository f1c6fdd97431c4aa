"""A sound PDF passes, and each fault that is put into it is named."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.tlf.fidelity.printed import faults, field
from tests.tlf.outputs import row, rtf

HEADING = ["Visit", "Arm A", "Arm B"]
ROWS = [[f"Week {week}", str(week % 3 + 1), f"{week}.5"] for week in range(1, 10)]
CELLS = st.sampled_from(["1", "2", "3", "12", "1.2", "A"])
MARGINS = rf"{{\header Table 1\tab Page {field('PAGE')} of {field('NUMPAGES', 1)}\par}}{{\footer Source: 2 arms\par}}"


def source(rows=ROWS):
    return rtf(row(*HEADING, settings=r"\trhdr") + "".join(row(*cells) for cells in rows) + r"\pard", MARGINS)


def sound(rows=ROWS, per_page=3):
    shares = [rows[start : start + per_page] for start in range(0, len(rows), per_page)]
    return [
        [f"Table 1\tPage {number} of {len(shares)}", *map("\t".join, [HEADING, *share]), "Source: 2 arms"]
        for number, share in enumerate(shares, 1)
    ]


def doctored(page, line, *lines):
    pages = sound()
    pages[page - 1][line : line + 1] = lines
    return pages


@pytest.mark.parametrize(
    ("pages", "found"),
    [
        (sound(), {}),
        (doctored(2, 3, "Week 5\t\t5.5"), {"tlf.text-lost": ["3 in “Week 5 3 5.5”"]}),
        (doctored(2, 2, "Week 4\t\t4.5"), {"tlf.text-lost": ["2 in “Week 4 2 4.5”"]}),  # as the page's number is
        (doctored(2, 3, "Week 5\t3\t5.5\t5.5"), {"tlf.text-added": ["5.5 in “3 5.5 5.5” on page 2"]}),
        (doctored(2, 3, "Week 5\t3\t3\t5.5"), {"tlf.text-added": ["3 in “3 5.5” on page 2"]}),
        (doctored(2, 1), {"tlf.heading-lost": ["“Visit Arm A Arm B” on page 2"]}),
        (doctored(3, 1, "Visit\tArm A"), {"tlf.heading-lost": ["“Visit Arm A Arm B” on page 3"]}),
        (doctored(2, 0, "Table 1\tPage 2 of 4"), {"tlf.page-count": ["page 2 says “Page 2 of 4” for “Page 2 of 3”"]}),
        (doctored(3, 0, "Table 1\tPage 2 of 3"), {"tlf.page-count": ["page 3 says “Page 2 of 3” for “Page 3 of 3”"]}),
    ],
)
def test_a_fault_is_named_and_nothing_else_is(tmp_path, pages, found):
    assert faults(tmp_path, source(), pages) == found


def test_a_page_number_that_is_not_printed_is_named(tmp_path):
    found = faults(tmp_path, source(), doctored(1, 0, "Table 1\tPage of 3"))
    assert found["tlf.page-count"] == ["page 1 lacks “Page 1 of 3”"]


@pytest.mark.parametrize("line", range(6))
def test_any_line_that_is_printed_twice_is_added(tmp_path, line):
    twice = sound()[1][line]
    assert list(faults(tmp_path, source(), doctored(2, line, twice, twice))) == ["tlf.text-added"]


@given(st.lists(st.lists(CELLS, min_size=1, max_size=3), min_size=1, max_size=8), st.data())
def test_rows_like_each_other_and_like_the_margins_hide_no_fault(tmp_path_factory, rows, data):
    folder, per_page = tmp_path_factory.mktemp("rows"), data.draw(st.integers(1, 4))
    assert faults(folder, source(rows), sound(rows, per_page)) == {}
    place = data.draw(st.integers(0, len(rows) - 1))
    longer = [*rows[:place], [*rows[place], data.draw(st.sampled_from(rows[place]))], *rows[place + 1 :]]
    assert "tlf.text-added" in faults(folder, source(rows), sound(longer, per_page))
    assert "tlf.text-lost" in faults(folder, source(longer), sound(rows, per_page))


def test_a_row_that_is_split_between_pages_passes_and_its_loss_does_not(tmp_path):
    rows = [["Week 1", "1", "1.5"], [r"Week 2\line late", r"1\line 2", "2.5"]]
    pages = sound([["Week 1", "1", "1.5"], ["late", "2"]], per_page=1)
    pages[0].insert(3, "Week 2\t1\t2.5")
    assert faults(tmp_path, source(rows), pages) == {}
    assert list(faults(tmp_path, source(rows), [pages[0], [pages[1][0], *pages[1][2:]]])) == ["tlf.heading-lost"]
    pages[1][2] = "late"
    assert faults(tmp_path, source(rows), pages) == {"tlf.text-lost": ["2 in “Week 2 late 1 2 2.5”"]}


def test_a_headers_words_hide_neither_in_the_body_nor_in_the_header(tmp_path):
    twice = rtf("Placebo", r"{\header Placebo\tab Placebo\par}")
    assert faults(tmp_path, twice, [["Placebo\tPlacebo", "Placebo"]]) == {}
    lost = ["“Placebo” in the header or footer of page 1"]
    assert faults(tmp_path, twice, [["Placebo", "Placebo"]]) == {"tlf.text-lost": lost}


def test_a_covered_cell_must_not_be_printed(tmp_path):
    across = rtf(r"\trowd\clmgf\cellx9\clmrg\cellx99\intbl Active\cell Active\cell\row\pard")
    down = rtf(row("S1", 1, first=r"\clvmgf") + row("S1", 2, first=r"\clvmrg") + r"\pard")
    assert faults(tmp_path, across, [["Active"]]) == faults(tmp_path, down, [["S1\t1", "\t2"]]) == {}
    assert list(faults(tmp_path, across, [["Active\tActive"]])) == ["tlf.text-added"]
    assert list(faults(tmp_path, down, [["S1\t1", "S1\t2"]])) == ["tlf.text-added"]


def test_only_a_tables_first_rows_repeat_and_not_if_they_are_tall(tmp_path):
    heading, body = row("Visit", settings=r"\trhdr"), row("One") + row("Two") + r"\pard"
    assert faults(tmp_path, rtf(row("Top") + heading + body), [["Top", "Visit", "One"], ["Two"]]) == {}
    assert faults(tmp_path, rtf(heading + r"\pard\par" + body), [["Visit", "One"], ["Two"]]) == {}
    assert list(faults(tmp_path, rtf(heading + body), [["Visit", "One"], ["Two"]])) == ["tlf.heading-lost"]
    assert faults(tmp_path, rtf(heading + body), [["Visit", "One"], ["Two"]], leading=500) == {}


def test_a_sections_numbers_follow_its_restart(tmp_path):
    header = rf"{{\header Page \chpgn  of {field('SECTIONPAGES')}\par}}"
    parts = rtf(header + r"One\page Two\sect\sectd\pgnrestart\pgnstarts5 Three\sect\sectd Four")
    pages = [["Page 1 of 2", "One"], ["Page 2 of 2", "Two"], ["Page 5 of 1", "Three"], ["Page 6 of 1", "Four"]]
    assert faults(tmp_path, parts, pages) == {}
    for wrong in "Page 3 of 1", "Page 5 of 2":
        found = faults(tmp_path, parts, [*pages[:2], [wrong, "Three"], pages[3]])
        assert found == {"tlf.page-count": [f"page 3 says “{wrong}” for “Page 5 of 1”"]}


def test_page_numbers_in_the_body_and_bare_ones_are_checked(tmp_path):
    titled = rtf(r"\page ".join(rf"Page \chpgn/{field('NUMPAGES')}\par {text}\par" for text in ("One", "Two")))
    assert faults(tmp_path, titled, [["Page 1/2", "One"], ["Page 2/2", "Two"]]) == {}
    assert list(faults(tmp_path, titled, [["Page 1/2", "One"], ["Page 1/2", "Two"]])) == ["tlf.page-count"]
    bare = rtf(r"One\page Two", r"{\footer\chpgn\par}")
    assert faults(tmp_path, bare, [["One", "1"], ["Two", "2"]]) == {}
    assert faults(tmp_path, bare, [["One", "i"], ["Two", "ii"]]) == {}
    assert faults(tmp_path, bare, [["One", "1"], ["Two", "1"]]) == {"tlf.page-count": ["page 2 says “1” for “2”"]}


@pytest.mark.parametrize("break_", [r"\page ", r"\sect ", r"\par\pagebb ", r"\page\sect\sbknone ", r"\page\par\page "])
def test_a_break_that_starts_no_page_is_a_fault(tmp_path, break_):
    two = rtf(f"One{break_}Two")
    assert faults(tmp_path, two, [["One"], ["Two"]]) == {}
    assert faults(tmp_path, two, [["One", "Two"]]) == {
        "tlf.page-count": ["its breaks make 2 pages, and its PDF has 1 page"]
    }


def test_a_continuous_section_and_a_last_break_make_no_page(tmp_path):
    assert faults(tmp_path, rtf(r"One\sect\sbknone Two\page\par\sect\sectd"), [["One", "Two"]]) == {}


def test_the_damaged_line_is_quoted(tmp_path):
    paragraph = rtf(r"Mean Change\line -0.52 at Week 2\line -0.52 at Week 4\line End")
    found = faults(tmp_path, paragraph, [["Mean Change", "0.52 at Week 2", "-0.52 at Week 4", "End"]])
    assert found == {"tlf.text-lost": ["-0.52 in “-0.52 at Week 2”"]}


def test_missing_content_is_an_error_and_an_empty_field_is_named(tmp_path):
    empty = {"tlf.content-missing": ["its body has no text and no picture"]}
    assert faults(tmp_path, rtf(""), [[]]) == faults(tmp_path, rtf("", r"{\header T\par}"), [["T"]]) == empty
    assert faults(tmp_path, rtf("T" + field('INCLUDETEXT "a.rtf"', "")), [["T"]]) == {
        "tlf.content-missing": ['INCLUDETEXT "a.rtf" has no saved text'],
        "tlf.linked-content": [],
    }
    assert faults(tmp_path, rtf("T" + field("REF a") + field("TC b")), [["T"]]) == {"tlf.field-empty": ["REF a"]}


def test_automatic_numbers_are_not_added_text(tmp_path):
    item = rtf(r"{\listtext 1.\tab}\ls1 Item")
    assert faults(tmp_path, item, [["1.\tItem"]]) == {}
    assert list(faults(tmp_path, item, [["1.\tItem\tItem"]])) == ["tlf.text-added"]


def test_text_beyond_the_edge_and_a_page_with_only_its_margins_are_named(tmp_path):
    assert faults(tmp_path, rtf("One Two"), [["One\t\t\t\t\t\tTwo"]]) == {"tlf.off-page": ["1"]}
    numbered = rtf("One", r"{\header Page \chpgn\par}")
    assert faults(tmp_path, numbered, [["Page 1", "One"], ["Page 2"]]) == {"tlf.blank-page": ["2"]}
