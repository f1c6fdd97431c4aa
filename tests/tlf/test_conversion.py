import re
import sys

import docx
import psutil
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from submissions.formats.findings import NOWHERE, Refusal
from tests.helpers import page_texts, sections
from tests.tlf.outputs import build, rtf, write
from tlf.engine.convert import documents
from tlf.engine.convert.fidelity import lost_text
from tlf.engine.convert.office import find_office
from tlf.engine.convert.rtf import read_rtf

pytestmark = pytest.mark.usefixtures("libreoffice")


def test_sas_rtfs_repeat_their_headings_and_keep_their_dates_and_pages(reference, tmp_path):
    names = "08_cars", "10_12_cars", "31_class", "35_cars_tagset", "age_analysis"
    built = build(tmp_path, [reference / f"tlf/sas-rtf/{name}.rtf" for name in names])
    texts = page_texts(built.path)
    own = {
        titles[1].partition(":")[0]: [texts[n] for n in pages]
        for titles, pages in sections(built.path).items()
        if titles[1:]
    }
    assert len(own["Table 8"]) == 3 and all("Make Model Type MSRP" in text for text in own["Table 8"])
    assert [len(own[f"Table {n}"]) for n in (10, 11, 12, 31, 35)] == [1, 1, 1, 2, 5]
    assert all("Friday, March 02, 2012" in text for text in own["Summary of Age"]) and built.found("tlf.date-frozen")
    assert not built.errors and not built.found("tlf.blank-page") and not built.found("tlf.font-substituted")


def test_the_pilots_tables_keep_their_font_tabs_and_footnotes(reference, tmp_path):
    pilot = reference / "tlf/pilot-rtf"
    built = build(tmp_path, [pilot / "14-2.01.rtf", pilot / "14-7.02.rtf"], toc=pilot / "titles.xlsx")
    assert built.titles[0] == "Table 14-2.01: Summary of Demographic and Baseline Characteristics"
    for number, text in enumerate(built.pages[:3], 1):
        assert f"CDISCPILOT01 Page {number} of 3" in text and "Source: programs" in text
    assert b"DejaVu" not in built.path.read_bytes()
    assert built.errors == [("tlf.missing", "")] and len(built.found("tlf.missing")[0].items) == 29


def test_symbols_survive_and_what_does_not_is_a_finding(tmp_path):
    Image.new("RGB", (9, 9)).save(tmp_path / "outside.png")
    (tmp_path / "outside.txt").write_text("SECRET")
    links = "".join(
        f'{{\\field{{\\*\\fldinst {name} "{tmp_path / file}"}}{{\\fldrslt saved}}}} '
        for name, file in [("INCLUDEPICTURE", "outside.png"), ("INCLUDETEXT", "outside.txt")]
    )
    write(tmp_path, "a.rtf", rtf("Table 1: A\\par \\u8805? 65 \\'b5g m{\\super 2} " + links))
    write(tmp_path, "b.rtf", rtf("Table 2: B\\par {\\f2 x}\\page\\par\\page y"))
    write(tmp_path, "c.rtf", rtf("Table 3: C")[:-3])
    write(tmp_path, "d.rtf", rtf("Table 4: D") + rtf("Joined on 12.5"))
    built = build(tmp_path)
    assert re.search("≥ 65 [µμ]g m ?2 +saved saved", built.pages[0].replace("\n", " "))
    assert b"/Image" not in re.sub(rb"/Image[BCI]", b"", built.path.read_bytes()) and built.found("tlf.linked-content")
    assert built.found("tlf.font-substituted")[0].items == ("No Such Face",)
    assert built.found("tlf.blank-page")[0].items == ("2",)
    assert sorted(built.errors) == [("rtf.cut-off", "c.rtf"), ("tlf.text-lost", "d.rtf")]
    assert "12.5" in built.found("tlf.text-lost")[0].message


def test_a_word_file_keeps_its_saved_date(tmp_path):
    document = docx.Document()
    document.sections[0].header.paragraphs[0].text = "Table 5: From Word"
    field = f'<w:fldSimple {nsdecls("w")} w:instr="DATE"><w:r><w:t>03 May 2019</w:t></w:r></w:fldSimple>'
    document.add_paragraph("Run on ")._p.append(parse_xml(field))
    document.add_table(1, 2).cell(0, 1).text = "12.5"
    document.save(write(tmp_path, "a.docx", ""))
    built = build(tmp_path)
    assert built.titles[1] == "Tables > Table 5: From Word" and not built.errors
    assert "Run on 03 May 2019" in built.pages[0] and "12.5" in built.pages[0]


def test_only_a_changed_file_is_converted_again(tmp_path, monkeypatch):
    for name in "ab":
        write(tmp_path, f"{name}.rtf", rtf(f"Table 1{name}: Old"))
    build(tmp_path)
    write(tmp_path, "b.rtf", rtf("Table 1b: New"))
    read = []
    monkeypatch.setattr(documents, "read_rtf", lambda data, at: read.append(at.file) or read_rtf(data, at))
    assert build(tmp_path).pages == ["Table 1a: Old", "Table 1b: New"] and read == ["b.rtf"]


def test_a_conversion_that_hangs_is_named_and_leaves_no_process(tmp_path, monkeypatch):
    hanging = tmp_path / "soffice"
    hanging.write_text(f"""#!{sys.executable}
import subprocess, sys
options, files = sys.argv[1:8], sys.argv[8:]
for file in files:
    subprocess.run(["sleep", "987"] if b"Hang" in open(file, "rb").read() else [{find_office()!r}, *options, file])
""")
    hanging.chmod(0o755)
    monkeypatch.setenv("MODULE5_SOFFICE", str(hanging))
    monkeypatch.setenv("MODULE5_MAX_CONVERSION_SECONDS", "10")
    write(tmp_path, "a.rtf", rtf("Table 1: Hang, and be the largest"))
    write(tmp_path, "b.rtf", rtf("Table 2: Fine"))
    built = build(tmp_path)
    assert built.errors == [("input.too-large", "a.rtf")] and built.pages == ["Table 2: Fine"]
    assert not [each for each in psutil.process_iter(["cmdline"]) if each.info["cmdline"] == ["sleep", "987"]]


ROWS = st.lists(st.lists(st.integers(0, 30).map(str), min_size=2, max_size=4), min_size=1, max_size=12)


@given(ROWS, st.data())
def test_a_lost_row_is_noticed_though_its_numbers_stand_elsewhere(cells, data):
    rows = ["\t".join(["Mean", *row, "%"]) for row in cells]
    assert lost_text(rows, [], "\nHeading\n".join(rows)) == []
    gone = data.draw(st.integers(0, len(rows) - 1))
    assert lost_text(rows, [], "\nHeading\n".join(rows[:gone] + rows[gone + 1 :]))


PIECES = (
    "{ } \\par \\cell \\row \\trowd \\trhdr \\field \\*\\fldinst DATE PAGE \\fldrslt \\u-1 \\uc-3 \\'e9 \\' \\ "
    "\\bin4 \\fonttbl a; \\header \\pmartabqr \\page \\sect \\sbknone \\creatim \\yr99999 \\ansicpg7 "
    "\\objdata \\tx9"
)


@given(st.lists(st.sampled_from(PIECES.split()), max_size=40))
def test_any_rtf_is_read_or_refused(pieces):
    try:
        wording, _ = read_rtf(rtf("First\\par " + " ".join(pieces)), NOWHERE)
    except Refusal as refusal:
        assert refusal.finding.code == "rtf.cut-off"
    else:
        assert wording.body[0] == "First"
