import re
import shutil
import sys

import docx
import psutil
import pytest
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls
from PIL import Image

from tests.helpers import page_texts, sections
from tests.tlf.outputs import build, row, rtf, write
from tlf.engine.office import documents
from tlf.engine.office.libreoffice import find_office
from tlf.engine.office.rewriting.reader import read_rtf

pytestmark = pytest.mark.usefixtures("libreoffice")


def test_sas_rtfs_repeat_their_headings_and_keep_their_dates_and_pages(reference, tmp_path):
    names = "08_cars", "10_12_cars", "31_class", "35_cars_tagset", "age_analysis"
    built = build(tmp_path, [reference / f"tlf/sas-rtf/{name}.rtf" for name in names])
    texts = page_texts(built.path)
    pages_of = {
        titles[1].partition(":")[0]: [texts[n] for n in pages]
        for titles, pages in sections(built.path).items()
        if titles[1:]
    }
    assert len(pages_of["Table 8"]) == 3 and all("Make Model Type MSRP" in text for text in pages_of["Table 8"])
    assert [len(pages_of[f"Table {n}"]) for n in (10, 11, 12, 31, 35)] == [1, 1, 1, 2, 5]
    assert all("Friday, March 02, 2012" in text for text in pages_of["Summary of Age"]) and built.found(
        "tlf.date-frozen"
    )
    assert not built.errors and not built.found("tlf.blank-page") and not built.found("tlf.font-substituted")


def test_the_pilots_tables_keep_their_font_tabs_and_footnotes(reference, tmp_path):
    pilot = reference / "tlf/pilot-rtf"
    built = build(tmp_path, [pilot / "14-2.01.rtf", pilot / "14-7.02.rtf"], toc=pilot / "titles.xlsx")
    assert built.titles[0] == "Table 14-2.01: Summary of Demographic and Baseline Characteristics"
    for number, text in enumerate(built.pages[:3], 1):
        assert f"CDISCPILOT01 Page {number} of 3" in text and "Source: programs" in text
    assert b"DejaVu" not in built.path.read_bytes()
    assert built.errors == [("tlf.missing", "")] and len(built.found("tlf.missing")[0].items) == 29


def test_the_example_builds_with_no_warning(example, tmp_path):
    built = build(tmp_path, example / "outputs", toc=example / "outputs/titles.xlsx")
    assert len(built.titles) == 8 and {finding.severity for finding in built.findings} <= {"note"}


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
    assert sorted(built.errors) == [("rtf.cut-off", "c.rtf"), ("tlf.picture-lost", "a.rtf"), ("tlf.text-lost", "d.rtf")]
    assert "12.5" in built.found("tlf.text-lost")[0].message


def test_a_word_file_keeps_its_saved_date(tmp_path):
    document = docx.Document()
    document.sections[0].header.paragraphs[0].text = "Table 5: From Word"
    field = f'<w:fldSimple {nsdecls("w")} w:instr="DATE"><w:r><w:t>03 May 2019</w:t></w:r></w:fldSimple>'
    document.add_paragraph("Run on ")._p.append(parse_xml(field))
    document.add_table(1, 2).cell(0, 1).paragraphs[0].add_run("12.5").font.name = "SAS Monospace"
    document.save(write(tmp_path, "a.docx", ""))
    built = build(tmp_path)
    assert built.titles[1] == "Tables > Table 5: From Word" and not built.errors
    assert not built.found("tlf.font-substituted")
    assert "Run on 03 May 2019" in built.pages[0] and "12.5" in built.pages[0]


def test_signs_in_the_symbol_font_are_printed(tmp_path):
    field = r'{\field{\*\fldinst SYMBOL 177 \\f "Symbol" \\s 10}{\fldrslt\f1}}'
    write(tmp_path, "t1.rtf", rtf(r"Age {\f1\'b3 65} {\f1\u-3933\'a3} 80 {\f1 a} " + field + " 2"))
    document = docx.Document()
    paragraph = document.add_paragraph()
    paragraph.add_run("\xb3 65 ").font.name = "Symbol"
    paragraph._p.append(parse_xml(f'<w:r {nsdecls("w")}><w:sym w:font="Symbol" w:char="F0A3"/></w:r>'))
    document.save(write(tmp_path, "t2.docx", ""))
    built = build(tmp_path)
    assert built.pages == ["Age ≥ 65 ≤ 80 α ± 2", "≥ 65 ≤"] and not built.errors


def test_breaks_between_tables_start_a_page_and_leave_none_blank(tmp_path):
    sections = (rf"\sectd{{\header Table 1.{n}\par}}" + row("Mean", n) + r"\pard" for n in (1, 2))
    write(tmp_path, "a.rtf", rtf(r"\sect".join(sections)))
    full = row("Full", 1, settings=r"\trrh12860") + r"\pard"  # leaves 5 points of the page
    write(tmp_path, "b.rtf", rtf(full + r"{\page\par}" + full, r"\margt1440\margb1440{\header Table 2\par}"))
    built = build(tmp_path)
    assert built.titles[1:] == ["Tables > Table 1.1", "Tables > Table 1.2", "Tables > Table 2"]
    assert len(built.pages) == 4 and not built.errors and not built.found("tlf.blank-page")


def test_what_word_does_not_show_is_not_lost_and_a_fixed_height_cuts_nothing(tmp_path):
    merged = row("S1", 1.5, first=r"\clvmgf") + row("S1", 2.5, first=r"\clvmrg")
    headers = r"\titlepg{\header Unused 77\par}{\headerf Table 1: First\par}"
    write(tmp_path, "a.rtf", rtf(merged + row(r"1\line 2\line 333", 0, settings=r"\trrh-240") + r"\pard", headers))
    document = docx.Document()
    document.sections[0].first_page_header.paragraphs[0].text = "Table 77: Unused"
    document.sections[0].header.paragraphs[0].text = "Table 2: Second"
    table = document.add_table(2, 2)
    table.cell(0, 0).merge(table.cell(1, 0))
    table.rows[1]._tr.tc_lst[0].p_lst[0].add_r().text = "88"
    table.cell(0, 1).text = "12"
    document.save(write(tmp_path, "b.docx", ""))
    built = build(tmp_path)
    assert built.titles[1:] == ["Tables > Table 1: First", "Tables > Table 2: Second"]
    assert "333" in built.pages[0] and not built.errors


def test_a_title_row_that_opens_the_file_is_kept_and_repeats(tmp_path):
    rows = row("Table 1: Long", settings=r"\trhdr") + "".join(row(n) for n in range(70))
    write(tmp_path, "a.rtf", rtf(rows + r"\pard"))
    built = build(tmp_path)
    assert [page.splitlines()[0] for page in built.pages] == ["Table 1: Long"] * 2 and not built.errors


def test_a_picture_wider_than_its_page_is_a_finding_and_again_from_the_cache(tmp_path):
    Image.new("RGB", (9, 9)).save(tmp_path / "a.png")
    picture = (tmp_path / "a.png").read_bytes().hex()
    write(tmp_path, "f1.rtf", rtf(rf"{{\pict\pngblip\picwgoal20000\pichgoal2000 {picture}}}"))
    for _ in range(2):
        [found] = build(tmp_path).found("tlf.picture-cut")
        assert (found.location.file, found.message) == ("f1.rtf", "A picture runs off the edge of its pages: 1.")


def test_only_a_changed_file_is_converted_again(tmp_path, monkeypatch):
    for name in "ab":
        write(tmp_path, f"{name}.rtf", rtf(f"Table 1{name}: Old"))
    build(tmp_path)
    write(tmp_path, "b.rtf", rtf("Table 1b: New"))
    read = []
    monkeypatch.setattr(documents, "read_rtf", lambda data, at: read.append(at.file) or read_rtf(data, at))
    assert build(tmp_path).pages == ["Table 1a: Old", "Table 1b: New"] and read == ["b.rtf"]


def test_a_result_that_other_code_checked_is_not_reused(tmp_path, monkeypatch):
    monkeypatch.setattr(documents, "CODE", shutil.copytree(documents.CODE, tmp_path / "code"))
    write(tmp_path, "a.rtf", rtf("Table 1: A") + rtf("Lost"))
    with monkeypatch.context() as earlier:
        earlier.setattr(documents, "check_conversion", lambda wording, pdf: [])
        assert not build(tmp_path).errors
    assert not build(tmp_path).errors
    (tmp_path / "code/fidelity.py").write_text("# a new check")
    assert build(tmp_path).errors == [("tlf.text-lost", "a.rtf")]


@pytest.mark.posix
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
    assert not [process for process in psutil.process_iter(["cmdline"]) if process.info["cmdline"] == ["sleep", "987"]]
