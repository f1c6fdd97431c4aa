"""Wingdings and its kind, and characters that no font has."""

import docx
import pytest
from docx.enum.style import WD_STYLE_TYPE
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from tests.tlf.outputs import build, rtf, write

pytestmark = pytest.mark.usefixtures("libreoffice")
FONTS = r"{\fonttbl{\f5\fcharset2 Wingdings;}{\f6 Wingdings 2;}{\f7\fcharset2 ZapfDingbats;}{\f8\fcharset2 Odd Signs;}}"


def test_wingdings_are_printed_as_their_signs(tmp_path):
    field = r'{\field{\*\fldinst SYMBOL 254 \\f "Wingdings" \\s 10}{\fldrslt\f5}}'
    write(
        tmp_path,
        "t1.rtf",
        rtf(r"\par ".join([r"{\f5\'fc}", r"{\f5\u-3845\'fb}", r"{\f6 T}", r"{\f7 H}", field]), FONTS),
    )
    document = docx.Document()
    document.styles.add_style("Tick", WD_STYLE_TYPE.CHARACTER).font.name = "Wingdings"
    document.add_paragraph().add_run("\xfc").font.name = "Wingdings"
    document.add_paragraph().add_run("\uf0fb", "Tick")
    document.add_paragraph()._p.append(
        parse_xml(f'<w:r {nsdecls("w")}><w:sym w:font="Wingdings 2" w:char="F052"/></w:r>')
    )
    document.save(write(tmp_path, "t2.docx", ""))
    built = build(tmp_path)
    assert ["".join(page.split()) for page in built.pages] == ["✓✗☒★☑", "✓✗☑"] and not built.errors


def test_a_sign_that_is_not_printed_is_an_error_until_its_font_is_installed(tmp_path):
    write(tmp_path, "t1.rtf", rtf(r"Flag {\f8 a}{\v\f8 b}", FONTS))
    write(tmp_path, "t2.rtf", rtf(r"Built of parts \u902?\u261?\u917?, unassigned \u888?, assigned \u8805?\u957?"))
    document = docx.Document()
    document.add_paragraph("Flag")._p.append(
        parse_xml(f'<w:r {nsdecls("w")}><w:sym w:font="Odd Signs" w:char="F061"/></w:r>')
    )
    document.save(write(tmp_path, "t3.docx", ""))
    odd = ["sign 97 of Odd Signs"]
    assert build(tmp_path).items("tlf.sign-lost") == {"t1.rtf": odd, "t2.rtf": ["U+0378"], "t3.docx": odd}
    assert not list(tmp_path.glob("cache/*"))


def test_a_sign_that_is_dropped_is_lost_text(tmp_path):
    write(tmp_path, "t1.rtf", rtf("Kept") + rtf(r"{\f5\'fc}", FONTS))
    assert build(tmp_path).items("tlf.text-lost") == {"t1.rtf": ["✓ in “✓”"]}
