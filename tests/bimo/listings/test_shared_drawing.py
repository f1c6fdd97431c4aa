"""Listings that a helper draws and reads back."""

import weakref

import pytest

from bimo.engine.documents import package
from bimo.engine.listings import build as listings_build
from bimo.engine.listings.checking import read_back
from submissions.engine import sharing
from submissions.engine.findings import Refusal
from submissions.formats.datasets import memory
from submissions.formats.pdf.joining import drawn_file
from tests.bimo.studies import build_small, subject
from tests.helpers import page_texts, read_xlsx

ADSL = [subject(1, "2"), subject(2, "2"), subject(3, "10")]
ADAE = [{"USUBJID": f"S{1 + n % 4}", "AETERM": f"Иванов {n}", "AESER": "N"} for n in range(200)]  # S4 has no site
SPEC = {"Footnotes": [["Listing", "Site", "Subject", "Text"], ["f.1", "10", "", "Ω stands only here"]]}


def leave_all_to_a_helper(monkeypatch):
    """Returns a list, which gains each task that the helper fails in."""
    fell_back, as_usual = [], sharing.Work.next_result

    def next_result(work):
        if not work.function.__module__.startswith("bimo.engine.listings."):
            return as_usual(work)
        key, result = work.answers.get(timeout=60)
        arguments = work.unfinished.pop(key)
        if not result:
            fell_back.append(key)
        return key, result[0] if result else work.function(*arguments)

    monkeypatch.setattr(sharing, "cores", lambda: 2)
    monkeypatch.setattr(sharing.Work, "next_result", next_result)
    monkeypatch.setattr(listings_build, "WORTH_A_PROCESS", 1)
    monkeypatch.setattr(read_back, "LEAST_PAGES", 1)
    return fell_back


@pytest.mark.parametrize("option", "ab")
def test_a_helper_gives_the_same_file_and_the_same_qc(tmp_path, monkeypatch, option):
    def build(name):
        (tmp_path / name).mkdir()
        return build_small(tmp_path / name, {"option": option}, adsl=ADSL, adae=ADAE, spec=SPEC)

    alone = build("alone")
    fell_back = leave_all_to_a_helper(monkeypatch)
    helped = build("helped")
    assert not fell_back and not helped.found("qc.rows")
    pdf = helped.file("listings-by-site.pdf")
    assert pdf.read_bytes() == alone.file("listings-by-site.pdf").read_bytes()
    text = "".join(page_texts(pdf))
    assert text.count("Иванов") >= 200 and "Ω stands only here" in text
    assert read_xlsx(helped.file("listings-qc.xlsx"), "Rows") == read_xlsx(alone.file("listings-qc.xlsx"), "Rows")


def test_a_large_study_is_let_go_of_before_its_files_are_checked(tmp_path, monkeypatch):
    studies, alive = [], []
    plan = package.plan_listings
    monkeypatch.setattr(memory, "WORTH_A_SEARCH", 0)
    monkeypatch.setattr(package, "plan_listings", lambda study: studies.append(weakref.ref(study.data)) or plan(study))
    monkeypatch.setattr(
        "submissions.checks.files.check_outputs", lambda *_, **__: alive.extend(study() for study in studies)
    )
    build_small(tmp_path, {"only": "listings"}, adsl=ADSL, adae=ADAE)
    assert set(alive) == {None}


def test_a_file_that_does_not_read_back_is_refused_before_its_rows_are_read(tmp_path, monkeypatch):
    write = drawn_file.write_linearized

    def write_half(path, *objects):
        write(path, *objects)
        path.write_bytes(path.read_bytes()[:900])

    monkeypatch.setattr(drawn_file, "write_linearized", write_half)
    with pytest.raises(Refusal) as refusal:
        build_small(tmp_path, {"only": "listings"}, adsl=ADSL, adae=ADAE)
    assert refusal.value.finding.code == "pdf.read-back"
