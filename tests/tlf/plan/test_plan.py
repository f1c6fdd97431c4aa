import pikepdf
import pypdfium2
import pytest
from PIL import Image

from tests.helpers import bookmarks, page_texts, read_xlsx, write_csv, write_xlsx
from tests.pdfs import link_targets, write_pdf
from tests.tlf.outputs import build, write


@pytest.fixture
def folder(tmp_path):
    write_pdf(tmp_path / "in/TSIDEM01.PDF", "Protocol: X Page 1 of 1\nTable 14.1.16\nDemographics\nSafety Population")
    write_pdf(tmp_path / "in/t_14_1_2.pdf", "Table 14.1.2: Disposition", size=(612, 792))
    write(tmp_path, "lsids01.lst", "Listing 16.2: Deaths\n\nS1   Müller   β\n\fListing 16.3: Events\n\nS2 (a) \\ b")
    Image.new("RGBA", (60, 40), "red").save(tmp_path / "in/f-14-2-1-survival.png")
    return tmp_path


def test_with_no_sheet_outputs_sort_naturally_under_their_kinds(folder):
    built = build(folder)
    assert built.titles == [
        "Tables", "Tables > Table 14.1.2: Disposition", "Tables > Table 14.1.16: Demographics",
        "Figures", "Figures > Figure 14.2.1: Survival",
        "Listings", "Listings > Listing 16.2: Deaths", "Listings > Listing 16.3: Events",
    ]  # fmt: skip
    assert link_targets(built.path, 0) == [page for _, page in bookmarks(built.path)[1:]] == [1, 1, 2, 3, 3, 4, 4, 5]
    assert "Müller" in built.pages[3] and "β" in built.pages[3] and "S2 (a) \\ b" in built.pages[4]
    with pikepdf.open(built.path) as pdf:
        assert [page.MediaBox[2] for page in pdf.pages[1:3]] == [612, 792]


def test_the_papers_sheet_gives_the_order_and_watches_the_delivery(folder):
    rows = [
        ["TABLE_ID", "Identifier", "TEXT", "Analysis Set"],
        ["LSIDS01", "TITLE", "Deaths", "All subjects"],
        ["LSIDS01", "FOOTNOTE1", "Not a title"],
        ["tsidem01", "TITLE", "Demographic Characteristics", "Safety"],
        ["LSIMH01", "TITLE", "Medical History"],
    ]
    built = build(folder, toc=write_xlsx(folder / "titles.xlsx", Sheet1=rows))
    assert built.titles == ["LSIDS01: Deaths", "Listing 16.3: Events", "tsidem01: Demographic Characteristics"]
    assert [(finding.severity, finding.items) for finding in built.found("tlf.missing")] == [("error", ("LSIMH01",))]
    assert built.found("tlf.unlisted")[0].items == ("t_14_1_2.pdf", "f-14-2-1-survival.png")


def test_a_sheet_of_numbers_finds_the_files_and_the_outputs_inside_them(folder):
    rows = [
        ["Output Type", "Output Number", "Title"],
        ["Table", "14.1.16", "A"],
        ["L", "16.2", "B"],
        ["Listing", "16.3", "C"],
    ]
    built = build(folder, toc=write_csv(folder / "titles.csv", rows))
    assert built.titles == ["Table 14.1.16: A", "Listing 16.2: B", "Listing 16.3: C"] and not built.errors


def test_a_workbook_may_have_a_sheet_for_each_kind_and_headings_between_its_rows(folder):
    sheets = {
        "Tables": [["Number", "Title"], ["Efficacy Tables"], ["14.1.2", "A"]],
        "Figures": [["Number", "Title"], ["14.2.1", "B"]],
        "Dropped": [["Number", "Title"], ["14.9", "C"]],
    }
    built = build(folder, toc=write_xlsx(folder / "titles.xlsx", **sheets))
    assert built.titles == ["Table 14.1.2: A", "Figure 14.2.1: B"] and not built.errors
    assert built.found("tlf.remark")[0].items == ("2",) and built.found("tlf.sheet-unread")[0].items == ("Dropped",)


def test_every_title_line_of_a_sheet_is_kept_and_the_number_is_said_once(folder):
    rows = [
        ["File", "Number", "Title 1", "Title 2", "Title 3", "Title 4"],
        ["t_14_1_2", "", "Table 14.1.2", "Adverse Events", "Serious Only", "Safety Set"],
        ["tsidem01", "Table 14.1.16", "Table 14.1.16: Age", "", "", ""],
    ]
    built = build(folder, toc=write_csv(folder / "titles.csv", rows), populations=True)
    assert built.titles == [
        "Table 14.1.2: Adverse Events Serious Only (Safety Set)",
        "Table 14.1.16: Age (Safety Population)",
    ]


def test_an_output_in_a_format_that_is_not_read_is_a_warning(folder):
    for name in "t_14_1_2.doc", "t_14_9.doc":
        write(folder, name, b"\xd0\xcf\x11\xe0")
    assert [(finding.severity, finding.items) for finding in build(folder).found("tlf.format-unread")] == [
        ("warning", ("t_14_9.doc",))
    ]


def test_sas_rules_become_lines_and_names_keep_their_letters(tmp_path):
    write(tmp_path, "l1.lst", "„ƒƒƒ…ƒƒƒ†\n‚Šimek†‚".encode("cp1252"))
    assert build(tmp_path).pages[0].split() == ["+---+---+", "|Šimek†|"]


def test_a_16_bit_picture_keeps_its_grays(tmp_path):
    Image.new("I;16", (9, 9), 128 * 256).save(write(tmp_path, "f1.png", ""))
    page = pypdfium2.PdfDocument(build(tmp_path).path)[1]
    assert page.render(grayscale=True).to_pil().getextrema()[0] == 128


def test_a_page_with_a_damaged_box_still_gets_the_bundles_number(tmp_path):
    with pikepdf.open(write_pdf(tmp_path / "in/t1.pdf", "Table 1: A", "B"), allow_overwriting_input=True) as pdf:
        pdf.pages[1].CropBox = pikepdf.Array([1])
        pdf.save()
    assert "Bundle page 3" in build(tmp_path, page_numbers=True).pages[1]


def test_toc_goes_out_and_comes_back_in(folder):
    first = build(folder)
    pdf, rows = first.path.read_bytes(), read_xlsx(first.out / "toc.xlsx")
    assert build(folder, toc=(first.out / "toc.xlsx").rename(folder / "toc.xlsx")).path.read_bytes() == pdf
    rows[0]["Include"], rows[4]["Title"] = "N", "A very long title " * 30
    again = build(folder, toc=write_csv(folder / "edited.csv", [*rows[3:], *rows[:3]]))
    assert again.titles[2:5] == [
        f"Listings > Listing 16.3: {rows[4]['Title'].strip()}",
        "Tables",
        "Tables > Table 14.1.16: Demographics",
    ]
    assert page_texts(again.path)[0].count("long") == 30 and not again.errors


def test_a_pdf_is_used_in_place_of_its_rtf_and_a_bad_file_hides_no_other(folder, monkeypatch):
    monkeypatch.setenv("MODULE5_SOFFICE", "no-such-program")
    for name, content in {
        "t_14_1_2.rtf": "{\\rtf1 x}",
        "other.rtf": "{\\rtf1 x{\\footnote y}}",  # which takes LibreOffice
        "fake.rtf": "Plain",
        "cut.pdf": "%PDF-1.4",
        "empty.png": "",
    }.items():
        write(folder, name, content)
    built = build(folder)
    assert sorted(built.errors) == [
        ("input.empty", "empty.png"),
        ("pdf.damaged", "cut.pdf"),
        ("tlf.no-libreoffice", "other.rtf"),
        ("tlf.wrong-format", "fake.rtf"),
    ]
    assert "install" in built.found("tlf.no-libreoffice")[0].remedy.lower() and len(built.pages) == 5
    assert built.found("tlf.same-name")[0].items == ("t_14_1_2.pdf for t_14_1_2.rtf",)


def test_volumes_each_have_their_contents(folder):
    volumes = sorted(build(folder, max_mb=0.006, cover=True).out.glob("tlf-*.pdf"))
    assert len(volumes) > 1 and all("Table of Contents" in page_texts(path)[1] for path in volumes)
    assert sum(len(page_texts(path)) - 2 for path in volumes) == 5


@pytest.mark.parametrize("rotation", [0, 90, 180, 270])
@pytest.mark.parametrize("ink", [b"0 0 400 80 re 0 0 80 612 re f", b"0 0 792 612 re f"])
def test_the_bundles_page_number_covers_nothing(tmp_path, rotation, ink):
    with pikepdf.open(write_pdf(tmp_path / "in/t1.pdf", "Table 1: A"), allow_overwriting_input=True) as pdf:
        pdf.pages[0].contents_add(b"0.5 g " + ink + b" 2 0 0 2 9 9 cm")
        pdf.pages[0].Rotate = rotation
        pdf.save()
    built = build(tmp_path, page_numbers=True)
    page = pypdfium2.PdfDocument(built.path)[1]
    assert "Bundle page 2" in page.get_textpage().get_text_bounded()
    page.set_rotation(0)
    left, bottom, right, top = page.get_textpage().get_charbox(page.get_textpage().search("Bundle").get_next()[0])
    x, y, _, height = page.get_cropbox()
    around = (
        page.render(grayscale=True).to_pil().crop((left - x - 2, height - top - 2, right - x + 2, height - bottom + 2))
    )
    assert around.getextrema()[1] == 255 and around.histogram()[127] + around.histogram()[128] < 10


def test_sas_pdfs_keep_their_bookmarks_and_links(reference, tmp_path):
    built = build(tmp_path, reference / "tlf/sas-pdf")
    assert "Tables > Table 1: By Group Report about shoes > Region=Pacific" in built.titles and not built.errors
    texts = page_texts(built.path)
    first = next(n for n, text in enumerate(texts) if text.startswith("Table 1 content"))
    assert sorted(set(link_targets(built.path, first))) == [first + 1, first + 5, first + 6, first + 7]


def test_a_malformed_crop_box_is_passed_over(tmp_path):
    with pikepdf.open(write_pdf(tmp_path / "in/t1.pdf", "Table 1: A"), allow_overwriting_input=True) as pdf:
        pdf.pages[0].obj.CropBox = [0, 0]
        pdf.save()
    assert build(tmp_path).pages == ["Table 1: A"]


def test_a_text_file_past_the_limit_is_refused_and_the_rest_is_built(folder, monkeypatch):
    monkeypatch.setenv("MODULE5_MAX_TEXT_MB", "0")
    assert build(folder).errors == [("input.too-large", "lsids01.lst")]
