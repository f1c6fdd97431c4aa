"""The overview's table of files, and acting on several at once."""

import io
import zipfile

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from submissions.models import AuditEntry, StoredFile
from tests.web.test_bimo_pages import ADSL

TABLES = [(f"t{number}.lst", b"Table %d: Title\n\nn %s\n" % (number, b"1" * number)) for number in (1, 2, 10)]


@pytest.fixture
def act(client, study, upload):
    upload(("adsl.csv", ADSL), ("notes.dat", b"notes"), *TABLES)

    def post(route, *names, by=client, **fields):
        ids = [study.files.filter(name=name).first().pk for name in names]
        return by.post(reverse(route, args=[study.pk]), {"file": ids, **fields}, follow=True)

    return post


def shown(client, study, **asked):
    groups = client.get(study.get_absolute_url(), asked).context["shown_groups"]
    return [[file.name for file in group.shown] for group in groups]


def in_use(study):
    return dict(study.files.filter(state="current").values_list("name", "taken_for"))


def trail(action):
    return sorted(AuditEntry.objects.filter(action=action).values_list("subject", flat=True))


def test_files_are_grouped_sorted_and_filtered(client, study, act):
    assert shown(client, study) == [["notes.dat"], ["adsl.csv"], ["t1.lst", "t2.lst", "t10.lst"]]
    assert shown(client, study, sort="-size", use=in_use(study)["t1.lst"]) == [["t10.lst", "t2.lst", "t1.lst"]]
    assert shown(client, study, q="TITLE t1", sort="nonsense", use="dataset") == [["t1.lst", "t10.lst"]]


def test_removal_asks_first_and_takes_only_what_it_named(study, act, upload):
    group = in_use(study)["t1.lst"]
    asking = act("remove-files", group=group, q="t1")
    assert [name for _, name, _ in asking.context["rows"]] == ["t1.lst", "t10.lst"] and len(in_use(study)) == 5
    upload(("t11.lst", b"Table 11: Late\n\nn 1\n"))
    before = study.deliverables.get(kind="tlf").fingerprint
    act("remove-files", file=[key for key, _, _ in asking.context["rows"]], confirmed="")
    assert set(in_use(study)) == {"adsl.csv", "notes.dat", "t2.lst", "t11.lst"}
    assert trail("Removed a file") == ["t1.lst, version 1", "t10.lst, version 1"]
    assert study.deliverables.get(kind="tlf").fingerprint != before


def test_nothing_is_done_if_a_file_was_replaced_or_is_the_other_roles(study, act, upload, member, example):
    upload(("t1.lst", b"Table 1: Second\n\nn 2\n"), example / "fdf.xlsx")
    before = in_use(study)
    assert "meanwhile" in act("remove-files", "t1.lst", "t2.lst", confirmed="").text
    pat = member("pat", "programmer")
    assert "to change fdf.xlsx" in act("remove-files", "t2.lst", "fdf.xlsx", by=pat, confirmed="").text
    assert "to change t2.lst" in act("correct-files", "t2.lst", by=pat, confirmed="", taken_for="fdf").text
    assert "has one file" in act("correct-files", "t2.lst", "t10.lst", confirmed="", taken_for="fdf").text
    assert in_use(study) == before


def test_several_files_are_taken_for_something_else_and_read_again(study, act):
    assert "errorlist" in act("correct-files", "adsl.csv", confirmed="").text
    act("correct-files", "adsl.csv", "t1.lst", confirmed="", taken_for="unused")
    assert [name for name, use in in_use(study).items() if not use] == ["adsl.csv", "notes.dat", "t1.lst"]
    assert trail("Corrected a file") == ["adsl.csv", "t1.lst"]
    page = act("correct-files", group="unused", confirmed="", taken_for="dataset")
    adsl = study.files.get(name="adsl.csv")
    assert (adsl.dataset, adsl.rows) == ("ADSL", 2) and "2 unreadable" in page.text


def test_a_reviewer_downloads_the_ticked_files(act, member):
    answer = act("download-files", "t2.lst", by=member("rae", "reviewer"), group="dataset")
    archive = zipfile.ZipFile(io.BytesIO(answer.getvalue()))
    assert archive.read("study-1-files/adsl.csv") == ADSL and len(archive.namelist()) == 3  # with the manifest
    assert trail("Downloaded") == ["adsl.csv, version 1", "t2.lst, version 1"]


def test_3000_files_make_a_small_page_and_few_queries(client, study, act):
    StoredFile.objects.bulk_create(
        StoredFile(study=study, name=f"x{number}.dat", version=1, size=1, sha256="0" * 64) for number in range(3000)
    )
    assert [len(names) for names in shown(client, study)] == [5, 1, 3]
    assert shown(client, study, use="unused", page=31) == [["x2999.dat"]]
    with CaptureQueriesContext(connection) as queries:
        page = act("remove-files", group="unused", confirmed="")
    assert len(in_use(study)) == 4 and len(queries) < 200 and len(page.text) < 60_000
