import hashlib
import io
import re
import zipfile

import openpyxl
import pikepdf
import pyreadstat
import pytest
from django.urls import reverse
from pikepdf import Name

from ectd.gathering import plan_of
from submissions.builds.changes import changes_since
from submissions.changes.worker import run_survey
from submissions.engine.runs import Source
from submissions.files.intake import take_in
from submissions.models import Deliverable, Study
from submissions.reviews import steps
from submissions.studies.creation import create_study

SDTM, ADAM = "m5/datasets/{study}/tabulations/sdtm", "m5/datasets/{study}/analysis/adam/datasets"
ADSL_CSV = ("adsl.csv", b"STUDYID,USUBJID,SITEID,TRT01P,SAFFL\nS1,A,1,Active,Y\n")


def drop(study, example, *patterns):
    paths = [path for pattern in patterns for path in sorted(example.glob(pattern))]
    take_in(study, None, [Source(path, path.relative_to(example).as_posix()) for path in paths])


def release(build, user):
    Study.objects.update(allows_self_approval=True)
    steps.send_for_review(build, user)
    steps.approve(build, user, dict.fromkeys(build.findings.values_list("pk", flat=True), "Known"), "password")
    return build


def zipped(response):
    archive = zipfile.ZipFile(io.BytesIO(b"".join(response.streaming_content)))
    return {name: archive.read(name) for name in archive.namelist()}


def page(browser, study):
    return browser.get(reverse("ectd-tree", args=[study.pk])).text


def test_a_study_becomes_a_released_package(client, user, study, example, press_build, upload):
    drop(study, example, "data/*/*", "programs/ad*", "logs/ad*", "macros/*")
    assert "Program contents has no release" in page(client, study)
    contents = release(press_build("progtoc"), user)
    assert "program-toc.pdf" in page(client, study)
    package = press_build("ectd")
    assert [str(finding.plain) for finding in package.findings.filter(severity="error")] == []
    assert "Would FDA receive it?" in client.get(package.get_absolute_url()).text
    release(package, user)

    files = zipped(client.get(reverse("build-download", args=[package.pk])))
    [folder] = {path.split("/")[2] for path in files if path.startswith("m5/")}
    for standard, place in ("sdtm", SDTM), ("adam", ADAM):
        for given in (example / "data" / standard).iterdir():
            assert files[f"{place.format(study=folder)}/{given.name}"] == given.read_bytes()
    _, *rows = openpyxl.load_workbook(io.BytesIO(files["publisher-sheet.xlsx"]))["Files"].values
    assert {row[0] for row in rows} == {path for path in files if path.startswith("m5/")}
    for path, *_, md5, sha256 in rows:
        assert (md5, sha256) == (hashlib.md5(files[path]).hexdigest(), package.release.hashes[path])
    tags = {row[0].rpartition("/")[2]: row[3] for row in rows}
    assert (tags["dm.xpt"], tags["adsl.xpt"]) == ("data-tabulation-dataset-sdtm", "analysis-dataset-adam")
    assert {"Program adsl.sas", "Stylesheet for define.xml"} <= {row[2] for row in rows}
    as_before = zipped(client.get(reverse("released-download", args=[study.pk])))
    assert not any(path.endswith(".xpt") for path in as_before) and set(as_before) <= set(files)

    def changes():
        return changes_since(package, Deliverable.objects.get(pk=package.deliverable_id))

    assert changes() == []
    release(press_build("progtoc"), user)
    assert f"The release of Program contents changed from “build {contents.number}” to “build 2”" in changes()
    upload(("adae.xpt", (example / "data/adam/addv.xpt").read_bytes()))
    assert "adae.xpt has changed" in changes()
    assert "The release of Program contents, build 2, is out of date" in page(client, study)


@pytest.mark.parametrize("order", [("sdtm", "adam"), ("adam", "sdtm")])
def test_two_defines_without_folders_stand_side_by_side(study, example, upload, order):
    for standard in order:
        upload(example / "data" / standard / "define.xml")
    upload(("define.xml", (example / "data/adam/define.xml").read_bytes() + b"\n"))
    versions = {path: entry.file.version for path, entry in plan_of(study).entries.items()}
    assert versions == {f"{SDTM}/define.xml": 1, f"{ADAM}/define.xml": 2}


def test_files_stored_with_no_use_and_cited_documents_are_taken(study, example, upload):
    pdf = (example / "outputs/f-14-1-1.pdf").read_bytes()
    leaves = '<def:leaf xlink:href="../notes.pdf#page=2"/><!-- <def:leaf xlink:href="old.pdf"/> --></MetaDataVersion>'
    define = (example / "data/adam/define.xml").read_bytes().replace(b"</MetaDataVersion>", leaves.encode())
    upload(("define.xml", define), ("ADRG_v2.pdf", pdf), ("notes.pdf", pdf), ("old.pdf", pdf))
    expected = {f"{ADAM}/define.xml", f"{ADAM}/adrg.pdf", ADAM.removesuffix("datasets") + "notes.pdf"}
    assert set(plan_of(study).entries) == expected
    study.files.filter(taken_for__startswith="adam").update(taken_for="")
    assert set(plan_of(study).entries) == expected


@pytest.mark.parametrize(
    ("given", "values"), [({"date": "2024-01-08"}, ["2024-01-08", ""]), ({"reason": "NA"}, ["", "NA"])]
)
def test_a_simplified_ts_is_written(client, study, example, upload, member, press_build, given, values):
    upload(example / "data/sdtm/dm.xpt", ADSL_CSV)
    shown = page(client, study)
    assert "There is no ts.xpt" in shown and "SDTM has no define.xml" in shown and "lacks them: ADSL" in shown
    lead, url = member("lee", "lead"), reverse("ectd-tree", args=[study.pk])
    assert "not both" in lead.post(url, {"date": "2024-01-08", "reason": "NA"}).text
    assert "Written by the build" in lead.post(url, given, follow=True).text
    ts = press_build("ectd").outputs.get(path__endswith="/sdtm/ts.xpt")
    frame, _ = pyreadstat.read_xport(str(ts.local_path))
    assert list(frame) == ["STUDYID", "TSPARMCD", "TSVAL", "TSVALNF"]
    assert frame.values.tolist()[0][1:] == ["SSTDTC", *values]


def test_a_simplified_ts_brings_no_error(client, study, example, upload, press_build):
    drop(study, example, "data/sdtm/dm.xpt")
    define = (example / "data/sdtm/define.xml").read_text(encoding="utf-8")
    only_dm = re.sub(r'<ItemGroupDef (?![^>]*"IG.DM").*?</ItemGroupDef>', "", define, flags=re.S)
    upload(("define.xml", only_dm.encode()))
    client.post(reverse("ectd-tree", args=[study.pk]), {"date": "2024-01-08"})
    build = press_build("ectd")
    assert (build.status, build.errors) == ("built", 0)
    assert build.findings.get(code="package.define-undescribed").items == ["ts.xpt"]


def test_a_simplified_ts_stands_in_for_the_one_that_define_describes(client, study, example, upload, press_build):
    drop(study, example, "data/sdtm/dm.xpt")
    define = (example / "data/sdtm/define.xml").read_text(encoding="utf-8")
    dm_and_ts = re.sub(r'<ItemGroupDef (?![^>]*"IG.(DM|TS)").*?</ItemGroupDef>', "", define, flags=re.S)
    upload(("define.xml", dm_and_ts.encode()), example / "data/sdtm/define2-1.xsl")
    shown = page(client, study)
    assert "There is no ts.xpt" in shown and "cites files that the package lacks" not in shown
    client.post(reverse("ectd-tree", args=[study.pk]), {"date": "2024-01-08"})
    build = press_build("ectd")
    assert (build.status, build.errors) == ("built", 0)
    warning = build.findings.get(code="package.define-variable-absent")
    assert client.get(build.get_absolute_url()).text.count(warning.message.partition(":")[0]) == 1
    run_survey(build.pk)
    assert "/tabulations/sdtm/define.xml</div>" in client.get(reverse("build-contents", args=[build.pk])).text


def test_a_warning_that_was_accepted_in_a_release_is_a_note(study, user, example, upload, press_build):
    drop(study, example, "data/adam/adsl.xpt")
    with pikepdf.open(example / "crf/annotated-crf.pdf") as crf:
        crf.pages[1].Resources.Font.Absent = pikepdf.Dictionary(Type=Name.Font, Subtype=Name.Type1, BaseFont=Name.Odd)
        crf.pages[1].contents_add(b"BT /Absent 10 Tf 72 72 Td (Signed) Tj ET")
        saved = io.BytesIO()
        crf.save(saved)
    upload(("annotated-crf.pdf", saved.getvalue()))
    warned = release(press_build("acrf"), user).findings.get(severity="warning", code__startswith="pdf.")
    again = press_build("ectd").findings.get(code=warned.code)
    assert again.severity == "note" and "accepted with the release of Annotated CRF, build 1" in again.remedy
    warned.items = ["Another font"]
    warned.save()
    assert press_build("ectd").findings.get(code=warned.code).severity == "warning"


def test_a_pools_release_is_shown_to_its_members_and_never_packed(client, user, study, upload, member, press_build):
    other = create_study(Study(name="Study 2"), user)
    upload(ADSL_CSV)
    upload(("adsl.csv", ADSL_CSV[1].replace(b"S1", b"S2")), to=other)
    client.post(reverse("new-pool"), {"name": "Both studies", "kind": "bimo", "studies": [study.pk, other.pk]})
    release(press_build(deliverable=Deliverable.objects.get(pool_name="Both studies")), user)
    assert "Both studies" in page(client, study) and "clinsite.xpt" in page(client, study)
    outsiders = page(member("rita", "reviewer"), study)
    assert "Both studies" not in outsiders and "clinsite.xpt" not in outsiders
    assert plan_of(study).frozen().files == ()
