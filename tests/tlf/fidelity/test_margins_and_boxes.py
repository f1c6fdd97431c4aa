"""Text outside the body: headers, footers and text boxes."""

from functools import cache

import docx
import pytest

from submissions.engine.findings import NOWHERE
from tests.tlf.office.batch import word_file
from tests.tlf.outputs import rtf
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


@cache
def word_sections():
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
    return word_file(document)


def missing(wording, pages):
    return lost_margins(wording, strike_rows(wording.body, pages).row_pages, pages)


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
def test_each_page_needs_its_own_sections_header_and_footer(page, printed, lost):
    for wording, _ in read_rtf(SECTIONS, NOWHERE), read_docx(word_sections(), NOWHERE):
        assert missing(wording, [*PAGES[:page], printed, *PAGES[page + 1 :]]) == lost


def test_a_header_line_may_end_in_a_hyphen():
    wording, _ = read_rtf(rtf("one", r"{\header p-\line value\par}"), NOWHERE)
    assert missing(wording, ["p\ufffevalue\none"]) == {}


def test_even_pages_need_their_own_header():
    wording, _ = read_rtf(rtf(r"one\page two", r"\facingp{\headerl Left\par}{\headerr Right\par}"), NOWHERE)
    assert missing(wording, ["Right\none", "Left\ntwo"]) == {}
    assert missing(wording, ["Right\none", "Right\ntwo"]) == {"Left": 2}


def test_links_and_old_text_boxes_are_read_and_a_shapes_copy_is_not():
    old = r"{\*\do\dptxbx{\dptxbxtext Box 3\par}}"
    link = r'See {\field{\*\fldinst HYPERLINK \\l "a"}{\fldrslt Table 2}}\par'
    wording, _ = read_rtf(rtf(link + old + r"{\shp{\shprslt" + old + "}}"), NOWHERE)
    assert wording.body == ["See Table 2"] and wording.aside == ["Box 3"]
