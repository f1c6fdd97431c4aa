"""Letters, lines, tabs, fields, links and pictures."""

import io

import pikepdf
import pytest
from PIL import Image
from pytest import approx

from submissions.engine.runs import Source
from submissions.formats.pdf.drawing import faces
from tests.tlf.rtf.printed import EXACT, PAGE, color_at, document, lines, pages_of, printed, read_pages, row, write_pdf
from tlf.engine.rtf.typeset import typeset_rtf

CREATED = r"{\info{\creatim\yr2024\mo3\dy1\hr14\min5}}"


@pytest.mark.parametrize(
    ("written", "shown"),
    [
        (r"\'b5g \'86 \u8805?", "µg†≥"),
        (r"\uc0\u8804 5\uc2\u8805\'3f\'3f6", "≤5≥6"),
        (r"\u175\u175\u175\u175 \par Ab", "¯¯Ab"),
        (r"{\u8805}1", "≥1"),
        (r"{\f3 \'b3a\u-3917?}", "≥α≥"),
        (r"{\f4 \'c4\'e0}", "Да"),
        (r"a\{b\}\\c\~d\_e\-f", "a{b}\\cd-ef"),
        (r"\endash\lquote x\rquote", "–‘x’"),
        (r"shown{\v hidden}{\tc\v entry}{\*\bkmkstart b}{\*\bkmkend b}", "shown"),
        (r"{\caps mg}", "MG"),
        (r"{\upr{old}{\*\ud{new}}}", "new"),
        (r"(a) Tj ET /b", "(a)TjET/b"),
        (r'{\field{\*\fldinst SYMBOL 179 \\f "Symbol"}{\fldrslt x}}', "≥"),
        (r"{\field{\*\fldinst SEQ Table}},{\field{\*\fldinst SEQ Figure}},{\field{\*\fldinst SEQ Table}}", "1,1,2"),
        (r"{\field{\*\fldinst SEQ Table}{\fldrslt 7}}", "7"),
        (r"{\field{\*\fldinst FILENAME}{\fldrslt t1.rtf}}", "t1.rtf"),
        (CREATED + r'{\field{\*\fldinst DATE \\@ "dd MMM yyyy"}{\fldrslt today}}', "01Mar2024"),
        (r"{\field{\*\fldinst DATE}{\fldrslt 2020-02-02}}", "2020-02-02"),
    ],
)
def test_what_is_written_is_printed_with_no_font_on_the_machine(written, shown, monkeypatch, tmp_path):
    monkeypatch.setenv("MODULE5_FONTS", str(tmp_path))
    assert "".join(printed(written)[0].texts) == shown


def test_a_character_in_no_font_is_named_and_leaves_its_room(monkeypatch, tmp_path):
    monkeypatch.setenv("MODULE5_FONTS", str(tmp_path))
    (tmp_path / "a.rtf").write_bytes(document(r"a\u12354?b\u-10179?\u-8704?\u10003?"))
    assert typeset_rtf(Source.of(tmp_path / "a.rtf"), tmp_path / "a.pdf").lacking == ["あ", "😀"]
    [page] = read_pages(tmp_path / "a.pdf")
    assert page.texts == ["ab✓"] and page.place("b")[0] == 62


def test_a_japanese_character_may_end_in_a_plain_byte(tmp_path, monkeypatch):
    monkeypatch.setenv("MODULE5_FONTS", str(tmp_path))
    (tmp_path / "a.rtf").write_bytes(rb"{\rtf1\ansi\ansicpg932 \'83e\'83X\'83g}")
    assert typeset_rtf(Source.of(tmp_path / "a.rtf"), tmp_path / "a.pdf").lacking == sorted("テスト")


def font_names(path):
    with pikepdf.open(path) as pdf:
        return {str(font.BaseFont) for font in pdf.pages[0].Resources.Font.values()}


def test_fonts_are_fdas_standard_ones_and_times_without_a_font_table(tmp_path):
    path = write_pdf(document(r"a{\f1\b b}{\f2\i c}{\f5 d}"), tmp_path)
    assert font_names(path) == {"/CourierNewPSMT", "/TimesNewRomanPS-BoldMT", "/Arial-ItalicMT", "/ArialMT"}
    assert font_names(write_pdf(rb"{\rtf1\ansi\f3 a}", tmp_path)) == {"/TimesNewRomanPSMT"}


def test_another_font_is_embedded_if_the_machine_has_it(tmp_path, monkeypatch):
    monkeypatch.setenv("MODULE5_FONTS", str(faces.face_for("a", bold=False).path))
    path = write_pdf(rb"{\rtf1{\fonttbl{\f0 Arimo;}}\f0 one two}", tmp_path)
    assert font_names(path) == {"/Arimo-Regular"} and read_pages(path)[0].texts == ["onetwo"]


@pytest.mark.parametrize(
    ("written", "x"),
    [
        (r"\qc Xabc", 238),
        (r"\qr Xabc   ", 426),
        (r"\li400\fi200 X", 80),
        (r"\qr\ri400 X", 424),
        (r"a\tab X", 86),
        (r"\tx2000 a\tab X", 150),
        (r"\tqr\tx2000 a\tab Xb", 138),
        (r"\tqc\tx2000 a\tab Xb", 144),
        (r"\tqdec\tx2000 a\tab X12.55", 132),
        (r"\tqdec\tx2000 a\tab X2 (3.1)", 138),
        (r"\li1000\fi-1000 a\tab X", 100),
        (r"a\pmartabqr X", 444),
        (r"\tqr\tx20000 a\tab X", 444),
        (r"     X", 80),
        (r"\u8805?\u8594?X", 62),
        (r"\f1  X", 54),
        (r"\f1 a\dntblnsbdb\par\pard\f1   X", 55),
        (row(r"X12.5", paragraph=r"\tqdec\tx1000"), 82),
    ],
)
def test_where_text_stands_in_its_line(written, x):
    assert printed(written)[0].place("X")[0] == approx(x, abs=0.11)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("one two three four", ["onetwo", "threefour"]),
        ("treatment-emergent", ["treatment-", "emergent"]),
        (r"a post\_dose\~1", ["a", "post-dose1"]),
        ("HYPERCHOLESTEROLAEMIA", ["HYPERCHOLES", "TEROLAEMIA"]),
        (r"one two{\b three}", ["one", "twothree"]),
        (r"one\line\line two", ["one", "two"]),
        ("a b c d e fg", ["abcdefg"]),  # its spaces give way
    ],
)
def test_lines_break_where_words_do(text, expected):
    assert printed(r"\ri6640 " + text)[0].texts == expected


def test_a_justified_line_ends_at_the_margin_but_for_the_last():
    [page] = printed(r"\qj\ri6600 one twO three fouR")
    assert page.place("O")[0] == 114 and page.place("R")[0] == 104


@pytest.mark.parametrize(
    ("spacing", "step"),
    [("", 11.3), (r"\sl-300", 15), (r"\sl100", 11.3), (r"\sl480\slmult1", 22.7), (r"\sb100\sa60", 19.3)],
)
def test_the_step_from_line_to_line(spacing, step):
    [page] = printed(spacing + r" a\par b\par")
    assert page.place("b")[1] - page.place("a")[1] == approx(step, abs=0.11)


def test_raised_and_lowered_text_leaves_the_line_as_it_is():
    [page] = printed(r"a{\super b}{\sub c}\par d")
    assert page.place("b")[1] < page.place("a")[1] < page.place("c")[1]
    assert page.place("d")[1] - page.place("a")[1] == approx(11.3, abs=0.11)


def test_colors_underlines_and_paragraph_borders_are_drawn(tmp_path):
    body = rf"{EXACT}\fs40{{\highlight1 \~}}{{\ul\cf1 \~\~\~}}\par\pard{EXACT}\brdrb\brdrs\brdrw80\brdrcf1 a\par"
    path = write_pdf(document(body), tmp_path)
    assert color_at(path, 55, 55) == color_at(path, 80, 60.2) == color_at(path, 400, 72) == (255, 0, 0)
    assert color_at(path, 80, 55) == (255, 255, 255)


def test_links_lead_to_their_bookmark_or_address_and_run_no_script(tmp_path):
    def link(instruction):
        return rf"{{\field{{\*\fldinst HYPERLINK {instruction}}}{{\fldrslt text}}}} "

    links = map(link, [r'\\l "Deaths"', '"https://example.org/a b"', '"javascript:run()"', r'\\l "nowhere"'])
    path = write_pdf(document("".join(links) + r"\page {\*\bkmkstart deaths}Deaths"), tmp_path)
    with pikepdf.open(path) as pdf:
        inward, outward = pdf.pages[0].Annots
        assert inward.Dest[0] == pdf.pages[1].obj and outward.A.URI == "https://example.org/a%20b"


@pytest.mark.parametrize(("kind", "mode"), [("png", "RGBA"), ("png", "P"), ("jpeg", "RGB"), ("jpeg", "CMYK")])
@pytest.mark.parametrize("is_binary", [False, True])
def test_a_picture_has_its_size_and_place(tmp_path, kind, mode, is_binary):
    file = io.BytesIO()
    Image.new("RGB", (8, 8), "red").convert(mode).save(file, kind)
    data = rf"\bin{file.tell()} " + file.getvalue().decode("latin-1") if is_binary else " " + file.getvalue().hex()
    path = write_pdf(document(rf"\qr{{\pict\{kind}blip\picwgoal4000\pichgoal1000\picscalex50{data}}}\par x"), tmp_path)
    assert color_at(path, 352, 52) == approx((255, 0, 0), abs=40) and color_at(path, 348, 52) == (255, 255, 255)
    assert read_pages(path)[0].place("x")[1] == approx(108.3, abs=0.2)


def test_a_page_number_that_no_longer_fits_its_line_is_set_again():
    footer = rf"{{\footer\pard\fs20\ri6680 Page {PAGE} of {{\field{{\*\fldinst NUMPAGES}}}}X\par}}"
    pages = printed(r"\page ".join("a" * 12), footer)
    assert ["".join(page.texts) for page in pages] == [f"aPage{number}of12X" for number in range(1, 13)]


def test_equal_input_gives_equal_bytes(tmp_path):
    content = document(lines(40) + r"\u8805?{\b\u945?}" + row("a", "b"))
    assert write_pdf(content, tmp_path).read_bytes() == write_pdf(content, tmp_path).read_bytes()
    assert len(pages_of(content)) == 2
