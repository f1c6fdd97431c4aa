"""Copies of one form that follow each other in a casebook."""

import pytest

from tests.acrf.crfs import QUESTIONS, build, build_pages, rave
from tests.helpers import write_csv

VISITS = ["Week 2", "Week 4", "Week 8"]
SECOND = ["Position ____", "Arm ____"]


def casebook(tmp_path, *pages, visits=VISITS[:2], **options):
    matrix = write_csv(tmp_path / "m.csv", [["Visit", "Form"], *([visit, "Vitals"] for visit in visits)])
    return build_pages(tmp_path, *pages, matrix=matrix, **options)


def linked(built):
    return [(visit, page) for visit, form, page in built.tree("Visits") if form == "Vitals"]


def about_copies(built):
    return {each.code: each.items for each in built.findings if each.code.startswith("acrf.cop")}


@pytest.mark.parametrize(
    "page",
    [
        lambda n, *more: rave("Vitals", *more, f"Page {n} of 2"),
        lambda n, *more: rave("Vitals", *more, f"Page {n}"),
        lambda n, *more: rave(f"Vitals (page {n}/2)", *more),
        lambda n, *more: [f"#Vitals ({n} of 2)", *QUESTIONS, *more],
    ],
)
def test_a_counter_that_restarts_parts_copies_that_differ(tmp_path, page):
    built = casebook(tmp_path, page(1, "Height ____"), page(2, *SECOND), page(1), page(2, *SECOND))
    assert linked(built) == [("Week 2", 1), ("Week 4", 3)]
    assert about_copies(built) == {"acrf.copies-in-turn": ("Vitals",)}


def test_a_first_page_that_comes_again_is_a_guess_and_keeps_the_domains(tmp_path):
    pages = [rave("Vitals", "@VS = Vital Signs"), SECOND, rave("Vitals"), SECOND, rave("Vitals"), SECOND]
    built = casebook(tmp_path, *([*page, f"Page {n} of 6"] for n, page in enumerate(pages, 1)), visits=VISITS)
    assert linked(built) == [("Week 2", 1), ("Week 4", 3), ("Week 8", 5)]
    assert [leaf[-1] for leaf in built.tree("Domains")] == [1, 3, 5]
    assert about_copies(built)["acrf.copies-guessed"] == ("Vitals (page 3)", "Vitals (page 5)")
    assert build(built.path, tmp_path / "again").tree("Visits") == built.tree("Visits")


@pytest.mark.parametrize(
    ("pages", "visits"),
    [
        ([rave("Vitals", "Page 1 of 2"), rave("Vitals", "Page 2 of 2"), rave("ECG")], VISITS),
        ([rave("Vitals", "After 1 hour"), rave("Vitals", "After 2 hours")], VISITS),
        ([rave("Vitals", "Reading (1 of 2)"), rave("Vitals", "Reading (1 of 2)", "See page 1 of 2")], VISITS),
        ([rave("Vitals"), rave("Vitals (continued)")], VISITS),
        ([rave("Vitals"), rave("Vitals")], VISITS[:1]),
    ],
)
def test_the_pages_of_one_copy_stay_together(tmp_path, pages, visits):
    built = casebook(tmp_path, *pages, visits=visits)
    assert linked(built) == [(visit, 1) for visit in visits] and not about_copies(built)


def test_fewer_copies_than_visits_are_reported(tmp_path):
    built = casebook(tmp_path, *[rave("Vitals", "Page 1 of 1")] * 2, visits=VISITS)
    assert about_copies(built) == {"acrf.copy-unknown": tuple(f"Vitals at {visit}" for visit in VISITS)}


def test_visits_ticked_in_the_browser_take_the_copies_in_turn(tmp_path):
    marks = [{"visit": visit, "form": "Vitals", "is_set": True} for visit in VISITS]
    built = build_pages(tmp_path, *[rave("Vitals", "Page 1 of 1")] * 3, corrections={"marks": marks})
    assert linked(built) == [("Week 2", 1), ("Week 4", 2), ("Week 8", 3)] and built.found("acrf.copies-in-turn")
