"""A build reports on users' pages just what `module5 check` does, whatever has been remembered."""

import random
import shutil
import sqlite3
from contextlib import closing

import pytest
from reportlab.pdfgen.canvas import Canvas

from acrf.engine.build import build_acrf
from acrf.engine.options import Options as AcrfOptions
from bimo.engine.build import build_bimo
from bimo.engine.options import Options as BimoOptions
from bimo.engine.options import StudyInput
from submissions.checks import bundles, given_pdfs
from submissions.checks.files import check_files
from submissions.engine import remembered
from submissions.engine.findings import Findings, Refusal
from submissions.engine.runs import Source, Use
from submissions.formats.pdf.joining import finish
from submissions.formats.pdf.reading import pages as pdf_pages
from tests.bimo.studies import build_small, subject
from tests.helpers import write_csv
from tests.tlf.outputs import rtf, write
from tlf.engine.build import build_tlf
from tlf.engine.options import Options as TlfOptions
from tlf.engine.plan import remembered_titles

PAGE_RULES = "pdf.margins", "pdf.type-size", "pdf.not-searchable", "pdf.page-number", "pdf.link-color", "pdf.sampled"
FAULTS = "", "", "", "margin", "small", "blank", "number"


def write_pages(path, head, faults):
    path.parent.mkdir(exist_ok=True)
    canvas = Canvas(str(path), pagesize=(612, 792))
    for fault in faults:
        if fault != "blank":
            canvas.setFont("Helvetica", 6 if fault == "small" else 10)
            canvas.drawString(10 if fault == "margin" else 100, 700, head)
        if fault == "number":
            canvas.drawString(300, 40, "7")
        canvas.showPage()
    canvas.save()
    return path


def write_listings(folder, seed=1):
    chance = random.Random(seed)
    for site in range(1, 9):
        faults = ["", *chance.choices(FAULTS, k=chance.randint(1, 12))]
        write_pages(folder / f"S_{site}_a_1.pdf", f"Listing {site} Subjects", faults)
    return folder


def on_pages(findings):
    return {(found.location.file, found.code): found.items for found in findings if found.code in PAGE_RULES}


def as_checked(result, out):
    pdfs = [output.path for output in result.outputs if output.use != Use.WORKING and output.path.suffix == ".pdf"]
    findings = Findings()
    check_files([Source(path, path.relative_to(out).as_posix()) for path in pdfs], findings)
    return on_pages(findings.all())


def tlf(folder, **options):
    return build_tlf(folder / "in", folder / "out", TlfOptions(cache=folder / "cache", **options))


def bimo(folder, **options):
    given = StudyInput((), listing_files=folder / "in")
    return build_bimo([given], folder / "out", BimoOptions(cache=folder / "cache", **options))


@pytest.fixture
def loaded(monkeypatch):
    """The files' names, once for each page that is read."""
    names, load = [], pdf_pages.Pages._load
    monkeypatch.setattr(pdf_pages.Pages, "_load", lambda pages, n: names.append(pages.path.name) or load(pages, n))
    return names


@pytest.mark.parametrize(
    ("build", "options"),
    [
        (tlf, {}),
        (tlf, {"cover": True, "page_numbers": True}),
        (tlf, {"max_mb": 0.02}),
        (bimo, {}),
        (bimo, {"max_mb": 0.02, "per_site": True}),
    ],
)
def test_a_bundle_has_the_findings_of_the_check_with_and_without_the_cache(tmp_path, build, options):
    write_listings(tmp_path / "in")
    for _ in range(2):
        result = build(tmp_path, **options)
        assert on_pages(result.findings) == as_checked(result, tmp_path / "out")
        assert sum(map(len, on_pages(result.findings).values())) > 10


@pytest.mark.parametrize("build", [tlf, bimo])
def test_an_aide_changes_no_finding_and_hides_no_failed_read_back(tmp_path, monkeypatch, build):
    write_listings(tmp_path / "in")
    alone = build(tmp_path).findings
    shutil.rmtree(tmp_path / "cache")
    monkeypatch.setattr(bundles, "WORTH_AN_AIDE", 1)
    monkeypatch.setattr(given_pdfs, "WORTH_A_PROCESS", 1)
    monkeypatch.setattr(given_pdfs, "AT_A_TIME", 2)
    assert build(tmp_path).findings == alone
    monkeypatch.setattr(finish, "write_outline", lambda *_: None)
    with pytest.raises(Refusal, match="its bookmarks differ"):
        build(tmp_path)
    assert not list((tmp_path / "out").rglob("*.pdf"))


def test_an_annotated_crf_is_checked_on_every_page(tmp_path):
    crf = write_pages(tmp_path / "crf.pdf", "Form: Vital Signs", ["margin"] * 40)
    result = build_acrf(crf, tmp_path / "out")
    assert on_pages(result.findings) == {("acrf.pdf", "pdf.margins"): tuple(map(str, range(1, 41)))}


def test_a_crfs_verdicts_follow_its_pages_past_an_old_and_a_new_contents_list(tmp_path):
    faults = ["", *random.Random(3).choices(FAULTS, k=110)]
    crf = write_pages(tmp_path / "crf.pdf", "Form: Vital Signs", faults)
    for number, toc in enumerate([True, True, False]):
        out = tmp_path / str(number)
        result = build_acrf(crf, out, AcrfOptions(toc=toc))
        assert on_pages(result.findings) == as_checked(result, out) != {}
        crf = out / "acrf.pdf"


def test_the_finished_guide_is_checked_on_every_page_and_only_drawn_listings_are_sampled(tmp_path):
    guide = write_pages(tmp_path / "guide.pdf", "Guide", ["small"] * 30)
    subjects = [subject(number, SITEID=str(number)) for number in range(1, 4)]
    found = on_pages(build_small(tmp_path, {"guide": guide}, adsl=subjects).findings)
    assert {(file.rpartition("/")[2], code): len(items) for (file, code), items in found.items()} == {
        ("bimo-rev-guide.pdf", "pdf.type-size"): 30,
        ("listings-by-site.pdf", "pdf.sampled"): 1,
    }


@pytest.mark.parametrize("build", [tlf, bimo])
def test_a_page_is_read_once_and_then_only_if_its_file_changes(tmp_path, build, loaded):
    for site in 1, 2:
        write_pages(tmp_path / f"in/S_{site}_a_1.pdf", f"Listing {site} Subjects", [""] * 20)
    assert not on_pages(build(tmp_path).findings)
    assert loaded.count("S_1_a_1.pdf") == loaded.count("S_2_a_1.pdf") == 20
    loaded.clear()
    write_pages(tmp_path / "in/S_2_a_1.pdf", "Listing 2 Subjects", ["", "margin", *[""] * 18])
    assert list(on_pages(build(tmp_path).findings).values()) == [("23",)]
    assert (loaded.count("S_1_a_1.pdf"), loaded.count("S_2_a_1.pdf")) == (0, 20)


def test_the_pages_of_an_rtf_are_read_once_for_the_comparison_the_titles_and_the_rules(tmp_path, loaded):
    write(tmp_path, "a.rtf", rtf(r"\page ".join([r"\fs12 Table 1 Age\par"] * 30)))
    result = tlf(tmp_path)
    assert on_pages(result.findings) == as_checked(result, tmp_path / "out") != {}
    assert len([name for name in loaded if name != "tlf.pdf"]) == 30


def test_a_title_from_a_files_name_is_not_remembered_for_another_name(tmp_path):
    first = write_pages(tmp_path / "in/t_1_age.pdf", "", ["blank"])
    tlf(tmp_path)
    first.rename(first.with_name("t_2_sex.pdf"))
    [guess] = [found for found in tlf(tmp_path).findings if found.code == "tlf.title-guessed"]
    assert "Table 2" in guess.message and "Table 1" not in guess.message


def test_a_titles_sheet_is_read_again_only_if_it_has_changed_or_has_findings(tmp_path, monkeypatch):
    write_pages(tmp_path / "in/a.pdf", "Table 1 Age", [""])
    reads, read = [], remembered_titles.read_titles
    monkeypatch.setattr(remembered_titles, "read_titles", lambda *given: reads.append(1) or read(*given))
    seen = []
    for rows in [["a.pdf", "Age"]], [["a.pdf", "Sex"]], [["a.pdf", "Age"], ["", "No file"]]:
        sheet = write_csv(tmp_path / "titles.csv", [["File", "Title"], *rows])
        first, again = (tlf(tmp_path, toc=sheet).findings for _ in range(2))
        assert first == again
        seen.append((len(reads), [found.code for found in again]))
    assert seen == [(1, []), (2, ["tlf.title-differs"]), (4, ["tlf.row-unnamed"])]


def test_a_long_contents_list_is_sampled_and_the_pages_behind_it_are_not(tmp_path):
    for number in range(20):
        write_pages(tmp_path / f"in/{number}.pdf", f"Table {number} Age", ["small"])
    sheet = write_csv(tmp_path / "titles.csv", [["File", "Title"], *([f"{n}.pdf", "Long " * 800] for n in range(20))])
    found = on_pages(tlf(tmp_path, toc=sheet).findings)
    assert found["tlf.pdf", "pdf.sampled"] == ("16 of 20",) and len(found["tlf.pdf", "pdf.type-size"]) == 20


def test_new_rules_read_the_pages_again(tmp_path, loaded, monkeypatch):
    write_pages(tmp_path / "in/a.pdf", "Table 1 Age", [""])
    for rules in "margin = 27", "margin = 27", "margin = 36":
        (tmp_path / "rules.toml").write_text(rules)
        monkeypatch.setattr(given_pdfs, "edition_of", lambda *_: remembered.edition_of.__wrapped__(tmp_path))
        tlf(tmp_path)
    assert loaded.count("a.pdf") == 2


def overwrite(path):
    path.write_bytes(b"This is no database. " * 100)


def garble(path):
    with closing(sqlite3.connect(path)) as database, database:
        database.execute("UPDATE results SET result = iif(rowid % 2, '[[', '[1, 2]')")


def garble_schema(path):
    path.write_bytes(path.read_bytes().replace(b"PRIMARY KEY", b"PRIMARY K\xbdY"))


def block(path):
    path.unlink()
    path.mkdir()


@pytest.mark.parametrize("spoil", [overwrite, garble, garble_schema, block])
def test_a_spoiled_cache_costs_only_time(tmp_path, spoil):
    write_listings(tmp_path / "in")
    first = tlf(tmp_path).findings
    spoil(tmp_path / "cache" / remembered.FILE)
    assert tlf(tmp_path).findings == first


def test_results_long_unused_are_forgotten(tmp_path, monkeypatch):
    results = remembered.Remembered(tmp_path)
    for day, kept, fetched in (0, {"old": 1, "used": 2}, []), (20, {}, ["used"]), (40, {"new": 3}, []):
        monkeypatch.setattr(remembered, "_today", lambda day=day: day)
        results.keep(kept)
        results.fetch(fetched)
    assert results.fetch(["old", "used", "new"]) == {"used": 2, "new": 3}


def test_a_long_file_is_read_whole_though_it_is_opened_anew(tmp_path, monkeypatch):
    monkeypatch.setattr(pdf_pages, "AT_ONCE", 5)
    write_listings(tmp_path / "in", seed=2)
    result = tlf(tmp_path)
    monkeypatch.undo()
    assert on_pages(result.findings) == as_checked(result, tmp_path / "out")
