import os
from importlib.resources import files

import pikepdf
import pytest
from reportlab.pdfbase import pdfmetrics, ttfonts
from reportlab.pdfgen.canvas import Canvas

from submissions.engine.runs import Source
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import Paper
from submissions.formats.pdf.joining.bundle import Bundle, Entry
from submissions.formats.pdf.reading.pictures import page_picture
from tests.helpers import page_texts
from tests.pdfs import write_pdf


def joined(folder, paths):
    entries = [Entry(f"File {n}", file=Source.of(path)) for n, path in enumerate(paths)]
    Bundle(["Joined"], Paper("letter"), Fonts()).write(entries, folder / "joined.pdf")
    return folder / "joined.pdf"


def with_embedded_font(path, text):
    pdfmetrics.registerFont(ttfonts.TTFont("Vera", str(files("reportlab") / "fonts" / "Vera.ttf")))
    canvas = Canvas(str(path), initialFontName="Vera")
    canvas.drawString(60, 700, text)
    canvas.save()
    return path


def assert_pages_look_the_same(path, sources):
    for page, source in enumerate(sources, 1):
        assert page_picture(path, page, 600) == page_picture(source, 0, 600)


def test_a_font_that_every_file_embeds_is_kept_once(tmp_path):
    paths = [with_embedded_font(tmp_path / f"{n}.pdf", f"Site {n}") for n in range(10)]
    path = joined(tmp_path, paths)
    assert path.stat().st_size < 2 * paths[0].stat().st_size
    assert_pages_look_the_same(path, paths)


def test_fonts_of_one_name_with_other_letters_stay_apart(tmp_path):
    texts = ["Müller", "Möller", "Møller", "Müller"]
    paths = [with_embedded_font(tmp_path / f"{n}.pdf", text) for n, text in enumerate(texts)]
    path = joined(tmp_path, paths)
    assert page_texts(path)[1:] == texts
    assert_pages_look_the_same(path, paths)


@pytest.mark.parametrize("leads_back", [False, True])
def test_pages_that_share_their_resources_all_keep_their_fonts(tmp_path, leads_back):
    source = write_pdf(tmp_path / "a.pdf", "first", "second")
    with pikepdf.open(source, allow_overwriting_input=True) as pdf:
        resources = pdf.make_indirect(pdf.pages[0].Resources)
        pdf.pages[0].Resources = pdf.pages[1].Resources = resources
        if leads_back:
            resources.Font.F1.Resources = resources
        pdf.save()
    path = joined(tmp_path, [source, source])
    assert [page_picture(path, page, 600) for page in (3, 4)] == [page_picture(source, page, 600) for page in (0, 1)]


def test_a_file_padded_to_a_block_and_named_in_a_legacy_code_page(tmp_path):
    source = write_pdf(tmp_path / "a.pdf", "Some text")
    odd = tmp_path / os.fsdecode(b"r\xe9sum\xe9.pdf")
    odd.write_bytes(source.read_bytes().ljust(32_768, b"\0"))
    assert page_texts(joined(tmp_path, [odd]))[1:] == ["Some text"]
