"""What needs no LibreOffice: reading RTF and titles, and comparing text."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from submissions.engine.findings import NOWHERE, Refusal
from submissions.engine.titles import read_title
from tests.tlf.outputs import row, rtf
from tlf.engine.fidelity.lost_text import lost_text
from tlf.engine.fidelity.striking import strike_rows
from tlf.engine.office.rewriting.reader import read_rtf

ROWS = st.lists(st.lists(st.integers(0, 30).map(str), min_size=2, max_size=4), min_size=1, max_size=12)
PIECES = (
    r"{ } \par \cell \row \trowd \trhdr \trrh-9 \clvmrg \cellx9 \field \*\fldinst DATE PAGE \fldrslt \u-1 \uc-3 \'e9 "
    r"\' \ \bin4 \fonttbl a; \f1 \header \headerf \titlepg \footnote \pmartabqr \page \sect \sbknone \creatim "
    r"\yr99999 \chdate \ansicpg7 \objdata \tx9 \pict \shptxt \facingp \headerl \fcharset2 INCLUDEPICTURE HYPERLINK"
)


def lost_words(rows, printed, aside=(), margins=()):
    return [word for word, _ in lost_text(strike_rows(rows, [printed]), aside, [*rows, *aside, *margins])]


@given(ROWS, st.data())
def test_a_lost_row_is_noticed_though_its_numbers_stand_elsewhere(cells, data):
    rows = ["\t".join(["Mean", *values, "%"]) for values in cells]
    assert lost_words(rows, "\nHeading\n".join(rows)) == []
    gone = data.draw(st.integers(0, len(rows) - 1))
    assert lost_words(rows, "\nHeading\n".join(rows[:gone] + rows[gone + 1 :]))


@pytest.mark.parametrize(
    ("rows", "printed", "lost"),
    [
        (["Mean\t15\t5"], "Mean 15", ["5"]),
        (["(N=86)", "Mean\t86"], "(N=86)\nMean\n(N=86)", ["86"]),
        (["Mean\t1\t7"], "Mean 7", ["1"]),
        (["Placebo\t86", "Total\t86"], "Placebo 86\nPlacebo 86\nTotal", ["86"]),
        (["Age ≥ 65"], "Age 65", ["≥"]),
        (["Done ✓\t0.04*†"], "Done 0.04", ["✓", "*", "†"]),
        (["Change\t-0.5"], "Change 0.5", ["-0.5"]),
        (["12.5\t5\tRash"], "Rash 12.\n5\n5", []),
        (["Electrocardiogram\t3"], "Electro\n3\nPage 2 of 2\ncardiogram", []),
        (["Headache\t3"], "Head\ufffeache 3", []),
    ],
)
def test_a_loss_hides_in_no_other_number_and_a_break_is_no_loss(rows, printed, lost):
    assert lost_words(rows, f"Page 1 of 2\n{printed}", margins=["Page \n of \n"]) == lost


def test_a_text_box_hides_neither_in_the_body_nor_behind_its_twin():
    assert lost_words(["Placebo 86"], "Placebo 86", aside=["86"]) == ["86"]
    assert lost_words(["Age"], "Age\nN=5", aside=["N=5", "N=5"]) == ["n", "=", "5"]
    assert lost_words(["Age"], "N=5\nAge\nN=5", aside=["N=5", "N=5"]) == []


@given(st.lists(st.sampled_from(PIECES.split()), max_size=40))
def test_any_rtf_is_read_or_refused(pieces):
    try:
        wording, _ = read_rtf(rtf("First\\par " + " ".join(pieces)), NOWHERE)
    except Refusal as refusal:
        assert refusal.finding.code == "rtf.cut-off"
    else:
        assert wording.body[0] == "First"


def test_footnotes_text_boxes_and_a_merge_with_no_start_are_compared():
    body = row("A", 1, first=r"\clvmrg") + r"{\footnote Note 2}{\shp{\*\shpinst{\sp{\sn x}}{\shptxt Box 3\par}}}"
    wording, _ = read_rtf(rtf(body), NOWHERE)
    assert wording.body == ["A\t1\t"] and wording.aside == ["Note 2", "Box 3"]


def test_a_date_character_is_fixed_and_a_scripts_font_is_its_family():
    front = r"{\fonttbl{\f3\fcharset161 Arial Greek;}}{\info{\creatim\yr2019\mo5\dy3}}"
    wording, content = read_rtf(rtf(r"\f3 Run \chdate", front), NOWHERE)
    assert wording.body == ["Run 2019-05-03"] and b"2019-05-03" in content and wording.fonts == {"Arial"}


@pytest.mark.parametrize(
    ("lines", "text", "population"),
    [
        (["Disposition by Analysis Set", "All Subjects"], "Disposition by Analysis Set", "All Subjects"),
        (["Deaths in the Safety Population"], "Deaths in the Safety Population", ""),
        (["Study Population", "Enrolled Subjects"], "Study Population", "Enrolled Subjects"),
        (["Safety Population", "Age"], "Age", "Safety Population"),
        (["Age", "Full Analysis Set (N=123)"], "Age", "Full Analysis Set"),
    ],
)
def test_a_title_that_ends_like_a_population_stays_the_title(lines, text, population):
    title = read_title(["Table 14.1", *lines])
    assert (title.text, title.population) == (text, population)
