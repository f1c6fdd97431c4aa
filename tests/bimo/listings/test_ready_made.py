import subprocess
import sys

import pytest

from bimo.engine.listings.bundling.file_names import read_names
from bimo.engine.options import StudyInput
from tests.bimo.studies import build, subject
from tests.helpers import bookmarks, page_texts, read_xlsx, write_csv, write_xlsx
from tests.pdfs import link_targets, write_pdf


def bundled(folder, spec=(), **options):
    return build(folder / "out", StudyInput((), spec, listing_files=folder / "pdfs"), **options)


@pytest.mark.parametrize(
    ("names", "pattern", "expected"),
    [
        (["STUDY_BIMO_2017_a_1.pdf", "STUDY_BIMO_3_j_12.PDF"], "", [("2017", "a.1"), ("3", "j.12")]),
        (["STUDY-2017-a1.pdf", "STUDY-0018-F2.pdf"], "", [("2017", "a.1"), ("0018", "f.2")]),
        (["X_US-01_a1.pdf", "X_DE-02_a1.pdf"], "", [("US-01", "a.1"), ("DE-02", "a.1")]),
        (["b2 for 17 final.pdf"], "{listing} for {site} *.pdf", [("17", "b.2")]),
    ],
)
def test_names_give_the_site_and_the_listing(names, pattern, expected):
    assert [(each.site, each.number) for each in read_names(names, pattern, [])] == expected


def test_titles_come_from_the_list_a_report_or_the_first_page(tmp_path):
    for number in "a_1", "b_1", "c_1":
        write_pdf(tmp_path / f"pdfs/S_BIMO_7_{number}.pdf", "Protocol: S\nListing c.1\nFrom the Page")
    (tmp_path / "pdfs/S_BIMO_7_b_1.rpt").write_text("Sponsor\nProtocol S\nFrom the Report, Site 7\n")
    tables = write_xlsx(tmp_path / "tables.xlsx", Listings=[["Number", "Title"], ["a.1", "From the List"]])
    marks = bookmarks(bundled(tmp_path, tables).file("listings-by-site.pdf"))
    assert [titles[1] for titles, _ in marks if titles[1:]] == [
        "Listing a.1: From the List", "Listing b.1: From the Report", "Listing c.1: From the Page",
    ]  # fmt: skip


def test_the_grid_shows_what_is_missing_doubled_unexpected_or_broken(tmp_path):
    for name in "2_a_1", "2_b_1", "2_b_1 (1)", "10_a_1", "10_c_1":
        write_pdf(tmp_path / f"pdfs/S_{name}.pdf", "Some text")
    (tmp_path / "pdfs/S_10_b_1.pdf").write_bytes(b"%PDF-1.4 cut off")
    tables = write_xlsx(tmp_path / "tables.xlsx", Listings=[["Number", "Title"], ["a.1", "A"], ["b.1", "B"]])
    built = bundled(tmp_path, tables)
    assert [list(row.values()) for row in read_xlsx(built.file("listings-qc.xlsx"), "Grid")] == [
        ["2", "ok", "doubled", None], ["10", "ok", "missing", "unexpected"],
    ]  # fmt: skip
    assert built.found("pdf.damaged")[0].location.file == "S_10_b_1.pdf"


def test_each_files_links_and_bookmarks_stay_with_its_own_pages(tmp_path):
    for site in "1", "2":
        pages = [f"site {site} page {n}" for n in range(3)]
        write_pdf(tmp_path / f"pdfs/S_{site}_a_1.pdf", *pages, bookmarks=[("Last", 2)], link_to=1)
    path = bundled(tmp_path).file("listings-by-site.pdf")
    texts = page_texts(path)
    assert [texts[page] for titles, page in bookmarks(path) if titles[-1] == "Last"] == [
        "site 1 page 2", "site 2 page 2",
    ]  # fmt: skip
    assert [texts[page] for first in (1, 4) for page in link_targets(path, first)] == ["site 1 page 1", "site 2 page 1"]
    assert link_targets(path, 0) == [1, 1, 4, 4]


@pytest.mark.posix
def test_more_files_than_may_be_open_at_once(tmp_path):
    for site in range(400):
        write_pdf(tmp_path / f"pdfs/S_{site}_a_1.pdf", f"Subjects of {site}")
    command = [sys.executable, "-m", "submissions", "bimo", "--listing-files", "pdfs", "--out", "out"]
    subprocess.run(["sh", "-c", 'ulimit -n 256 && exec "$@"', "sh", *command], cwd=tmp_path, check=True)
    assert page_texts(next(tmp_path.rglob("listings-by-site.pdf")))[-1] == "Subjects of 399"


def test_listings_bundled_beside_clinsite_give_the_same_package(tmp_path, monkeypatch):
    for name in "1_a_1", "1_b_1", "9_a_1":
        write_pdf(tmp_path / f"pdfs/S_{name}.pdf", "Listing a.1\nSubjects")
    (tmp_path / "pdfs/S_1_c_1.pdf").write_bytes(b"%PDF-1.4 cut off")
    data = write_csv(tmp_path / "data/adsl.csv", [subject(1, SITEID="1")]).parent
    given = StudyInput(data, listing_files=tmp_path / "pdfs")
    in_turn = build(tmp_path / "in-turn", given)
    monkeypatch.setattr("bimo.engine.build.WORTH_A_PROCESS", 1)
    beside = build(tmp_path / "beside", given)
    assert set(beside.findings) == set(in_turn.findings) and beside.found("pdf.damaged")
    assert beside.file("bimo-package.zip").read_bytes() == in_turn.file("bimo-package.zip").read_bytes()
