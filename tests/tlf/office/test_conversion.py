"""What LibreOffice prints from the rewritten copy."""

import re
from pathlib import Path

import docx
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

from tests.tlf.fidelity.printed import field
from tests.tlf.office.batch import converts, word_file
from tests.tlf.outputs import row, rtf

W = nsdecls("w")
LONG = "".join(row(f"S{number}", number) for number in range(70)) + r"\pard "


def word_field(instruction, saved=""):
    result = f"<w:r><w:t>{saved}</w:t></w:r>" if saved else ""
    return parse_xml(f'<w:fldSimple {W} w:instr="{instruction}">{result}</w:fldSimple>')


def errors(outputs):
    return {name: output.errors for name, output in outputs.items() if output.errors}


def faulty():
    picture = Path(__file__).parents[3] / "docs/images/tlf.png"
    links = field(f'INCLUDEPICTURE "{picture.as_posix()}"', "saved") + " "
    links += field(f'INCLUDETEXT "{Path(__file__).as_posix()}"', "saved")
    return {
        "links.rtf": rtf(r"Table 1: A\par \u8805? 65 \'b5g m{\super 2} " + links),
        "blank.rtf": rtf(r"Table 2: B\par {\f2 x}\page\par\page y"),
        "cut.rtf": rtf("Table 3: C")[:-3],
        "joined.rtf": rtf("Table 4: D") + rtf("Joined on 12.5"),
        "empty.rtf": rtf(""),
    }


@converts(faulty)
def test_symbols_survive_and_what_does_not_is_a_finding(outputs):
    links, blank = outputs["links.rtf"], outputs["blank.rtf"]
    assert re.search("≥ 65 [µμ]g m ?2 +saved saved$", links.pages[0].replace("\n", " "))
    assert "tlf.linked-content" in links.found and not links.has_bitmap
    assert blank.found["tlf.font-substituted"] == ["No Such Face"] and blank.found["tlf.blank-page"] == ["2"]
    assert errors(outputs) == {
        "cut.rtf": ["rtf.cut-off"],
        "links.rtf": ["tlf.picture-lost"],
        "joined.rtf": ["tlf.text-lost"],
        "empty.rtf": ["tlf.content-missing"],
    }
    assert "12.5 in “Joined on 12.5”" in outputs["joined.rtf"].found["tlf.text-lost"]


def word_fields():
    document = docx.Document()
    document.sections[0].header.paragraphs[0].text = "Table 5: From Word"
    document.add_paragraph("Run on ")._p.append(word_field("DATE", "03 May 2019"))
    document.add_paragraph("Part ")._p.extend([word_field("SEQ part", "4"), word_field("SEQ part")])
    document.add_table(1, 2).cell(0, 1).paragraphs[0].add_run("12.5").font.name = "SAS Monospace"
    linked = docx.Document()
    linked.add_paragraph("Table 6")._p.append(word_field("INCLUDETEXT a.rtf"))
    return {
        "saved.docx": word_file(document),
        "linked.docx": word_file(linked),
        "counted.rtf": rtf(rf"Table {field('SEQ Table')}: A\par Table {field('SEQ Table', '')}: B"),
    }


@converts(word_fields)
def test_a_field_keeps_its_saved_text_and_one_with_none_is_counted_or_an_error(outputs):
    saved = outputs["saved.docx"]
    assert saved.titles == ["Table 5: From Word"] and "tlf.font-substituted" not in saved.found
    assert all(text in saved.pages[0] for text in ("Run on 03 May 2019", "Part 45", "12.5"))
    assert outputs["counted.rtf"].pages == ["Table 1: A\nTable 2: B"]
    assert errors(outputs) == {"linked.docx": ["tlf.content-missing"]}


def breaks():
    sections = (rf"\sectd{{\header Table 1.{n}\par}}" + row("Mean", n) + r"\pard" for n in (1, 2))
    full = row("Full", 1, settings=r"\trrh12860") + r"\pard"  # leaves 5 points of the page
    return {
        "sections.rtf": rtf(r"\sect".join(sections)),
        "full.rtf": rtf(full + r"{\page\par}" + full, r"\margt1440\margb1440{\header Table 2\par}"),
    }


@converts(breaks)
def test_breaks_between_tables_start_a_page_and_leave_none_blank(outputs):
    assert [output.titles for output in outputs.values()] == [["Table 1.1", "Table 1.2"], ["Table 2"]]
    for output in outputs.values():
        assert len(output.pages) == 2 and not output.errors and "tlf.blank-page" not in output.found


def unshown():
    merged = row("S1", 1.5, first=r"\clvmgf") + row("S1", 2.5, first=r"\clvmrg")
    merged += r"\trowd\clmgf\cellx3000\clmrg\cellx6000\intbl Active\cell Active\par \u8805?\cell\row"
    headers = r"\titlepg{\header Unused 77\par}{\headerf Table 1: First\par}"
    document = docx.Document()
    document.sections[0].first_page_header.paragraphs[0].text = "Table 77: Unused"
    document.sections[0].header.paragraphs[0].text = "Table 2: Second"
    table = document.add_table(3, 2)
    table.cell(0, 0).merge(table.cell(1, 0))
    table.rows[1]._tr.tc_lst[0].p_lst[0].add_r().text = "88"
    for cell, merge in zip(table.rows[2].cells, ("restart", "continue"), strict=True):
        cell.text = "Active"
        cell._tc.get_or_add_tcPr().append(parse_xml(f'<w:hMerge {W} w:val="{merge}"/>'))
    return {
        "a.rtf": rtf(merged + row(r"1\line 2\line 333", 0, settings=r"\trrh-240") + r"\pard", headers),
        "b.docx": word_file(document),
    }


@converts(unshown)
def test_what_word_does_not_show_is_not_printed_and_a_fixed_height_cuts_nothing(outputs):
    assert [output.titles for output in outputs.values()] == [["Table 1: First"], ["Table 2: Second"]]
    assert [output.pages[0].count("Active") for output in outputs.values()] == [1, 1]
    assert "333" in outputs["a.rtf"].pages[0] and not errors(outputs)


def headings():
    across = r"\trowd\trhdr\clmgf\cellx3000\clmrg\cellx6000\intbl Table 1: Long\cell\cell\row"
    down = r"\trowd\trhdr\cellx3000\%s\cellx6000\intbl %s\cell\cell\row"
    document = docx.Document()
    table = document.add_table(70, 1)
    for number, line in enumerate(table.rows):
        line.cells[0].text = f"S{number}" if number else "Table 1: Long"
    table.rows[0]._tr.get_or_add_trPr().append(parse_xml(f"<w:tblHeader {W}/>"))
    return {
        "opening.rtf": rtf(row("Table 1: Long", settings=r"\trhdr") + LONG),
        "across.rtf": rtf(across + LONG),
        "down.rtf": rtf(down % ("clvmgf", "Table 1: Long") + down % ("clvmrg", "Subject") + LONG),
        "word.docx": word_file(document),
    }


@converts(headings)
def test_heading_rows_repeat_though_they_open_the_file_or_end_in_a_merge(outputs):
    for output in outputs.values():
        assert len(output.pages) > 1 and {page.splitlines()[0] for page in output.pages} == {"Table 1: Long"}
    assert "Subject" in outputs["down.rtf"].pages[1] and not errors(outputs)


def section_pages():
    header = rf"{{\header Page {field('PAGE')} of {field('SECTIONPAGES')}\par}}"
    document = docx.Document()
    document.sections[0].header.add_paragraph("Pages: ")._p.append(word_field("SECTIONPAGES", "9"))
    document.add_paragraph("One")
    document.add_paragraph("Two").paragraph_format.page_break_before = True
    whole = word_file(document)
    document.add_section()
    document.add_paragraph("Three")
    return {
        "restarted.rtf": rtf(header + r"One\page Two\par\sect\sectd\pgnrestart A\page B\page C"),
        "running.rtf": rtf(header + r"One\page Two\par\sect\sectd A"),
        "whole.docx": whole,
        "parted.docx": word_file(document),
    }


@converts(section_pages)
def test_a_sections_pages_are_counted_or_else_it_is_an_error(outputs):
    numbers = [page.splitlines()[0] for page in outputs["restarted.rtf"].pages]
    assert numbers == ["Page 1 of 2", "Page 2 of 2", "Page 1 of 3", "Page 2 of 3", "Page 3 of 3"]
    assert all("Pages: 2" in page for page in outputs["whole.docx"].pages)
    assert errors(outputs) == {"running.rtf": ["tlf.page-count"], "parted.docx": ["tlf.page-count"]}


def careless():
    return {
        "no-fonts.rtf": rb"{\rtf1\ansi\deff0 Item {\f7 Low}\par}",
        "no-default.rtf": rb"{\rtf1\ansi\deff0{\fonttbl{\f1 Courier New}}Item {\f1 Low}\par}",
        "stand-in.rtf": rtf(r"\u8805\u8805\line -0.52 \u8804\b 5 \uc2\u177\'2b-1"),
    }


@converts(careless)
def test_missing_fonts_and_stand_ins_are_read_as_word_reads_them(outputs):
    serif, mono = {"LiberationSerif", "TimesNewRomanPSMT"}, {"LiberationMono", "CourierNewPSMT"}
    assert outputs["no-fonts.rtf"].fonts <= serif
    assert outputs["no-default.rtf"].fonts <= serif | mono and len(outputs["no-default.rtf"].fonts) == 2
    assert outputs["stand-in.rtf"].pages[0].split() == ["≥", "-0.52", "≤5", "±1"] and not errors(outputs)


def numbered():
    document = docx.Document()
    for text in "First", "Second":
        document.add_paragraph(text, "List Number")
    document.add_paragraph("Third", "List Bullet")
    return {"list.docx": word_file(document), "note.rtf": rtf(r"Text\chftn{\footnote\chftn Note}")}


@converts(numbered)
def test_automatic_numbers_are_not_added_text(outputs):
    assert "2. Second" in outputs["list.docx"].pages[0] and not errors(outputs)
