"""Counters and prefixes in headings, and visits that are printed as codes, lists or an untitled table."""

import pytest
from reportlab.pdfgen.canvas import Canvas

from tests.acrf.crfs import QUESTIONS, build, build_pages


def form(heading, *lines):
    return [f"#{heading}", *lines, *QUESTIONS, f"Any remark on {heading}?"]


def write_cells(path, *pages):
    """Each page is rows of cells. A row that is a text is a heading."""
    canvas = Canvas(str(path), pagesize=(612, 792))
    for rows in pages:
        for down, row in enumerate(rows):
            is_heading = isinstance(row, str)
            canvas.setFont("Helvetica", 15 if is_heading else 9)
            for across, cell in enumerate([row] if is_heading else row):
                canvas.drawString(60 + 150 * across, 740 - 24 * down, cell)
        canvas.showPage()
    canvas.save()
    return path


def cells(heading, *header):
    return [*header, heading, *([question] for question in QUESTIONS)]


@pytest.mark.parametrize("mark", ["(page 2)", "- Page Two", "p. 2", "2/3", "(2)", "[continuation]", "(sheet 2, cont)"])
def test_a_counter_continues_the_form_before(tmp_path, mark):
    built = build_pages(tmp_path, form("Vitals"), form("Labs"), form(f"Labs {mark}"), form("Dosing"))
    assert built.tree("Forms") == [("Dosing", 4), ("Labs", 2), ("Vitals", 1)]


@pytest.mark.parametrize("heading", ["Labs 2", "Labs Part 2", "Labs (Week 2)", "Urine (2)"])
def test_other_numbers_start_a_form(tmp_path, heading):
    built = build_pages(tmp_path, form("Vitals"), form("Labs"), form(heading))
    assert (heading, 3) in built.tree("Forms")


def test_a_shared_prefix_goes_and_a_lone_one_stays(tmp_path):
    built = build_pages(tmp_path, form("Report 'Falls'"), form("Report 'Comments'"), form("Scale 'Mood'"))
    assert built.tree("Forms") == [("Comments", 2), ("Falls", 1), ("Scale 'Mood'", 3)]


def test_a_prefix_shows_a_log(tmp_path):
    built = build_pages(tmp_path, form("Week 1 - Vitals"), form("Week 2 - Labs"), form("Log Forms 'Falls'"))
    assert ("Running Records", "Falls", 3) in built.tree("Visits")
    assert not built.found("acrf.heading-without-visit")


def test_a_visits_code_gives_way_to_its_name(tmp_path):
    printed = [("Screening", "Vitals"), ("Week 2", "Labs"), ("Logs", "Falls")]
    pages = [cells(name, ["AB-1", f"Visit #00{n}"], ["Subject ID", visit]) for n, (visit, name) in enumerate(printed)]
    built = build(write_cells(tmp_path / "crf.pdf", *pages), tmp_path / "out")
    assert built.tree("Visits") == [("Screening", "Vitals", 1), ("Week 2", "Labs", 2), ("Running Records", "Falls", 3)]
    assert not built.found("acrf.heading-without-visit")


def test_each_form_lists_its_visits(tmp_path):
    vitals = form("Vitals", "Collected at visits: Screening, Week", "^4")
    built = build_pages(tmp_path, vitals, form("Labs", "Visits: Day 1 (fasting, AM); Week 4"))
    assert built.tree("Visits") == [
        ("Screening", "Vitals", 1),
        ("Day 1 (fasting, AM)", "Labs", 2),
        ("Week 4", "Vitals", 1),
        ("Week 4", "Labs", 2),
    ]


def with_table(folder, *columns):
    rows = [["Procedure", *columns], ["Vitals", "X", "X"], ["Labs", "X"], ["Dosing", "", "X"]]
    pages = ["Flow Chart", *rows], cells("Vitals"), cells("Labs"), cells("Dosing")
    return build(write_cells(folder / "crf.pdf", *pages), folder / "out")


def test_a_schedule_is_known_by_its_shape(tmp_path):
    assert with_table(tmp_path, "Screening", "Week 2").tree("Visits") == [
        ("Screening", "Vitals", 2),
        ("Screening", "Labs", 3),
        ("Week 2", "Vitals", 2),
        ("Week 2", "Dosing", 4),
    ]


def test_a_checklist_is_no_schedule(tmp_path):
    assert with_table(tmp_path, "Signed", "Monitored").found("acrf.no-visits")
