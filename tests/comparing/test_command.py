"""`module5 compare`, on real builds."""

import json
import shutil

import pikepdf
import pytest

from submissions.comparing import report
from tests.comparing.drawn import changes, compared, write
from tests.helpers import module5

pytestmark = pytest.mark.slow


def replace_in(path, old, new):
    content = path.read_bytes()
    assert old in content
    path.write_bytes(content.replace(old, new, 1))


def test_the_report_shows_both_pages_and_keeps_text_as_text(tmp_path, monkeypatch):
    monkeypatch.setattr(report, "MOST_PAIRS", 1)
    old = write(tmp_path / "a.pdf", [[["<b>12"]], [["5"]]], {0: "<script>"})
    new = write(tmp_path / "b.pdf", [[["<b>13"]], [["6"]]], {0: "<script>"})
    done = module5("compare", old, new, "--out", tmp_path / "out")
    assert done.exit_code == 1
    assert "Page 1: “<b>12” is now “<b>13”." in done.output
    page = (tmp_path / "out/changes.html").read_text(encoding="utf-8")
    assert page.count('src="data:image/') == 2 and "Not shown here: 1 page." in page
    assert "<script>" not in page and "<b>" not in page
    [change] = json.loads((tmp_path / "out/changes.json").read_bytes())["changes"]
    assert [page["new_words"] for page in change["pages"]] == [["<b>13"], ["6"]]


@pytest.mark.parametrize(
    ("old", "new", "code"),
    [
        ("a.pdf", "absent.pdf", "input.missing"),
        ("a.pdf", "cut.pdf", "pdf.damaged"),
        ("cut.pdf", "cut.pdf", "pdf.damaged"),
        ("a.pdf", ".", "input.wrong-kind"),
        ("empty", "empty", "input.empty"),
    ],
)
def test_what_cannot_be_compared_is_refused(tmp_path, old, new, code):
    (tmp_path / "cut.pdf").write_bytes(write(tmp_path / "a.pdf", [[["12"]]]).read_bytes()[:-200])
    (tmp_path / "empty").mkdir()
    done = module5("compare", tmp_path / old, tmp_path / new)
    assert done.exit_code == 2 and f"[{code}]" in done.output


def test_tlfs_are_the_same_on_another_day_in_volumes_and_in_a_zip(example, tmp_path):
    arguments = ["tlf", example / "outputs", "--cover", "--page-numbers"]
    module5(*arguments, "--date", "2025-01-02", "--out", tmp_path / "old")
    module5(*arguments, "--date", "2026-11-30", "--max-mb", "0.02", "--out", tmp_path / "new")
    for path in [*tmp_path.glob("*/*.json"), *tmp_path.glob("*/*.xlsx")]:
        path.unlink()
    assert (tmp_path / "new/tlf-2.pdf").exists()
    done = module5("compare", tmp_path / "old", shutil.make_archive(tmp_path / "zipped", "zip", tmp_path, "new"))
    assert done.exit_code == 0, done.output
    assert "30 November 2026" in done.output


def test_one_number_in_the_pilots_tables_marks_that_table_alone(reference, tmp_path):
    outputs = tmp_path / "outputs"
    outputs.mkdir()
    for name in "14-1.01.rtf", "14-1.02.rtf", "14-2.01.rtf":
        shutil.copyfile(reference / "tlf/pilot-rtf" / name, outputs / name)
    module5("tlf", outputs, "--out", tmp_path / "old")
    (outputs / "14-1.02.rtf").unlink()
    replace_in(outputs / "14-1.01.rtf", b"Tuesday, June 16, 2020", b"Friday, May 7, 2021")
    replace_in(outputs / "14-2.01.rtf", b"75.2", b"75.3")
    module5("tlf", outputs, "--out", tmp_path / "new")
    found = changes(tmp_path / "old/tlf.pdf", tmp_path / "new/tlf.pdf")
    assert [(status, title[:13]) for status, title in found] == [
        ("lost", "Table 14-1.02"),
        ("changed", "Table 14-2.01"),
    ]


def test_a_page_lost_from_a_pdf_of_sas_marks_nothing_else(reference, tmp_path):
    old = shutil.copyfile(reference / "tlf/sas-pdf/input_pdf_merge_1.pdf", tmp_path / "old.pdf")
    with pikepdf.open(old) as pdf:
        del pdf.pages[1]
        pdf.save(tmp_path / "new.pdf")
    [change] = compared(old, tmp_path / "new.pdf").changes
    assert change.pages == [(2, None, False)]


def test_bimo_is_compared_by_site_and_listing(example, tmp_path):
    data = shutil.copytree(example / "data", tmp_path / "data")
    arguments = ["bimo", data, "--spec", example / "bimo-spec.xlsx", "--fdf", example / "fdf.xlsx"]
    module5(*arguments, "--date", "2025-01-02", "--out", tmp_path / "old")
    [medications] = data.rglob("cm.xpt")
    replace_in(medications, b"METFORMIN", b"METFORMAN")
    module5(*arguments, "--date", "2026-11-30", "--out", tmp_path / "new")
    [change] = compared(tmp_path / "old", tmp_path / "new").changes
    assert (change.match.part.group, change.match.part.title) == ("Site 0101", "Listing i.1: Concomitant Medications")


def test_a_bookmark_that_moves_or_is_renamed_marks_its_forms(example, tmp_path):
    module5(
        "acrf", example / "crf/annotated-crf.pdf", "--matrix", example / "crf/visit-form-matrix.xlsx", "--out", tmp_path
    )

    def after(edit):
        with pikepdf.open(tmp_path / "acrf.pdf") as pdf:
            with pdf.open_outline() as outline:
                edit(outline.root[0].children[0].children)
            pdf.save(tmp_path / "new.pdf")
        return [title for _, title in changes(tmp_path / "acrf.pdf", tmp_path / "new.pdf")]

    assert after(lambda visits: None) == []
    assert after(lambda visits: setattr(visits[1].children[1], "title", "Vitals")) == ["Vital Signs"]
    assert after(lambda visits: visits[1].children.insert(1, visits[0].children.pop(2))) == ["Eligibility"]
    assert after(lambda visits: visits.insert(1, visits.pop(2))) == ["Order of the bookmarks"]


def test_programs_are_compared_by_row(example, tmp_path):
    programs = shutil.copytree(example / "programs", tmp_path / "programs")
    module5("progtoc", programs, "--logs", example / "logs", "--out", tmp_path / "old")
    next(programs.rglob("adae.sas")).unlink()
    module5("progtoc", programs, "--logs", example / "logs", "--out", tmp_path / "new")
    assert changes(tmp_path / "old/program-toc.csv", tmp_path / "new/program-toc.csv") == [("lost", "adae-sas.txt")]
