import pandas as pd
import pikepdf
import pyreadstat
import pytest
from pikepdf import Array, Dictionary, Name

from submissions.checks.files import check_files
from submissions.checks.rules import RULES
from submissions.engine.findings import Findings
from submissions.engine.runs import Source
from submissions.formats.pdf.drawing.fonts import Fonts
from submissions.formats.pdf.drawing.paper import DrawnPage, Paper
from submissions.formats.pdf.joining.bundle import Bundle, Entry
from tests.helpers import module5, saved_findings


def codes(path, name=None, **options):
    findings = Findings()
    check_files([Source(path, name or path.name)], findings, in_place=True, **options)
    return {each.code: each for each in findings.all()}


@pytest.fixture
def good(tmp_path):
    fonts = Fonts()
    entries = [Entry(f"Part {n}", [DrawnPage.of(fonts.at(100, 400, "Some text"))]) for n in range(6)]
    Bundle(["Good"], Paper(), fonts).write(entries, tmp_path / "good.pdf")
    return tmp_path / "good.pdf"


def annotate(pdf, **keys):
    pdf.pages[2].Annots = Array([Dictionary(Rect=[0, 0, 9, 9], **keys)])


def draw(pdf, operators):
    pdf.pages[2].Contents = pdf.make_stream(operators)


def launch(path):
    return {"Subtype": Name.Link, "A": Dictionary(S=Name.Launch, F=path)}


def deepen(pdf):
    item = pdf.Root.Outlines.First
    for _ in range(4):
        item.First = pdf.make_indirect(Dictionary(Title="Deep", Dest=item.Dest))
        item = item.First


def blacken(pdf):
    pdf.pages[0].Contents[0].write(pdf.pages[0].Contents[0].read_bytes().replace(b"0 0 0.8 rg", b"0 g"))


def subset(pdf):
    font = pdf.pages[0].Resources.Font.Bold
    font.BaseFont, font.FontDescriptor.FontFile2 = Name("/ABCDEF+Arial"), pdf.make_stream(b"")


# Each rule, with a change that breaks it (or options for saving), and the page that is named.
BROKEN = [
    ("pdf.security", {"encryption": pikepdf.Encryption(owner="o", R=4)}, None),
    ("pdf.version", {"force_version": "1.3"}, None),
    ("pdf.fast-web-view", {"linearize": False}, None),
    ("pdf.javascript", lambda pdf: pdf.Root.update({"/OpenAction": Dictionary(S=Name.JavaScript, JS="1")}), None),
    ("pdf.javascript", lambda pdf: annotate(pdf, Subtype=Name.Link, A=Dictionary(S=Name.JavaScript, JS="1")), 3),
    ("pdf.broken-link", lambda pdf: annotate(pdf, Subtype=Name.Link, Dest="nowhere"), 3),
    ("pdf.broken-link", lambda pdf: annotate(pdf, **launch("../absent.txt")), 3),
    ("pdf.absolute-link", lambda pdf: annotate(pdf, **launch("C:\\study\\a.txt")), 3),
    ("pdf.broken-bookmark", lambda pdf: pdf.Root.Outlines.Last.update({"/Dest": pikepdf.String("gone")}), None),
    ("pdf.zoom", lambda pdf: annotate(pdf, Subtype=Name.Link, Dest=[pdf.pages[1].obj, Name.Fit]), 3),
    ("pdf.font-not-embedded", lambda pdf: pdf.pages[0].Resources.Font.Bold.update({"/BaseFont": Name.Calibri}), 1),
    ("pdf.font-subset", subset, 1),
    ("pdf.attachment", lambda pdf: pdf.attachments.update({"a.txt": b"a"}), None),
    ("pdf.media", lambda pdf: annotate(pdf, Subtype=Name.Movie), 3),
    ("pdf.annotations", lambda pdf: annotate(pdf, Subtype=Name.FreeText), 3),
    ("pdf.not-searchable", lambda pdf: draw(pdf, b"0 0 9 9 re f"), 3),
    ("pdf.type-size", lambda pdf: draw(pdf, b"BT/Regular 7 Tf 100 400 Td(Small)Tj ET"), 3),
    ("pdf.margins", lambda pdf: draw(pdf, b"BT/Regular 9 Tf 100 570 Td(In the binding)Tj ET"), 3),
    ("pdf.page-number", lambda pdf: draw(pdf, b"BT/Regular 9 Tf 400 30 Td(Page 1)Tj ET"), 3),
    ("pdf.page-size", lambda pdf: pdf.pages[2].obj.update({"/MediaBox": Array([0, 0, 1008, 612])}), 3),
    ("pdf.no-contents", lambda pdf: pdf.pages[0].obj.update({"/Annots": Array()}), None),
    ("pdf.no-bookmarks", lambda pdf: pdf.Root.update({"/Outlines": Dictionary()}), None),
    ("pdf.bookmark-depth", deepen, None),
    ("pdf.link-color", blacken, 1),
    ("pdf.opening-view", lambda pdf: pdf.Root.update({"/PageMode": Name.UseNone}), None),
]
NAMES = {
    "name.characters": "Table_1.pdf",
    "name.length": "a" * 61 + ".pdf",
    "name.path-length": "folder/" * 21 + "a.pdf",
}
TRANSPORT = [
    ("xpt.version", {"A": ["x"]}, {"file_format_version": 8}),
    ("xpt.name", {"LONGERNAME": ["x"]}, {"file_format_version": 8}),
    ("xpt.label", {"A": ["x"]}, {"file_format_version": 8, "column_labels": ["l" * 41]}),
    ("xpt.dataset-name", {"A": ["x"]}, {"table_name": "OTHER"}),
    ("xpt.not-ascii", {"A": ["Müller"]}, {}),
    ("xpt.value-length", {"A": ["x" * 201]}, {}),
    ("xpt.width", {"A": ["x   "]}, {}),
    ("xpt.width-alone", {"VISIT": ["x   "]}, {}),
]


def changed(path, change):
    with pikepdf.open(path, allow_overwriting_input=True) as pdf:
        if callable(change):
            change(pdf)
        pdf.save(**{"linearize": True} | ({} if callable(change) else change))
    return path


def transport(path, columns, **options):
    pyreadstat.write_xport(pd.DataFrame(columns), str(path), **{"table_name": "AE", "file_format_version": 5} | options)
    return path


def test_correct_files_have_no_finding(good, tmp_path):
    assert codes(good) == codes(transport(tmp_path / "ae.xpt", {"A": ["x"], "N": [1.0]})) == {}


@pytest.mark.parametrize(("code", "change", "page"), BROKEN)
def test_each_pdf_rule(good, code, change, page):
    assert {found: each.location.page for found, each in codes(changed(good, change)).items()} == {code: page}


@pytest.mark.parametrize("code", NAMES)
def test_each_name_rule(good, code):
    assert list(codes(good, NAMES[code])) == [code]


@pytest.mark.parametrize(("code", "columns", "options"), TRANSPORT)
def test_each_transport_rule(tmp_path, code, columns, options):
    assert set(codes(transport(tmp_path / "ae.xpt", columns, **options))) - {"xpt.version"} == {code} - {"xpt.version"}
    assert code in codes(tmp_path / "ae.xpt")


def test_the_remaining_rules_and_that_there_are_no_others(good, tmp_path):
    data = transport(tmp_path / "ae.xpt", {"A": ["x"]}).read_bytes()
    (tmp_path / "ae.xpt").write_bytes(data + data[240:])
    changed(changed(good, deepen), lambda pdf: annotate(pdf, Subtype=Name.FreeText))
    others = [*codes(tmp_path / "ae.xpt"), *codes(good, "acrf.pdf", most_pages=2)]
    assert others == ["xpt.members", "pdf.domain-depth", "pdf.sampled"]
    others.append("pdf.review-copy")  # tests/web/test_comments.py makes one
    assert {*others, *NAMES, *(each[0] for each in BROKEN + TRANSPORT)} == set(RULES)


def test_the_command_checks_a_folder(good, tmp_path):
    assert module5("check", good).exit_code == 0
    (tmp_path / "cut.pdf").write_bytes(good.read_bytes()[:900])
    assert module5("check", tmp_path, "--out", tmp_path / "out").exit_code == 1
    assert [(each["code"], each["location"]) for each in saved_findings(tmp_path / "out")] == [
        ("pdf.damaged", {"file": "cut.pdf"})
    ]
    assert module5("check", tmp_path / "absent").exit_code == 2
