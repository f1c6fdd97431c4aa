import re
from collections import Counter

import pytest

from bimo.engine.options import StudyInput
from submissions.engine.findings import Refusal
from submissions.formats.pdf.drawing import grid
from tests.bimo.studies import build, build_small, investigator, subject
from tests.helpers import bookmarks, page_texts, read_xlsx, read_xpt, sections

LISTINGS = ["Number", "Title", "Population", "Dataset", "Where", "Columns", "Sort", "Footnote"]
ADSL = [subject(1, "2"), subject(2, "2"), subject(3, "10"), subject(4, "7")]
ADAE = [{"USUBJID": f"S{1 + n % 3}", "AETERM": f"EVENT{n:03}X", "AESER": "NY"[n % 50 == 0]} for n in range(240)]


def by_site(path):
    texts, found = page_texts(path), {}
    for titles, pages in sections(path).items():
        found[titles] = "\n".join(texts[page] for page in pages)
    return found


@pytest.mark.parametrize("option", "ab")
def test_every_record_is_printed_once_under_its_own_site(tmp_path, option):
    spec = {"Listings": [LISTINGS, ["f.1", "Events", "", "ADAE", "", "USUBJID AETERM"]]}
    built = build_small(tmp_path, {"option": option}, adsl=ADSL, adae=ADAE, spec=spec)
    printed = Counter(
        (titles[0], *row)
        for titles, text in by_site(built.file("listings-by-site.pdf")).items()
        for row in re.findall(r"(S\d) (EVENT\d+X)", text)
    )
    sites = {each["USUBJID"]: each["SITEID"] for each in ADSL}
    assert printed == Counter((f"Site {sites[ae['USUBJID']]}", ae["USUBJID"], ae["AETERM"]) for ae in ADAE)
    assert not built.found("qc.rows") and not built.found("qc.counts")


def test_the_example_has_every_topic_and_agrees_with_clinsite(example, tmp_path):
    built = build(tmp_path, StudyInput(example / "data", example / "bimo-spec.xlsx", example / "fdf.xlsx"))
    counts = read_xlsx(tmp_path / "listings-qc.xlsx", "Counts")
    assert {row["Result"] for row in counts + read_xlsx(tmp_path / "listings-qc.xlsx", "Rows")} == {"Agrees"}
    compared = {name for row in counts for name in row["clinsite Variables"].split(" + ")}
    assert compared >= {"SCREEN", "DISCSTUD", "DISCTRT", "NSAE", "SAE", "DEATH", "IMPDEV"}
    labs = read_xpt(example / "data/adam/adlb.xpt")
    printed = re.findall(r"^(EXM-301-\S+) ", built.listing("0102", "j.1"), re.M)
    assert Counter(printed) == Counter(each for each in labs["USUBJID"] if "-0102-" in each)


@pytest.mark.parametrize(
    "spoil", [lambda text: text.split("\n", 1)[1], lambda text: text.replace("EVENT001X", "EVENT007X")]
)
def test_a_dropped_or_altered_row_is_caught(tmp_path, monkeypatch, spoil):
    rows = grid.Panel.rows
    monkeypatch.setattr(
        grid.Panel, "rows", lambda *given: spoil(text) if "EVENT001X" in (text := rows(*given)) else text
    )
    built = build_small(tmp_path, adsl=ADSL, adae=ADAE)
    [finding] = built.found("qc.rows")
    assert finding.severity == "error" and finding.items[0].startswith("site 2 (160 records")
    differing = [row for row in read_xlsx(built.file("listings-qc.xlsx"), "Rows") if row["Result"] == "DIFFERS"]
    assert [(row["Site"], row["Listing"]) for row in differing] == [("2", "f.1")]


def test_a_listing_that_disagrees_with_clinsite_is_a_finding(tmp_path):
    spec = {"Listings": [LISTINGS, ["f.1", "Adverse Events", "", "ADAE", 'AETERM ne "EVENT001X"']]}
    [finding] = build_small(tmp_path, adsl=ADSL, adae=ADAE, spec=spec).found("qc.counts")
    assert finding.items == ("site 2 (159 listed, 160 expected)",)


def test_sites_sort_naturally_and_an_empty_listing_says_so(tmp_path):
    built = build_small(tmp_path, adsl=ADSL, adae=ADAE, fdf=[investigator(site) for site in ("2", "7", "10")])
    tops = [titles[0] for titles, _ in bookmarks(built.file("listings-by-site.pdf")) if len(titles) == 1]
    assert tops == ["Table of Contents", "Site 2", "Site 7", "Site 10"]
    assert "No data for this site." in built.listing("7", "f.1") and "Stone" in built.listing("7", "f.1")
    assert "no source" in built.listing("7", "i.1") and built.found("listing.no-source")


def test_option_b_has_a_bookmark_for_each_subject(tmp_path):
    marks = bookmarks(build_small(tmp_path, {"option": "b"}, adsl=ADSL, adae=ADAE).file("listings-by-site.pdf"))
    assert [titles[1] for titles, _ in marks if titles[0] == "Site 2" and titles[1:]] == ["Subject S1", "Subject S2"]


@pytest.mark.parametrize("option", "ab")
def test_a_footnote_appears_only_where_it_belongs(tmp_path, option):
    notes = [["Listing", "Site", "Subject", "Text"], ["f.1", "10", "", "Site moved."], ["f.1", "", "S2", "Diary lost."]]
    built = build_small(tmp_path, {"option": option}, adsl=ADSL, adae=ADAE, spec={"Footnotes": notes})
    texts = page_texts(built.file("listings-by-site.pdf"))
    moved, lost = ([text for text in texts if note in text] for note in ("Site moved.", "Diary lost."))
    assert moved and all("Site: 10" in text for text in moved)
    assert lost and all(re.search(r"^S2 ", text, re.M) for text in lost)


def test_a_table_of_titles_takes_its_columns_from_the_defaults(tmp_path):
    table = [["Table Number", "Title", "Population"], ["F1", "Listing of Adverse Events, Site #", "Safety"]]
    built = build_small(tmp_path, adsl=ADSL, adae=ADAE, spec={"Sheet1": table})
    text = built.listing("10", "f.1")
    assert "Listing f.1: Listing of Adverse Events\n" in text and "Population: Safety" in text and "EVENT002X" in text


def test_columns_come_from_adsl_and_supplemental_qualifiers(tmp_path):
    ae = [{"USUBJID": "S1", "AESEQ": n, "AETERM": term} for n, term in [(1, "RASH"), (2, "COUGH")]]
    supp = [{"USUBJID": "S1", "IDVAR": "AESEQ", "IDVARVAL": "2", "QNAM": "AETRTEM", "QLABEL": "Emergent", "QVAL": "Y"}]
    row = ["f.1", "Events", "", "AE", "", 'USUBJID, AETERM="Term", ADSL.TRT01P, AETRTEM', "AETERM"]
    built = build_small(tmp_path, adsl=ADSL, ae=ae, suppae=supp, spec={"Listings": [LISTINGS, row]})
    assert "S1 COUGH Active Y\nS1 RASH Active\n" in built.listing("2", "f.1")


def test_japanese_terms_are_printed(reference, tmp_path):
    pilot = reference / "studies/pilot"
    data = [*(reference / "studies/japanese").rglob("ae.*"), *pilot.rglob("dm.xpt")]
    built = build(tmp_path, StudyInput(data), sites=["701"])
    assert not built.found("pdf.no-font") and not built.found("qc.rows")
    assert re.search("[\u4e00-\u9fff]{2}", built.listing("701", "f.1"))


def test_a_trial_covers_its_sites_and_cannot_pass_for_the_package(tmp_path):
    built = build_small(tmp_path, {"sites": ["10"]}, adsl=ADSL, adae=ADAE)
    texts = page_texts(built.file("listings-by-site.pdf"))
    assert all("TRIAL RUN" in text and "Site: 2" not in text for text in texts)
    assert not list(built.out.glob("*.zip"))
    with pytest.raises(Refusal, match="no site 99"):
        build_small(tmp_path, {"sites": ["99"]}, adsl=ADSL)


def test_volumes_split_between_sites_and_each_site_can_have_a_file(tmp_path):
    built = build_small(tmp_path, {"max_mb": 0.045, "per_site": True}, adsl=ADSL, adae=ADAE)
    volumes = sorted(built.out.rglob("listings-by-site-*.pdf"))
    assert len(volumes) > 1 and all(path.stat().st_size <= 45_000 for path in volumes)
    tops = [titles[0] for path in volumes for titles, _ in bookmarks(path) if titles[0][0] == "S" and not titles[1:]]
    assert tops == ["Site 2", "Site 7", "Site 10"]
    assert "".join(page_texts(built.file("site-10.pdf"))).count("EVENT002X") == 1
    assert not built.found("qc.rows")


@pytest.mark.parametrize("whole_too", [False, True])
def test_a_split_domain_is_listed_once(tmp_path, whole_too):
    tests = {"lbch": ["Albumin", "Sodium"], "lbhe": ["Hemoglobin"]}
    parts = {
        name: [{"USUBJID": "S1", "LBSEQ": n, "LBTEST": test, "LBORRES": "7"} for n, test in enumerate(own)]
        for name, own in tests.items()
    }
    built = build_small(tmp_path, adsl=ADSL, **parts, **({"lb": parts["lbch"] + parts["lbhe"]} if whole_too else {}))
    text = "\n".join(page_texts(built.file("listings-by-site.pdf")))
    assert sorted(re.findall("Albumin|Sodium|Hemoglobin", text)) == ["Albumin", "Hemoglobin", "Sodium"]
    assert ("Laboratory Tests (LBHE)" in text) != whole_too


@pytest.mark.parametrize(("sponsor", "above"), [("Acme", ["Acme"]), ("s1", [])])
def test_a_sponsor_that_only_repeats_the_study_id_is_not_printed(tmp_path, sponsor, above):
    built = build_small(tmp_path, adsl=ADSL, ts=[{"STUDYID": "S1", "TSPARMCD": "SPONSOR", "TSVAL": sponsor}])
    page = page_texts(built.file("listings-by-site.pdf"))[-1]
    assert "Protocol: S1" in page and re.findall(rf"\b{sponsor}\b", page) == above
    assert set(read_xpt(built.file("clinsite.xpt"))["SPONSOR"]) == {sponsor}
