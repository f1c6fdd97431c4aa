"""Text outside the body: headers, footers and text boxes."""

import docx
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from submissions.engine.findings import NOWHERE
from tests.tlf.outputs import build, rtf, write
from tlf.engine.docx.reader import read_docx
from tlf.engine.fidelity.lost_margins import lost_margins
from tlf.engine.fidelity.striking import strike_rows
from tlf.engine.office.rewriting.reader import read_rtf

PAGES = ["Table 1\none\nN=86", "Table 2\ntwo\nN=86", "Table 2 continued\nthree\nN=86", "Table 2\nfour\nN=8"]
SECTIONS = rtf(
    r"{\header Table 1\par}{\footer N=86\par}one\par"
    r"\sect\sectd\titlepg{\headerf Table 2\par}{\footerf N=86\par}{\header Table 2 continued\par}two\page three\par"
    r"\sect\sectd{\header Table 2\par}{\footer N=8\par}four"
)


def word_sections(folder):
    document = docx.Document()
    first = document.sections[0]
    first.header.paragraphs[0].text, first.footer.paragraphs[0].text = "Table 1", "N=86"
    document.add_paragraph("one")
    second = document.add_section()
    second.different_first_page_header_footer = True
    second.header.is_linked_to_previous = False
    second.first_page_header.is_linked_to_previous = second.first_page_footer.is_linked_to_previous = False
    second.first_page_header.paragraphs[0].text, second.first_page_footer.paragraphs[0].text = "Table 2", "N=86"
    second.header.paragraphs[0].text = "Table 2 continued"
    document.add_paragraph("two")
    document.add_paragraph("three").paragraph_format.page_break_before = True
    third = document.add_section()
    third.different_first_page_header_footer = False
    third.header.is_linked_to_previous = third.footer.is_linked_to_previous = False
    third.header.paragraphs[0].text, third.footer.paragraphs[0].text = "Table 2", "N=8"
    document.add_paragraph("four")
    document.save(path := write(folder, "sections.docx", ""))
    return path.read_bytes()


def missing(wording, pages):
    return lost_margins(wording, strike_rows(wording.body, pages).row_pages, pages)


def text_box(*lines):
    """As Word writes it: twice."""
    content = (
        "<w:txbxContent>" + "".join(f"<w:p><w:r><w:t>{line}</w:t></w:r></w:p>" for line in lines) + "</w:txbxContent>"
    )
    shapes = "http://schemas.microsoft.com/office/word/2010/wordprocessingShape"
    return parse_xml(f"""<w:r {nsdecls("w", "wp", "a")} xmlns:wps="{shapes}" xmlns:v="urn:schemas-microsoft-com:vml"
        xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006"><mc:AlternateContent>
      <mc:Choice Requires="wps"><w:drawing><wp:inline><wp:extent cx="2000000" cy="400000"/><wp:docPr id="9" name="Box"/>
        <a:graphic><a:graphicData uri="{shapes}"><wps:wsp><wps:cNvSpPr txBox="1"/>
          <wps:spPr><a:xfrm><a:off x="0" y="0"/><a:ext cx="2000000" cy="400000"/></a:xfrm><a:prstGeom prst="rect"/>
          </wps:spPr><wps:txbx>{content}</wps:txbx><wps:bodyPr><a:noAutofit/></wps:bodyPr>
        </wps:wsp></a:graphicData></a:graphic></wp:inline></w:drawing></mc:Choice>
      <mc:Fallback><w:pict><v:shape><v:textbox>{content}</v:textbox></v:shape></w:pict></mc:Fallback>
    </mc:AlternateContent></w:r>""")


@pytest.mark.parametrize(
    ("page", "printed", "lost"),
    [
        (1, PAGES[1], {}),
        (2, "Table 2\nthree\nN=86", {"Table 2 continued": 3}),
        (2, "Table 2 continued\nthree", {"N=86": 3}),
        (1, "Table 1\ntwo\nN=86", {"Table 2": 2}),
        (0, "Table 1.2\none\nN=86", {"Table 1": 1}),
        (2, "Table 2 contin-\nued\nthree\nN=86", {}),
        (3, "Table 2\nfour\nN=86", {"N=8": 4}),
    ],
)
def test_each_page_needs_its_own_sections_header_and_footer(tmp_path, page, printed, lost):
    for wording, _ in read_rtf(SECTIONS, NOWHERE), read_docx(word_sections(tmp_path), NOWHERE):
        assert missing(wording, [*PAGES[:page], printed, *PAGES[page + 1 :]]) == lost


def test_a_header_line_may_end_in_a_hyphen():
    wording, _ = read_rtf(rtf("one", r"{\header p-\line value\par}"), NOWHERE)
    assert missing(wording, ["p\ufffevalue\none"]) == {}


def test_even_pages_need_their_own_header():
    wording, _ = read_rtf(rtf(r"one\page two", r"\facingp{\headerl Left\par}{\headerr Right\par}"), NOWHERE)
    assert missing(wording, ["Right\none", "Left\ntwo"]) == {}
    assert missing(wording, ["Right\none", "Right\ntwo"]) == {"Left": 2}


@pytest.mark.usefixtures("libreoffice")
def test_headers_that_are_printed_pass_and_one_that_is_cut_does_not(tmp_path):
    word_sections(tmp_path)
    write(tmp_path, "three.rtf", SECTIONS)
    signs = r"{\header Done \u10003? 5 kg/m{\super 2} \u8805? 7, page 1-\chpgn\par}"
    write(tmp_path, "signs.rtf", rtf(r"one\page two", signs))
    box = r"{\shp{\*\shpinst\shpleft0\shptop0\shpright3000\shpbottom400{\sp{\sn shapeType}{\sv 202}}{\shptxt "
    later = r"\titlepg{\headerf Table 1\par}{\header " + box + r"Fits\par\par\par Safety\par}}}\par}"
    write(tmp_path, "cut.rtf", rtf(r"Safety\page two", later))
    built = build(tmp_path)
    assert built.errors == [("tlf.text-lost", "cut.rtf")]
    assert built.items("tlf.text-lost")["cut.rtf"] == ["“Safety” in the header or footer of page 2"]


@pytest.mark.usefixtures("libreoffice")
def test_what_overflows_a_word_text_box_is_lost(tmp_path):
    for name, lines in ("fits", ["HR 0.71"]), ("full", ["HR 0.71", "", "", "", "0.043"]):
        document = docx.Document()
        document.add_paragraph("Overall 0.043")._p.append(text_box(*lines))
        document.add_table(1, 1).cell(0, 0).paragraphs[0]._p.append(text_box("In a cell"))
        document.sections[0].header.paragraphs[0]._p.append(text_box("In the header"))
        document.save(write(tmp_path, f"{name}.docx", ""))
    built = build(tmp_path)
    assert built.items("tlf.text-lost") == {"full.docx": ["0.043 in “0.043”"]} and len(built.errors) == 1


def test_links_and_old_text_boxes_are_read_and_a_shapes_copy_is_not():
    old = r"{\*\do\dptxbx{\dptxbxtext Box 3\par}}"
    link = r'See {\field{\*\fldinst HYPERLINK \\l "a"}{\fldrslt Table 2}}\par'
    wording, _ = read_rtf(rtf(link + old + r"{\shp{\shprslt" + old + "}}"), NOWHERE)
    assert wording.body == ["See Table 2"] and wording.aside == ["Box 3"]
