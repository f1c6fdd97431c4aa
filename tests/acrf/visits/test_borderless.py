"""Time and events tables with no rules, of many widths and alignments."""

import random
from contextlib import closing

import pypdfium2
import pytest
from reportlab.lib.utils import simpleSplit
from reportlab.pdfbase.pdfmetrics import stringWidth
from reportlab.pdfgen.canvas import Canvas
from reportlab.platypus import Table

from acrf.engine.crf.names import key
from acrf.engine.visits.phrases import read_phrases
from acrf.engine.visits.printed_grid import read_grid

VISITS = ["Screening", "Day 1", "Week 2", "Randomization Visit", "End of Study or Early Termination", "Follow-up", "V9"]
FORMS = [
    "Date of Visit",
    "Vital Signs",
    "Vital Signs After Standing for Three Minutes",
    "12 Lead ECG",
    "Labs",
    "Dosing",
]
SIZE = 7


def planned_table(chance):
    headings = [f"{visit} (V{n}) [S]" for n, visit in enumerate(chance.sample(VISITS, len(VISITS)))]
    marks = {
        (heading, form): f"{chance.randint(1, 12)}{chance.choice(['', '', '-DF', '-C-RF'])}"
        for heading in headings
        for form in FORMS
        if chance.random() < 0.5
    }
    return headings, marks


def draw(path, headings, marks, slack, padding, aligns, valign="TOP"):
    """Each column is as wide as its longest word, and `slack` more, as a browser lays it out."""
    words = [[*heading.split(), *(marks.get((heading, form), "") for form in FORMS)] for heading in headings]
    widths = [max(stringWidth(word, "Helvetica", SIZE) for word in column) + slack() for column in words]

    def wrapped(text, width):
        return "\n".join(simpleSplit(text, "Helvetica", SIZE, width))

    rows = [["Assessment", "CRF", *map(wrapped, headings, widths)]]
    for n, form in enumerate(FORMS):
        rows.append([wrapped(form, 80), f"F{n}", *(marks.get((heading, form), "") for heading in headings)])
    style = [("FONT", (0, 0), (-1, -1), "Helvetica", SIZE, 8.4), ("VALIGN", (0, 0), (-1, -1), valign)]
    style += [("ALIGN", (2, 0), (-1, 0), aligns[0]), ("ALIGN", (2, 1), (-1, -1), aligns[1])]
    style += [(f"{side}PADDING", (0, 0), (-1, -1), padding) for side in ("LEFT", "RIGHT", "TOP", "BOTTOM")]
    table = Table(rows, [86, 30, *(width + 2 * padding for width in widths)], style=style)
    canvas = Canvas(str(path), pagesize=(1100, 612))
    table.drawOn(canvas, 30, 560 - table.wrapOn(canvas, 1000, 600)[1])
    canvas.save()
    return grid_in(path)


def grid_in(path):
    with closing(pypdfium2.PdfDocument(path)) as document:
        return read_grid(read_phrases(document, 0, 0), set(map(key, FORMS)), None)


def marks_of(grid):
    return {(visit.text, row.name.text): mark for row in grid.rows for visit, mark in row.marks.items()}


def random_table(path, seed, aligns):
    chance = random.Random(seed)
    headings, marks = planned_table(chance)
    most = chance.choice([0.1, 10, 60])
    padding, valign = chance.choice([0.75, 1, 3]), chance.choice(["TOP", "MIDDLE", "BOTTOM"])
    return marks, draw(path, headings, marks, lambda: chance.uniform(0, most), padding, aligns, valign)


@pytest.mark.parametrize("of_marks", ["LEFT", "CENTER", "RIGHT"])
@pytest.mark.parametrize("of_headings", ["LEFT", "CENTER"])
def test_every_mark_is_read_under_its_own_visit(tmp_path, of_headings, of_marks):
    for seed in range(12):
        marks, grid = random_table(tmp_path / "table.pdf", seed, (of_headings, of_marks))
        assert marks_of(grid) == marks, seed
        assert not grid.strays and not grid.unsure, seed


@pytest.mark.parametrize("gap", [0.21, 0.278, 0.43])
def test_cells_about_a_space_apart_where_no_spaces_are_printed(tmp_path, gap):
    """As a browser prints them: word by word, and with a wrapped mark that starts above its form's name."""
    canvas = Canvas(str(tmp_path / "table.pdf"), pagesize=(612, 792))
    canvas.setFont("Helvetica", SIZE)
    first_visit = 130 + stringWidth("CRF", "Helvetica", SIZE) + gap * SIZE
    cells = [(30, 700, "Assessment"), (130, 700, "CRF"), (first_visit, 700, "Day 1 (D1) [S]"), (220, 700, "Week 2 [S]")]
    cells += [(30, 686, FORMS[0]), (first_visit, 686, "1"), (220, 690, "1-"), (220, 682, "DF")]
    cells += [(30, 670, FORMS[1]), (first_visit, 670, "2")]
    for x, y, text in cells:
        for word in text.split():
            canvas.drawString(x, y, word)
            x += stringWidth(f"{word} ", "Helvetica", SIZE)
    canvas.save()
    first, second = "Day 1 (D1) [S]", "Week 2 [S]"
    assert marks_of(grid_in(tmp_path / "table.pdf")).keys() == {
        (first, FORMS[0]),
        (first, FORMS[1]),
        (second, FORMS[0]),
    }


def test_marks_that_could_be_of_either_visit_are_in_doubt(tmp_path):
    marks = {("V1 [S]", form): "X" for form in FORMS[:2]}
    grid = draw(tmp_path / "table.pdf", ["V1 [S]", "V2 [S]"], marks, lambda: 50, 2, ("LEFT", "CENTER"))
    assert [row.name.text for row, _ in grid.unsure] == FORMS[:2]
