"""A bundle is the same whether its small PDFs come from batches, or one by one."""

import os
import random
import shutil
import sqlite3
from contextlib import closing

import pikepdf
import pytest
from pikepdf import Dictionary, Name
from reportlab.pdfgen.canvas import Canvas

from submissions.checks import given_pdfs
from submissions.engine import remembered
from submissions.formats.pdf.joining import batches, binder
from tests.checks.test_every_page import bimo, tlf, write_pages
from tests.helpers import write_csv

FONTS = "Courier", "Helvetica", "Times-Bold"


def write_linked(path, title, chance):
    """With fonts that a page shares with a form, links, and bookmarks five deep."""
    canvas = Canvas(str(path), pagesize=chance.choice([(612, 792), (792, 612)]))
    canvas.beginForm("stamp")
    canvas.setFont(chance.choice(FONTS), 9)
    canvas.drawString(100, 100, "Draft")
    canvas.endForm()
    count = chance.randint(1, 5)
    for page in range(count):
        canvas.setFont(chance.choice(FONTS), chance.choice([6, 10]))
        canvas.drawString(100, 500, f"{title}, page {page}")
        canvas.bookmarkPage(str(page))
        canvas.addOutlineEntry(f"Part {page}", str(page), level=page)
        if chance.random() < 0.5:
            canvas.linkRect("", str(chance.randrange(count)), (100, 495, 200, 510))
        if chance.random() < 0.5:
            canvas.doForm("stamp")
        canvas.showPage()
    canvas.save()


def add_layers(pdf):
    pdf.Root.OCProperties = Dictionary(OCGs=[], D={})


def add_dead_link(pdf):
    link = Dictionary(Subtype=Name.Link, Rect=[0, 0, 9, 9], Dest="nowhere")
    pdf.pages[0].Annots = pikepdf.Array([pdf.make_indirect(link)])


def inherit(pdf):
    pdf.Root.Pages.Rotate = 90
    for page in pdf.pages:
        del page.Rotate


def write_mixed(folder, seed):
    chance = random.Random(seed)
    folder.mkdir()
    paths = [folder / f"S_{site}_a_1.pdf" for site in range(1, 13)]
    for site, path in enumerate(paths, 1):
        write_linked(path, f"Listing {20 - site} Subjects", chance)
    for change, path in zip([add_layers, add_dead_link, inherit], chance.sample(paths, 3), strict=True):
        with pikepdf.open(path, allow_overwriting_input=True) as pdf:
            change(pdf)
            pdf.save(path)
    shutil.copyfile(paths[0], folder / "S_13_a_1.pdf")  # as two sites' pages of no records may be
    (folder / "S_14_a_1.pdf").write_bytes(paths[1].read_bytes()[:700])
    return paths


def outcome(result):
    return result.findings, [output.path.read_bytes() for output in result.outputs]


def one_by_one(folder, build, options):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(given_pdfs, "LARGE", 0)
        shutil.rmtree(folder / "cache", ignore_errors=True)
        return outcome(build(folder, **options))


@pytest.mark.parametrize(
    ("seed", "build", "options"),
    [(1, tlf, {}), (2, tlf, {"page_numbers": True, "max_mb": 0.02}), (3, bimo, {}), (4, bimo, {"per_site": True})],
)
def test_batches_change_neither_a_byte_nor_a_finding(tmp_path, monkeypatch, seed, build, options):
    monkeypatch.setattr(given_pdfs, "AT_A_TIME", 5)
    monkeypatch.setattr(batches, "MOST_OPEN", 2)
    paths = write_mixed(tmp_path / "in", seed)
    first = outcome(build(tmp_path, **options))
    assert len(list((tmp_path / "cache").glob("*.kept"))) == 3
    assert first == outcome(build(tmp_path, **options))
    before = paths[5].read_bytes()
    write_linked(paths[5], "Listing 99 Changed", random.Random(0))
    assert first != outcome(build(tmp_path, **options)) == one_by_one(tmp_path, build, options)
    paths[5].write_bytes(before)
    assert first == one_by_one(tmp_path, build, options)


def write_three(folder):
    for number in 1, 2, 3:
        write_pages(folder / f"in/{number}.pdf", f"Table {number} Age", [""])


def test_only_a_changed_file_is_opened_again_for_joining(tmp_path, monkeypatch):
    opened, open_pdf = [], binder.open_pdf
    monkeypatch.setattr(binder, "open_pdf", lambda source: opened.append(source.name) or open_pdf(source))
    write_three(tmp_path)
    tlf(tmp_path)
    write_pages(tmp_path / "in/2.pdf", "Table 2 Sex", [""])
    tlf(tmp_path)
    assert opened == ["2.pdf"]


def test_a_file_that_is_listed_twice_has_its_pages_twice(tmp_path):
    write_three(tmp_path)
    rows = [["File", "Number"], ["1.pdf", "Table 1"], ["2.pdf", "Table 2"], ["1.pdf", "Table 4"]]
    options = {"toc": write_csv(tmp_path / "titles.csv", rows)}
    assert outcome(tlf(tmp_path, **options)) == one_by_one(tmp_path, tlf, options)


def test_a_damaged_file_is_refused_among_others_as_it_is_alone(tmp_path):
    write_three(tmp_path)
    path = tmp_path / "in/2.pdf"
    with pikepdf.open(path) as pdf:
        number, _ = pdf.pages[0].obj.objgen
    content = path.read_bytes()
    place = content.index(b"\n%d 0 obj" % number) + 1
    path.write_bytes(content.replace(b"%010d 00000 n" % place, b"%010d 00000 n" % (place + 30)))
    result = tlf(tmp_path)
    assert [finding.location.file for finding in result.findings if finding.code == "pdf.damaged"] == ["2.pdf"]
    assert outcome(result) == one_by_one(tmp_path, tlf, {})


def swap_in_another(batch):
    write_pages(batch, "Table 9 Another study", ["", "", ""])


@pytest.mark.parametrize("spoil", [os.remove, swap_in_another])
def test_a_lost_or_changed_batch_costs_only_time(tmp_path, spoil):
    write_three(tmp_path)
    first = outcome(tlf(tmp_path))
    [batch] = (tmp_path / "cache").glob("*.kept")
    spoil(batch)
    assert outcome(tlf(tmp_path)) == first


def test_a_changed_digit_in_the_cache_swaps_no_pages(tmp_path):
    write_three(tmp_path)
    first = outcome(tlf(tmp_path))
    with closing(sqlite3.connect(tmp_path / "cache" / remembered.FILE)) as database, database:
        change = "UPDATE results SET result = replace(result, :place, :wrong) WHERE instr(result, :place)"
        assert database.execute(change, {"place": '", 0, [', "wrong": '", 2, ['}).rowcount == 1
    assert outcome(tlf(tmp_path)) == first


def test_a_file_written_during_a_build_leaves_no_stale_pages(tmp_path, monkeypatch):
    write_three(tmp_path)
    path = tmp_path / "in/2.pdf"
    original = path.read_bytes()

    def join_after_a_rerun(*arguments):
        write_pages(path, "Table 2 Rerun by mistake", [""])
        return batches.join_batch(*arguments)

    with monkeypatch.context() as patch:
        patch.setattr(given_pdfs, "join_batch", join_after_a_rerun)
        tlf(tmp_path)
    path.write_bytes(original)
    assert outcome(tlf(tmp_path)) == one_by_one(tmp_path, tlf, {})


def test_a_cache_that_cannot_be_written_costs_only_time(tmp_path):
    write_three(tmp_path)
    (tmp_path / "cache").write_text("A file in the folder's place")
    first = outcome(tlf(tmp_path))
    (tmp_path / "cache").unlink()
    assert outcome(tlf(tmp_path)) == first


def test_files_unused_for_a_week_are_forgotten(tmp_path):
    old, used, wanted = (remembered.keep_file(tmp_path, content) for content in (b"old", b"used", b"wanted"))
    for path in tmp_path.iterdir():
        os.utime(path, (0, path.stat().st_mtime - 8 * remembered.DAY))
    remembered.fetch_file(tmp_path, used)
    remembered.forget_unused_files(tmp_path, {wanted})
    assert [bool(remembered.fetch_file(tmp_path, digest)) for digest in (old, used, wanted)] == [False, True, True]
