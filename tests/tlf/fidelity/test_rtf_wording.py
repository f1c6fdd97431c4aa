"""Reading an RTF for its words."""

import io

import pytest
from hypothesis import given
from hypothesis import strategies as st

from submissions.engine.findings import NOWHERE, Refusal
from tests.tlf.fidelity.printed import field, wording_in
from tests.tlf.outputs import row, rtf
from tlf.engine.fidelity.rtf import markup
from tlf.engine.fidelity.rtf.wording import wording_of
from tlf.engine.office.rewriting.reader import read_rtf

PIECES = (
    r"{ } \par \cell \row \trowd \trhdr \trrh-9 \clvmrg \cellx9 \field \*\fldinst DATE PAGE \fldrslt \u-1 \uc-3 \'e9 "
    r"\' \ \bin4 \fonttbl a; \f1 \header \headerf \titlepg \footnote \pmartabqr \page \sect \sbknone \creatim "
    r"\yr99999 \chdate \ansicpg7 \objdata \tx9 \pict \shptxt \facingp \headerl \fcharset2 INCLUDEPICTURE HYPERLINK "
    r"\clmrg \clvmgf \intbl \pard \upr \ud \shp \v SEQ SECTIONPAGES \\ \uc2 \u8805 \chpgn \sectd"
)
ANY_RTF = st.lists(st.sampled_from(PIECES.split()), max_size=40).map(lambda words: rtf("First\\par " + " ".join(words)))


def read(source):
    try:
        return wording_of(io.BytesIO(source), NOWHERE)
    except Refusal as refusal:
        assert refusal.finding.code == "rtf.cut-off"
        return None


@pytest.mark.parametrize(
    ("written", "text"),
    [
        (r"\u8805\u8805\u8805\u8805\line -0.5", "≥≥\n-0.5"),
        (r"\u8805\b 65", "≥65"),
        (r"{\u8805}65", "≥65"),
        (r"\uc2\u8805\'3e=65", "≥65"),
        (r"\uc0\u8805 65", "≥65"),
        (r"\u-10179?\u-8704?", "😀"),
        (r"C:\\bin4 \{a\}", "C:\\bin4 {a}"),
        (r"a{\*\unknown b{\par c}}{\v d}{\upr{e}{\*\ud{f}}}", "af"),
        (r"{\f1\'b3} 5 \'b5g", "≥ 5 µg"),
        (field("SEQ T") + field("SEQ F") + field("SEQ T", 7) + field("SEQ T") + field(r"SEQ T \\c"), "11788"),
        (field(r"SEQ T \\r 4 \\* ROMAN") + field(r"SEQ T \\h") + field(r"SEQ T \\* alphabetic", ""), "IVf"),
    ],
)
def test_text_is_read_as_word_prints_it_and_rewritten_to_say_the_same(written, text):
    wording, rewritten = read_rtf(rtf(written), NOWHERE)
    assert wording.body == read(rewritten).body == [text]


@given(ANY_RTF)
def test_any_rtf_is_read_or_refused(source):
    try:
        wording, _ = read_rtf(source, NOWHERE)
    except Refusal as refusal:
        assert refusal.finding.code == "rtf.cut-off"
    else:
        assert wording.body[0] == "First"


@given(ANY_RTF, st.integers(1, 40))
def test_where_the_stream_is_cut_changes_nothing(source, size):
    whole = read(source)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(markup, "CHUNK", size)
        assert repr(read(source)) == repr(whole)


def test_only_the_start_is_read_for_a_title(tmp_path):
    cut = rtf(row("Table 1", r"Page \chpgn  of 2") + row("Age") * 50)[:-9]
    assert wording_in(tmp_path, cut, lines=2).first_lines == ["Table 1", "Page ", " of 2", "", "Age", ""]
    assert read(cut) is None


def test_a_heading_mark_counts_anywhere_in_its_row():
    wording = read(rtf(r"Title\par" + row(r"\trhdr A") + row("B") + row("C", settings=r"\trhdr") + r"\pard"))
    assert [(table.start, table.heading_end, table.end) for table in wording.tables] == [(1, 2, 4)]


def test_footnotes_text_boxes_and_a_merge_with_no_start_are_compared():
    body = row("A", 1, first=r"\clvmrg") + r"{\footnote Note 2}{\shp{\*\shpinst{\sp{\sn x}}{\shptxt Box 3\par}}}"
    wording = read(rtf(body))
    assert wording.body == ["A\t1\t"] and wording.aside == ["Note 2", "Box 3"]


def test_a_date_character_is_fixed_and_a_scripts_font_is_its_family():
    front = r"{\fonttbl{\f3\fcharset161 Arial Greek;}}{\info{\creatim\yr2019\mo5\dy3}}"
    wording, content = read_rtf(rtf(r"\f3 Run \chdate", front), NOWHERE)
    assert wording.body == ["Run 2019-05-03"] and b"2019-05-03" in content and wording.fonts == {"Arial"}
