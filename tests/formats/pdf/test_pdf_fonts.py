import io
from contextlib import closing

import pikepdf
import pypdfium2
import pytest
from fontTools.fontBuilder import FontBuilder
from fontTools.pens.t2CharStringPen import T2CharStringPen
from fontTools.pens.ttGlyphPen import TTGlyphPen
from fontTools.ttLib import TTCollection, TTFont

from submissions.checks.files import check_files
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.formats.pdf.drawing import faces
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import Paper
from submissions.formats.pdf.joining.bundle import Bundle, Entry
from tests.formats.pdf.test_pdf_tables import report
from tests.helpers import page_texts

# The radical U+2F00 has the glyph of the ideograph U+4E00, as in real fonts.
LETTERS = {"頭": "head", "痛": "pain", "一": "one", "\u2f00": "one", "熱": "unused"}


def write_font(path, rights=0):
    """A font in which 頭 and 一 are full squares, and 痛 has no ink."""
    is_truetype, names = path.suffix != ".otf", [".notdef", "unused", "one", "pain", "head"]
    builder, glyphs = FontBuilder(1000, isTTF=is_truetype), {}
    builder.setupGlyphOrder(names)
    builder.setupCharacterMap({ord(char): name for char, name in LETTERS.items()})
    for name in names:
        pen = TTGlyphPen(None) if is_truetype else T2CharStringPen(1000, None)
        if name in ("head", "one"):
            pen.moveTo((0, 0))
            for point in (0, 800), (1000, 800), (1000, 0):
                pen.lineTo(point)
            pen.closePath()
        glyphs[name] = pen.glyph() if is_truetype else pen.getCharString()
    if is_truetype:
        builder.setupGlyf(glyphs)
    else:
        builder.setupCFF("Squares", {}, glyphs, {})
    builder.setupHorizontalMetrics(dict.fromkeys(names, (1000, 0)))
    builder.setupHorizontalHeader(ascent=880, descent=-120)
    builder.setupNameTable({"familyName": "Squares", "styleName": "Regular", "psName": "Squares"})
    builder.setupOS2(fsType=rights)
    builder.setupPost()
    if path.suffix == ".ttc":
        collection = TTCollection()
        collection.fonts = [builder.font]
        collection.save(path)
    else:
        builder.save(path)
    return path


def broken_rules(path):
    findings = Findings()
    check_files([Source.of(path)], findings)
    return [finding.code for finding in findings.all()]


def programs(path):
    with pikepdf.open(path) as pdf:
        descriptors = [item for item in pdf.objects if isinstance(item, pikepdf.Dictionary) and "/FontName" in item]
        streams = {item[key].objgen: item[key] for item in descriptors for key in item if key.startswith("/FontFile")}
        return [TTFont(io.BytesIO(stream.read_bytes())) for stream in streams.values()]


def is_inked(path, letter):
    with closing(pypdfium2.PdfDocument(path)) as pdf:
        text = pdf[0].get_textpage()
        left, bottom, right, top = text.get_charbox(text.get_text_range().index(letter), loose=True)
        return pdf[0].render(grayscale=True).to_pil().getpixel(((left + right) / 2, 612 - (top + bottom) / 2)) < 50


def test_signs_greek_and_cyrillic_come_with_their_whole_font_and_break_no_rule(tmp_path):
    [page] = report(tmp_path / "a.pdf", ["Δ ≥ 5"], [["β ≥ 2"], ["Иванов"]])
    assert all(text in page for text in ["Δ ≥ 5", "β ≥ 2", "Иванов"])
    assert broken_rules(tmp_path / "a.pdf") == []
    whole = len(faces.face_for("β", False).glyphs)
    fonts = programs(tmp_path / "a.pdf")
    assert [(font["maxp"].numGlyphs, "fvar" in font) for font in fonts] == [(whole, False)] * 2
    assert sorted(font["OS/2"].usWeightClass for font in fonts) == [400, 700]


@pytest.mark.parametrize("file", ["a.ttf", "a.ttc", "a.otf"])
def test_a_font_of_the_machine_is_embedded_whole_and_alike_in_every_build(tmp_path, monkeypatch, file):
    monkeypatch.setenv("MODULE5_FONTS", str(write_font(tmp_path / file)))
    rows = [["頭痛 ≥ 2"], ["一\u2f00"]]
    [page] = report(tmp_path / "a.pdf", ["Term"], rows)
    assert "頭痛 ≥ 2" in page and "一\u2f00" in page
    assert is_inked(tmp_path / "a.pdf", "頭") and not is_inked(tmp_path / "a.pdf", "痛")
    assert broken_rules(tmp_path / "a.pdf") == []
    assert sum(ord("熱") in font.getBestCmap() for font in programs(tmp_path / "a.pdf")) == 1
    faces._open.cache_clear()
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1000000000")  # the font library's clock
    report(tmp_path / "b.pdf", ["Term"], rows)
    assert (tmp_path / "a.pdf").read_bytes() == (tmp_path / "b.pdf").read_bytes()


def test_a_font_whose_licence_forbids_embedding_is_passed_over(tmp_path, monkeypatch):
    monkeypatch.setenv("MODULE5_FONTS", str(write_font(tmp_path / "a.ttf", rights=2)))
    assert "[U+982D]" in report(tmp_path / "a.pdf", ["Term"], [["頭"]])[0]


def test_joined_files_with_different_letters_share_one_copy_of_the_font(tmp_path):
    for number, letter in enumerate("αβγ"):
        report(tmp_path / f"{number}.pdf", ["Term"], [[letter]])
    entries = [Entry(f"Part {number}", file=Source.of(tmp_path / f"{number}.pdf")) for number in range(3)]
    Bundle(["Joined"], Paper(), Fonts()).write(entries, tmp_path / "joined.pdf")
    assert len(programs(tmp_path / "joined.pdf")) == 1
    assert all(letter in page for letter, page in zip("αβγ", page_texts(tmp_path / "joined.pdf")[1:], strict=True))
