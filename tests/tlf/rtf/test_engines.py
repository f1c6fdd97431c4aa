"""Which engine sets a file, and how near ours comes to Word."""

import re

import pytest
from openpyxl import load_workbook

from submissions.engine.runs import Source
from tests.tlf.outputs import build, row, rtf, write
from tests.tlf.rtf.printed import printed, read_pages, text_of
from tlf.engine.rtf.document import Unknown
from tlf.engine.rtf.typeset import typeset_rtf

IN_COLUMNS = rtf(r"\cols2 Table 2: Deaths")


@pytest.mark.parametrize(
    ("written", "construct"),
    [
        (r"{\pict\emfblip 00}", "an EMF figure"),
        (r"\intbl\itap2 a\nestcell", "a table inside a table"),
        (r"{\shp{\*\shpinst}}", "a shape"),
        (r"a{\footnote b}", "a footnote"),
        (r"{\*\newthing a}", r"\newthing"),
        (row("a", first=r"\cltxbtlr"), "turned text"),
        (row("a", settings=r"\trautofit1"), "columns that Word fits"),
        (r"\trowd\cellx900 a\cell b\cell\row", "more cells"),
        (r"\trowd\cellx900 a\cell", "does not end"),
        (r"\pvmrg\posxr a\par", "a frame"),
        (r"a\par\page\paperw15000 b", "a change of paper"),
        (r"{\field{\*\fldinst PAGE \\* ROMAN}}", "the field PAGE"),
        (r"{\field{\*\fldinst REF total}}", "no saved text"),
        (r"\u1588?", "right-to-left"),
        (r"\margt7900 a", "no room"),
    ],
)
def test_what_is_not_known_is_named_and_not_guessed(written, construct):
    with pytest.raises(Unknown, match=re.escape(construct)):
        printed(written)


def engines(built):
    heading, *rows = load_workbook(built.out / "toc.xlsx").active.values
    return {row[0]: row[heading.index("Set By")] for row in rows}


@pytest.mark.parametrize(("engine", "code"), [("auto", "tlf.no-libreoffice"), ("module5", "tlf.unknown-construct")])
def test_without_libreoffice_only_the_unusual_file_fails(tmp_path, monkeypatch, engine, code):
    monkeypatch.setenv("MODULE5_SOFFICE", "nowhere")
    write(tmp_path, "t1.rtf", rtf("Table 1: Ages"))
    write(tmp_path, "t2.rtf", IN_COLUMNS)
    built = build(tmp_path, engine=engine)
    assert built.errors == [(code, "t2.rtf")] and "text in columns" in built.found(code)[0].message
    assert built.titles[-1].endswith("Table 1: Ages") and engines(built) == {"t1.rtf": "Module5", "t2.rtf": None}


def test_libreoffice_takes_the_unusual_file_or_all_when_asked(tmp_path, libreoffice):
    write(tmp_path, "t1.rtf", rtf("Table 1: Ages"))
    write(tmp_path, "t2.rtf", IN_COLUMNS)
    built = build(tmp_path)
    assert engines(built) == {"t1.rtf": "Module5", "t2.rtf": r"LibreOffice, for text in columns (\cols)"}
    assert not built.errors and built.found("tlf.set-by-libreoffice")
    assert set(engines(build(tmp_path, engine="libreoffice")).values()) == {"LibreOffice"}


def test_a_result_is_kept_until_its_source_changes(tmp_path, monkeypatch):
    write(tmp_path, "t1.rtf", rtf("Table 1: Ages"))
    first = build(tmp_path).path.read_bytes()
    monkeypatch.setenv("MODULE5_MAX_CONVERSION_SECONDS", "-1")
    assert build(tmp_path).path.read_bytes() == first
    write(tmp_path, "t2.rtf", rtf("Table 2: Weights"))
    assert build(tmp_path).errors == [("input.too-large", "t2.rtf")]


def test_every_line_is_where_word_puts_it(reference, tmp_path):
    pairs = sorted((reference / "tlf/word-pairs/rtf").glob("*.rtf"))
    for source in pairs:
        typeset_rtf(Source.of(source), tmp_path / "ours.pdf")
        ours, words = read_pages(tmp_path / "ours.pdf"), read_pages(source.parents[1] / f"word/{source.stem}.pdf")
        for our_page, words_page in zip(ours, words, strict=True):
            for our_line, words_line in zip(our_page.lines, words_page.lines, strict=True):
                assert our_line[0].y == pytest.approx(words_line[0].y, abs=0.5), source.name
                if not re.match(r"\d\d:\d\d[A-Z][a-z]+day", text_of(words_line)):  # the time of printing
                    assert text_of(our_line) == text_of(words_line), source.name
                    assert max(abs(a.x - b.x) for a, b in zip(our_line, words_line, strict=True)) < 5, source.name
    assert pairs


def test_nine_in_ten_public_rtfs_are_set_without_libreoffice_and_without_loss(reference, tmp_path):
    sources = sorted((reference / "tlf").rglob("*.rtf"))
    for number, source in enumerate(sources):
        write(tmp_path, f"{number}.rtf", source.read_bytes())
    errors = build(tmp_path, engine="module5").errors
    assert {code for code, _ in errors} <= {"tlf.unknown-construct"} and len(errors) < len(sources) / 10


def test_the_comparison_agrees_on_contents_entries_and_form_feeds_and_names_raw_utf8(tmp_path):
    write(tmp_path, "t1.rtf", rtf(r"{\tc Table 1: Ages}\par{\tc\f0\fs0 The Report Procedure}one" + "\ftwo"))
    write(tmp_path, "t2.rtf", rtf(r"Table 2: Doses\par 5 µg, \'c9vora"))
    built = build(tmp_path, engine="module5")
    assert not built.errors and built.items("tlf.garbled") == {"t2.rtf": ["Âµ for µ"]}
    assert "Table 1: Ages" in built.titles[-2] and "Report" not in built.pages[0] and "two" in built.pages[1]
