"""Headers, footers and text boxes, as LibreOffice prints them."""

import docx
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from tests.tlf.fidelity.test_margins_and_boxes import SECTIONS, word_sections
from tests.tlf.office.batch import converts, word_file
from tests.tlf.outputs import rtf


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


def headers():
    signs = r"{\header Done \u10003? 5 kg/m{\super 2} \u8805? 7, page 1-\chpgn\par}"
    box = r"{\shp{\*\shpinst\shpleft0\shptop0\shpright3000\shpbottom400{\sp{\sn shapeType}{\sv 202}}{\shptxt "
    later = r"\titlepg{\headerf Table 1\par}{\header " + box + r"Fits\par\par\par Safety\par}}}\par}"
    return {
        "sections.docx": word_sections(),
        "three.rtf": SECTIONS,
        "signs.rtf": rtf(r"one\page two", signs),
        "cut.rtf": rtf(r"Safety\page two", later),
    }


@converts(headers)
def test_headers_that_are_printed_pass_and_one_that_is_cut_does_not(outputs):
    assert [output.errors for output in outputs.values()] == [[], [], [], ["tlf.text-lost"]]
    assert outputs["cut.rtf"].found["tlf.text-lost"] == ["“Safety” in the header or footer of page 2"]


def with_boxes(*lines):
    document = docx.Document()
    document.add_paragraph("Overall 0.043")._p.append(text_box(*lines))
    document.add_table(1, 1).cell(0, 0).paragraphs[0]._p.append(text_box("In a cell"))
    document.sections[0].header.paragraphs[0]._p.append(text_box("In the header"))
    return word_file(document)


@converts(lambda: {"fits.docx": with_boxes("HR 0.71"), "full.docx": with_boxes("HR 0.71", "", "", "", "0.043")})
def test_what_overflows_a_word_text_box_is_lost(outputs):
    assert [output.errors for output in outputs.values()] == [[], ["tlf.text-lost"]]
    assert outputs["full.docx"].found["tlf.text-lost"] == ["0.043 in “0.043”"]
