import math
import random
import string

import pytest

from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.grid import Column, Grid
from submissions.formats.pdf.drawing.paper import Paper
from submissions.formats.pdf.drawing.widths import NARROWEST_GAP
from tests.formats.pdf.test_pdf_tables import assert_inside_margins, report

ROOM = Paper().room
FONTS = Fonts()
VALUES = ["2024-01-31", "31-JAN-2024", "01/31/2024", "-1,234.56", "1.5e-10", "<0.2", "2024-01-31 10:30:00", "Y", ""]
EVENT = {
    "Subject": "01-701-1015",
    "Treatment": "Xanomeline High Dose",
    "Reported Term": "WORSENING HYPERCHOLESTEROLAEMIA",
    "Preferred Term": "Blood cholesterol increased",
    "Start": "2014-01-03 10:30:00",
    "End": "2014-01-11",
    "Day": "-12",
    "Severity": "MODERATE",
    "Serious": "N",
    "Related": "POSSIBLE",
    "Action": "DOSE NOT CHANGED",
    "Outcome": "NOT RECOVERED/NOT RESOLVED",
    "TEAE": "Y",
    "Seq": "3",
}


def grid_of(table, room=ROOM):
    return Grid([Column.of(heading, cells) for heading, cells in table.items()], room, FONTS)


def random_table(chance):
    def prose(longest):
        lengths = [chance.randint(2, longest) for _ in range(chance.randint(1, 9))]
        return " ".join("".join(chance.choices(string.ascii_uppercase, k=length)) for length in lengths)

    table = {"Subject": [f"ABC-XYZ-{n:04}" for n in range(12)]}
    for number in range(chance.randint(1, 18)):
        longest = chance.choice([0, 0, 4, 9, 24])
        cells = [prose(longest) if longest else chance.choice(VALUES) for _ in range(12)]
        table[f"{prose(6).title()} {number}"] = cells
    return table


def widest_word(heading, cells):
    widths = [FONTS.width(word) for cell in cells for word in cell.split()]
    return math.ceil(max(12, *widths, *(FONTS.width(word, bold=True) for word in heading.split())))


@pytest.mark.parametrize("seed", range(60))
def test_no_word_is_broken_and_a_table_is_split_only_when_its_words_do_not_fit(seed):
    chance = random.Random(seed)
    table, room = random_table(chance), chance.choice([ROOM, Paper("a4").room, Paper(landscape=False).room])
    grid = grid_of(table, room)
    needed = sum(widest_word(*column) for column in table.items()) + NARROWEST_GAP * (len(table) - 1)
    assert (len(grid.panels) == 1) == (needed <= room)
    for panel in grid.panels:
        assert sum(panel.widths) <= room
        for column, lines in zip(panel.columns, panel.headings, strict=True):
            assert " ".join(lines) == column.heading
        for row in range(12):
            for column, lines, width in zip(panel.columns, panel.wrapped(row), panel.text_widths, strict=True):
                assert " ".join(lines) == column.values[column.codes[row]]
                assert max(map(FONTS.width, lines)) <= width + 1e-6


def test_fourteen_columns_of_adverse_events_stand_side_by_side(tmp_path):
    [page] = report(tmp_path / "a.pdf", list(EVENT), [list(EVENT.values())])
    assert "Columns, part" not in page
    assert all(word in page for word in ["HYPERCHOLESTEROLAEMIA", "01-701-1015", "2014-01-03", "10:30:00", "RECOVERED"])
    assert_inside_margins(tmp_path / "a.pdf")


def test_a_compound_is_parted_at_its_joint_only_to_spare_a_second_panel():
    compound = "AMLODIPINE/VALSARTAN"
    roomy = grid_of({"Subject": ["1"], "Drug": [compound], "Comment": ["some words " * 200]})
    assert roomy.panels[0].wrapped(0)[1] == [compound]
    [tight] = grid_of({"Subject": ["1"], **{f"Drug {n}": [compound] for n in range(9)}}).panels
    assert tight.wrapped(0)[-1] == ["AMLODIPINE/", "VALSARTAN"]


def test_a_very_long_word_stays_whole_where_the_page_has_room():
    word = "PNEUMONOULTRAMICROSCOPICSILICOVOLCANOCONIOSIS"
    grid = grid_of({"Subject": ["1"] * 99, "Term": [word] + ["RASH"] * 98, "Comment": ["some words " * 30] * 99})
    assert grid.panels[0].wrapped(0)[1] == [word]


@pytest.mark.parametrize("freak", ["X" * 300, "a1/" * 100, "X" * 90, "頭痛" * 150])
def test_one_freak_token_leaves_the_other_rows_as_they_were(freak):
    table = {heading: [value] * 200 for heading, value in list(EVENT.items())[:10]}
    usual = grid_of(table)
    table["Preferred Term"][0] = freak
    grid = grid_of(table)
    assert len(grid.panels) == 1 and grid.lines[1] <= usual.lines[1] + 1
    assert [" ".join(lines) for lines in grid.panels[0].wrapped(1)] == list(EVENT.values())[:10]
    assert "".join(grid.panels[0].wrapped(0)[3]) == FONTS.printable(freak)


def test_a_list_without_spaces_is_parted_between_its_dates_and_numbers():
    items = ["2024-01-31", "-1,234.5", "31-JAN-2024", "12.75", "01/31/2024"] * 5
    for room in range(60, 200, 7):
        lines = FONTS.wrap(";".join(items), room)
        assert [item for line in lines for item in line.rstrip(";").split(";")] == items
