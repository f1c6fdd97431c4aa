import pikepdf
import pypdf
import pytest

from acrf.engine import build as building
from submissions.engine.findings import Refusal
from tests.acrf.crfs import build, build_pages, rave, write_crf
from tests.helpers import bookmarks, module5, page_texts, read_xlsx, saved_findings, with_code, write_csv
from tests.pdfs import link_targets


def run(example, out, *options):
    return module5(
        "acrf",
        example / "crf/annotated-crf.pdf",
        "--matrix",
        example / "crf/visit-form-matrix.xlsx",
        *options,
        "--out",
        out,
    )


def test_the_example_opens_collapsed_with_its_panel_and_fast_web_view(example, tmp_path):
    assert run(example, tmp_path).exit_code == 0
    assert {each["severity"] for each in saved_findings(tmp_path)} == {"note"}
    marks = bookmarks(tmp_path / "acrf.pdf")
    assert [titles for titles, _ in marks if len(titles) == 2] == [
        ("EXM-301", tree) for tree in ("Visits", "Forms", "Domains")
    ]
    assert (("EXM-301", "Domains", "DS (Disposition)", "Week 24", "End of Study"), 9) in marks
    with pikepdf.open(tmp_path / "acrf.pdf") as pdf:
        assert pdf.is_linearized and pdf.Root.PageMode == "/UseOutlines"
        items = [each for each in pdf.objects if isinstance(each, pikepdf.Dictionary) and "/Dest" in each]
        assert all(item.Dest[4] is None and item.get("/Count", -1) < 0 for item in items) and len(items) == len(marks)


@pytest.mark.parametrize(("by", "trees"), [("form", ["Visits", "Forms"]), ("domain", ["Visits", "Domains"])])
def test_by_chooses_the_trees(example, tmp_path, by, trees):
    run(example, tmp_path, "--by", by, "--study", "X")
    assert [titles for titles, _ in bookmarks(tmp_path / "acrf.pdf") if len(titles) == 2] == [
        ("X", tree) for tree in trees
    ]


def test_a_printed_contents_list_shifts_every_page_once(example, tmp_path):
    run(example, tmp_path, "--toc")
    [shift] = with_code(saved_findings(tmp_path), "acrf.page-shift")
    texts, marks = page_texts(tmp_path / "acrf.pdf"), bookmarks(tmp_path / "acrf.pdf")
    added = sum("Table of Contents" in text for text in texts)
    assert f"moves by {added}." in shift["message"]
    assert all(
        f"Form: {titles[3]}" in texts[page] for titles, page in marks if titles[1:2] == ("Visits",) and titles[3:]
    )
    assert [page for n in range(added) for page in link_targets(tmp_path / "acrf.pdf", n)] == [
        page for _, page in marks[2:]
    ]
    again = build(tmp_path / "acrf.pdf", tmp_path / "again", toc=True)
    assert (bookmarks(again.path), page_texts(again.path)) == (marks, texts)


def test_bookmarks_go_out_and_come_back_in(example, tmp_path):
    run(example, tmp_path)
    rows = read_xlsx(tmp_path / "bookmarks.xlsx")
    rows[3]["Title"] = "=Date (of) visit \\ <b>"
    run(example, tmp_path / "again", "--bookmarks", write_csv(tmp_path / "edited.csv", rows))
    assert read_xlsx(tmp_path / "again/bookmarks.xlsx") == rows
    assert bookmarks(tmp_path / "again/acrf.pdf")[3][0][-1] == rows[3]["Title"]
    rows[4]["Page"] = 99
    result = run(example, tmp_path / "bad", "--bookmarks", write_csv(tmp_path / "edited.csv", rows))
    assert result.exit_code == 2 and "edited.csv, cell C6" in result.output


def test_given_bookmarks_may_end_in_notes_but_not_hold_a_bad_cell(tmp_path):
    rows = [["Level", "Title", "Page", "Top"], [1, "Only", 2], ["Checked"], ["", "By the lead"]]
    given = write_csv(tmp_path / "b.csv", rows)
    built = build_pages(tmp_path, rave("A"), rave("B"), bookmarks=given, toc=True)
    assert bookmarks(built.path) == [(("Table of Contents",), 0), (("Only",), 2)]
    with pytest.raises(Refusal, match="cell D2: Top is “middle”"):
        build_pages(tmp_path, rave("A"), bookmarks=write_csv(given, [rows[0], [1, "A", 1, "middle"]]))


def test_a_lost_annotation_would_be_caught(tmp_path, monkeypatch):
    def careless(pdf, *given, finish=building.finish, **named):
        del pdf.pages[0].Annots[0]
        finish(pdf, *given, **named)

    monkeypatch.setattr(building, "finish", careless)
    with pytest.raises(Refusal, match="page 1 is not as it was"):
        build_pages(tmp_path, rave("A", "@AETERM"))
    assert not (tmp_path / "out/acrf.pdf").exists()


def test_rich_text_is_read_and_a_password_is_refused(tmp_path):
    with pikepdf.open(write_crf(tmp_path / "crf.pdf", rave("A", "@x"))) as pdf:
        del pdf.pages[0].Annots[0].Contents
        pdf.pages[0].Annots[0].RC = "<body><p><span>AE</span> = Adverse&#160;Events</p></body>"
        pdf.save(tmp_path / "rich.pdf")
        pdf.save(tmp_path / "locked.pdf", encryption=pikepdf.Encryption(user="u", owner="o"))
    assert build(tmp_path / "rich.pdf", tmp_path).domains == {("AE", "A")}
    with pytest.raises(Refusal, match="needs a password"):
        build(tmp_path / "locked.pdf", tmp_path)


def test_define_page_references_are_checked(tmp_path):
    items = {"AETERM": "1", "AESEV": "1 2", "AEOUT": "7", "QSORRES": "3"}
    refs = "".join(f'<ItemRef ItemOID="{name}"/>' for name in list(items)[:3])
    defs = "".join(
        f'<ItemDef OID="{name}" Name="{name}"><Origin><DocumentRef><PDFPageRef '
        f'PageRefs="{pages}"/></DocumentRef></Origin></ItemDef>'
        for name, pages in items.items()
    )
    groups = (
        f'<ItemGroupDef Name="AE">{refs}</ItemGroupDef><ItemGroupDef Name="QS"><ItemRef '
        'ItemOID="QSORRES"/></ItemGroupDef>'
    )
    (tmp_path / "define.xml").write_text(f"<ODM>{groups}{defs}</ODM>")
    built = build_pages(tmp_path, rave("A", "@AETERM"), rave("B", "@AESEV"), rave("C"), define=tmp_path / "define.xml")
    assert built.found("define.not-annotated")[0].items == ("AE.AESEV on page 1", "QS.QSORRES on page 3")
    assert built.found("define.no-such-page")[0].items == ("AE.AEOUT on page 7",)
    assert ("QS", "C") in built.domains


@pytest.mark.parametrize(
    "name", ["msg-v1/acrf", "pilot/blankcrf", "odm/acrf", "single-forms/CM_cdash_acrf", "single-forms/VITALSIGNS_aCRF"]
)
def test_public_crfs_come_through_untouched_and_a_second_run_changes_nothing(reference, tmp_path, name):
    def content(path):
        reader = pypdf.PdfReader(path)
        notes = [[each.get_object().get("/Contents") for each in page.get("/Annots", [])] for page in reader.pages]
        return notes, {key: reader.get_destination_page_number(to) for key, to in reader.named_destinations.items()}

    source = reference / f"acrf/{name}.pdf"
    first = build(source, tmp_path / "1")
    assert first.domains and not [found for found in first.findings if found.severity == "error"]
    assert bool(first.found("pdf.font-not-embedded")) == ("msg" in name)
    assert not first.found("acrf.domain-contradicted") and not first.found("acrf.see-page")
    assert bool(first.found("pdf.restrictions")) == ("CM_" in name)
    assert page_texts(first.path) == page_texts(source)
    assert "CM_" in name or content(first.path) == content(source)
    assert bookmarks(build(first.path, tmp_path / "2").path) == bookmarks(first.path)


def test_msg_v1_gets_its_authors_bookmarks_back(reference, tmp_path):
    source = reference / "acrf/msg-v1/acrf.pdf"
    theirs = [
        (*titles[2:], page + 1) for titles, page in bookmarks(source) if titles[1:2] == ("Visits",) and titles[3:]
    ]
    with pikepdf.open(source) as pdf:
        del pdf.Root.Outlines
        pdf.save(tmp_path / "bare.pdf")
    matrix = write_csv(tmp_path / "m.csv", [["Visit", "Form"], *(entry[:2] for entry in theirs)])
    ours = {
        (visit, form.lower(), page)
        for visit, form, page in build(tmp_path / "bare.pdf", tmp_path, matrix=matrix).tree("Visits")
    }
    back = [(visit, form, page) for visit, form, page in theirs if (visit, form.lower().strip(), page) in ours]
    assert len(back) == len(ours) >= 0.9 * len(theirs)


def test_the_odm_case_is_right_in_full(reference, tmp_path):
    built = build(reference / "acrf/odm/acrf.pdf", tmp_path, matrix=next((reference / "acrf/odm").glob("*.xml")))
    assert [(visit, form[:10], page) for visit, form, page in built.tree("Visits")] == [
        ("Screening", "Subject el", 4), ("Screening", "Demographi", 5), ("Screening", "Background", 6),
        ("Screening", "Background", 8), ("Screening", "Prior Psor", 10), ("Screening", "Body Sites", 12),
        ("Visit 1", "Adverse Ev", 13), ("Visit 1", "ECG Test R", 15),
        ("Death", "Adverse Ev", 13), ("Death", "Death", 16),
    ]  # fmt: skip
    assert {code for code, _ in built.domains} == {"AE", "CM", "DD", "DM", "EG", "IE", "QS"}


def test_the_pilot_casebook_keeps_each_visits_own_copy(reference, tmp_path):
    built = build(reference / "acrf/pilot/blankcrf.pdf", tmp_path)
    assert ("NPI-X", "Visit 4 - Week 2", 38) in built.tree("Forms")
    assert {code for code, _ in built.domains} == {"AE", "CM", "DM", "DS", "EX", "MH", "QS", "SC", "SV", "VS"}
    assert ("VS", "ELECTROCARDIOGRAM") not in built.domains
