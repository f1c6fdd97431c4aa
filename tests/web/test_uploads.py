import io
import zipfile

import pikepdf
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from django.utils.http import parse_header_parameters

ADSL = b"USUBJID,SITEID,TRT01P,SAFFL\nA,1,Active,Y\n"


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def current(study):
    return {file.name: file for file in study.files.filter(state="current")}


def test_the_page_says_what_each_file_was_taken_for(study, upload, example):
    page = upload(example / "data/sdtm/dm.xpt", example / "fdf.xlsx", ("notes.bin", b"\x00\x01")).text
    dm = current(study)["dm.xpt"]
    assert (dm.taken_for, dm.dataset, dm.rows, dm.columns) == ("dataset", "DM", 60, 15)
    assert "Financial disclosure (FDF)" in page and "5 sites" in page and "Not used" in page


def test_a_zip_is_unpacked_without_its_litter_and_keeps_files_of_one_name_apart(study, upload):
    upload(
        (
            "all.zip",
            zipped(
                {
                    "a/adsl.csv": ADSL,
                    "b/adsl.csv": ADSL + b"B,1,Active,Y\n",
                    "__MACOSX/._a": b"x",
                    "~$fdf.xlsx": b"x",
                    "../../dm.csv": ADSL,
                }
            ),
        )
    )
    assert dict(study.files.values_list("name", "state")) == {
        "a/adsl.csv": "held",
        "b/adsl.csv": "held",
        "dm.csv": "current",
    }


def test_a_broken_file_is_explained_and_the_others_are_kept(study, upload, example):
    cut = (example / "data/sdtm/dm.xpt").read_bytes()[:5001]
    page = upload(("dm.xpt", cut), ("all.zip", b"PK\x03\x04 cut"), ("adsl.csv", ADSL)).text
    assert "dm.xpt: The file is cut off" in page and "all.zip: The ZIP is damaged" in page
    assert current(study)["adsl.csv"].rows == 1


def test_the_same_name_is_a_new_version_and_the_same_content_is_not(study, upload):
    for content in ADSL, ADSL, ADSL + b"B,1,Active,Y\n":
        upload(("adsl.csv", content))
    assert list(study.files.values_list("version", "state", "rows")) == [(1, "replaced", 1), (2, "current", 2)]


def test_a_correction_holds_for_later_versions(client, study, upload):
    upload(("subjects.csv", ADSL))
    client.post(current(study)["subjects.csv"].get_absolute_url(), {"taken_for": "dataset", "dataset": "adsl"})
    upload(("subjects.csv", ADSL + b"B,1,Active,Y\n"))
    assert (current(study)["subjects.csv"].version, current(study)["subjects.csv"].dataset) == (2, "ADSL")


def test_a_removed_file_can_be_put_back_and_downloads_as_it_came(client, study, upload):
    upload(("adsl.csv", ADSL))
    file = current(study)["adsl.csv"]
    client.post(file.get_absolute_url(), {"action": "remove"})
    assert not current(study)
    client.post(file.get_absolute_url(), {"action": "use"})
    assert current(study) and client.get(reverse("file-download", args=[file.pk])).getvalue() == ADSL


def test_the_overview_counts_the_files_that_cannot_be_read(upload):
    assert "cannot be read" not in upload(("adsl.csv", ADSL)).text
    page = upload(("ae.xpt", b"words"), ("define.xml", b"")).text
    assert "2 files cannot be read" in page and "define.xml: The file is empty" in page


def test_a_file_that_gave_way_or_was_removed_can_still_be_reached(client, study, upload, example):
    fdf = (example / "fdf.xlsx").read_bytes()
    upload(("fdf.xlsx", fdf), ("adsl.csv", ADSL))
    before = current(study)
    client.post(before["adsl.csv"].get_absolute_url(), {"action": "remove"})
    page = upload(("fdf-final.xlsx", fdf)).text
    assert "fdf.xlsx is no longer in use" in page and "2 files no longer in use" in page
    assert all(file.get_absolute_url() in page for file in before.values())


def test_documents_are_not_outputs_and_an_output_about_the_crf_is_not_the_crf(study, upload):
    pdf = io.BytesIO()
    with pikepdf.new() as blank:
        blank.add_blank_page()
        blank.save(pdf)
    expected = {
        "adrg.pdf": "adam-guide",
        "SAP v2.0.pdf": "",
        "protocol-deviations.pdf": "tlf-output",
        "l_crf_comments.pdf": "tlf-output",
        "final-crf.pdf": "acrf-blank",
    }
    upload(("README.txt", b"About this folder"), *((name, pdf.getvalue()) for name in expected))
    assert {name: file.taken_for for name, file in current(study).items()} == expected | {"README.txt": ""}


def test_a_card_gives_no_tick_to_a_file_that_cannot_be_read(client, study, upload):
    page = upload(("adsl.csv", ADSL), ("adae.xpt", b"HEADER RECORD*******LIBRARY cut off")).text
    assert '<li class="met">Subjects: ADSL or DM</li>' in page
    assert 'Adverse events <span class="quiet">(a file cannot be read)' in page


def test_a_backslash_is_part_of_a_files_name(client, study):
    name = "dose\\day.csv"
    sent = {"files": SimpleUploadedFile("day.csv", ADSL), "paths": f"/data/{name}", "times": ""}
    assert name in client.post(reverse("upload", args=[study.pk]), sent, follow=True).text
    file = current(study)[name]
    assert file.folder == "data"
    heading = client.get(reverse("file-download", args=[file.pk]))["Content-Disposition"]
    assert parse_header_parameters(heading)[1]["filename"] == name


def test_a_file_that_can_be_read_the_second_time_loses_its_problem(study, upload, monkeypatch):
    adsl = ("adsl.csv", b"USUBJID,SITEID\nA,1\nB,1\n")
    with monkeypatch.context() as strict:
        strict.setenv("MODULE5_MAX_DATASET_CELLS", "1")
        upload(adsl)
    assert "MODULE5_MAX_DATASET_CELLS" in study.files.get().problem
    upload(adsl)
    assert (study.files.get().problem, study.files.get().rows) == ("", 2)


def test_nothing_is_kept_of_a_file_that_is_refused(study, member, settings):
    fdf = b"Site,Last Name,Amount\n101,Kept-Nowhere,None\n"
    member("pat", "programmer").post(reverse("upload", args=[study.pk]), {"files": SimpleUploadedFile("fdf.csv", fdf)})
    assert not study.files.exists()
    assert [path for path in settings.HOME.glob("files/*/*") if path.read_bytes() == fdf] == []
