"""Symbol, Wingdings and their kind, and characters that no font has."""

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from tests.tlf.fidelity.printed import field
from tests.tlf.office.batch import converts, word_file
from tests.tlf.outputs import rtf

FONTS = r"{\fonttbl{\f5\fcharset2 Wingdings;}{\f6 Wingdings 2;}{\f7\fcharset2 ZapfDingbats;}{\f8\fcharset2 Odd Signs;}}"


def sign(font, code):
    return parse_xml(f'<w:r {nsdecls("w")}><w:sym w:font="{font}" w:char="{code}"/></w:r>')


def symbols():
    plus_minus = field(r'SYMBOL 177 \\f "Symbol" \\s 10', r"\f1")
    document = docx.Document()
    paragraph = document.add_paragraph()
    paragraph.add_run("\xb3 65 ").font.name = "Symbol"
    paragraph._p.append(sign("Symbol", "F0A3"))
    return {
        "a.rtf": rtf(r"Age {\f1\'b3 65} {\f1\u-3933\'a3} 80 {\f1 a} " + plus_minus + " 2"),
        "b.docx": word_file(document),
    }


@converts(symbols)
def test_signs_in_the_symbol_font_are_printed(outputs):
    printed = [(output.pages, output.errors) for output in outputs.values()]
    assert printed == [(["Age ≥ 65 ≤ 80 α ± 2"], []), (["≥ 65 ≤"], [])]


def wingdings():
    ticked = field(r'SYMBOL 254 \\f "Wingdings" \\s 10', r"\f5")
    document = docx.Document()
    document.styles.add_style("Tick", WD_STYLE_TYPE.CHARACTER).font.name = "Wingdings"
    document.add_paragraph().add_run("\xfc").font.name = "Wingdings"
    document.add_paragraph().add_run("\uf0fb", "Tick")
    document.add_paragraph()._p.append(sign("Wingdings 2", "F052"))
    return {
        "a.rtf": rtf(r"\par ".join([r"{\f5\'fc}", r"{\f5\u-3845\'fb}", r"{\f6 T}", r"{\f7 H}", ticked]), FONTS),
        "b.docx": word_file(document),
    }


@converts(wingdings)
def test_wingdings_are_printed_as_their_signs(outputs):
    printed = [("".join(output.pages[0].split()), output.errors) for output in outputs.values()]
    assert printed == [("✓✗☒★☑", []), ("✓✗☑", [])]


def unprintable():
    document = docx.Document()
    document.add_paragraph("Flag")._p.append(sign("Odd Signs", "F061"))
    return {
        "odd.rtf": rtf(r"Flag {\f8 a}{\v\f8 b}", FONTS),
        "unassigned.rtf": rtf(r"Built of parts \u902?\u261?\u917?, unassigned \u888?, assigned \u8805?\u957?"),
        "word.docx": word_file(document),
    }


@converts(unprintable)
def test_a_sign_that_is_not_printed_is_an_error(outputs):
    odd = ["sign 97 of Odd Signs"]
    assert [output.found["tlf.sign-lost"] for output in outputs.values()] == [odd, ["U+0378"], odd]


@converts(lambda: {"a.rtf": rtf("Kept") + rtf(r"{\f5\'fc}", FONTS)})
def test_a_sign_that_is_dropped_is_lost_text(outputs):
    assert outputs["a.rtf"].found["tlf.text-lost"] == ["✓ in “✓”"]
