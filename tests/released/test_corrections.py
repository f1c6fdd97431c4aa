"""Corrections, a spec edit and queued builds that a release stored. make_corrected.py says what they are."""

import tarfile

import pytest

from tests.helpers import bookmarks, page_texts, read_xpt
from tests.released.make_corrected import KINDS, TEXT_FILES
from tests.released.visitor import Visitor

STUDY = 1


@pytest.fixture(scope="module", params=["data folder on SQLite", "backup on PostgreSQL"])
def upgraded(request, committed, upgrade, tmp_path_factory):
    folder = tmp_path_factory.mktemp("corrected")
    with tarfile.open(committed / "corrected.tar.xz") as archive:
        archive.extractall(folder, filter="data")
    if "PostgreSQL" in request.param:
        server = upgrade(folder / "restored", folder / "backup.zip", on_postgres=True)
    else:
        server = upgrade(folder / "home")
    with server as installation:
        yield installation


@pytest.fixture(scope="module")
def lead(upgraded):
    return Visitor(upgraded.url).sign_in()


def test_the_fdf_mapping_the_site_and_the_spec_edit_are_on_their_pages(lead):
    fdf = f"/bimo/studies/{STUDY}/fdf/"
    assert lead.page(fdf).xpath("//select[@name='Postal Code']")[0].value == "Col Q"
    site = lead.text(lead.link(fdf, "Correct site 0101")).split()
    assert {"Cambridge", "Sample", "02139"} <= set(site)
    assert "999123" in lead.text(f"/bimo/studies/{STUDY}/spec/")


def test_the_crfs_corrections_are_on_their_pages(lead):
    assert {"Diary", "QS"} <= set(lead.text(f"/acrf/studies/{STUDY}/forms/").split())
    ticked = lead.page(f"/acrf/studies/{STUDY}/visits/").xpath("//input[@checked]/@aria-label")
    assert ticked == ["Vital Signs at Week 1", "ECG at Week 2", "Diary at Week 9"]


def test_the_tlfs_order_and_titles_are_on_their_page(lead):
    page = lead.page(f"/tlf/studies/{STUDY}/order/")
    assert page.xpath("//input[starts-with(@name, 'title-')]/@value") == ["Deaths by Site", "Title 1", "Title 2"]
    assert page.xpath("//input[@checked]/@aria-label") == ["Include row 1", "Include row 2"]


def test_the_programs_row_and_pair_are_on_their_pages(lead):
    assert "16.2.99" in lead.text(f"/progtoc/studies/{STUDY}/table/")
    page = lead.page(f"/progtoc/studies/{STUDY}/logs/")
    assert page.xpath("//input[@aria-label='Log of adsl.sas']/@value") == ["night-run.log"]


def assert_corrected(lead, api, builds, folder):
    """Of a build of each kind."""
    folder.mkdir()
    for build in map(api.ended, builds):
        assert build["status"] == "built", api(f"builds/{build['id']}/findings")
        for output in build["outputs"]:
            name = output["path"].rpartition("/")[2]
            (folder / name).write_bytes(lead.get(f"/outputs/{output['id']}/").content)

    [site] = read_xpt(folder / "clinsite.xpt").to_dict("records")
    assert (site["POSTAL"], site["CITY"], site["LASTNAME"], site["IND"]) == ("02139", "Cambridge", "Sample", 999123)

    crf = {titles[-2:]: page for titles, page in bookmarks(folder / "acrf.pdf")}
    assert (crf["Week 1", "Vital Signs"], crf["Week 2", "ECG"], crf["Week 9", "Diary"]) == (0, 1, 2)
    assert crf["Domains", "QS (Questionnaires)"] == 2

    tables = [titles for titles, _ in bookmarks(folder / "tlf.pdf") if ": " in titles[-1]]
    assert tables == [("Safety", "Table 3: Deaths by Site"), ("Tables", "Table 1: Title 1")]

    programs = " ".join(page_texts(folder / "program-toc.pdf"))
    assert "Listing 16.2.99" in programs
    assert "SUPPDM" in programs.upper()  # which only the paired log names


def out_of_date(lead, builds):
    return [build for build in builds if "Out of date" in lead.text(f"/builds/{build}/")]


def upload(api, name, text):
    assert api(f"studies/{STUDY}/files", files=[("files", (name, text))])["stored"]


def test_builds_stay_up_to_date_and_the_queued_and_the_next_ones_are_corrected(upgraded, lead, tmp_path):
    api = lead.api()
    latest = {deliverable["kind"]: deliverable["latest_id"] for deliverable in api(f"studies/{STUDY}/deliverables")}
    queued = [latest[kind] for kind in KINDS]
    built = [build - len(KINDS) for build in queued]
    assert [api(f"builds/{build}")["status"] for build in built + queued] == ["built"] * 4 + ["queued"] * 4
    assert out_of_date(lead, built) == []

    # A change, and its undoing, has today's code work out what each build would be given.
    upload(api, "visits.csv", TEXT_FILES["visits.csv"] + "Week 3,ECG\n")
    assert out_of_date(lead, built) == [built[KINDS.index("acrf")]]
    upload(api, "visits.csv", TEXT_FILES["visits.csv"])
    assert out_of_date(lead, built) == []

    upgraded.start("worker")
    assert_corrected(lead, api, queued, tmp_path / "queued")
    assert out_of_date(lead, queued) == []
    assert_corrected(lead, api, [api.start(STUDY, kind) for kind in KINDS], tmp_path / "next")
