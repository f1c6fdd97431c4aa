"""The dashboard tells a regulatory lead that the FDF awaits them."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from bimo.fdf_chores import fdf_chores, fdf_errors
from submissions.models import Study
from submissions.readers import pool
from submissions.studies.creation import create_study
from tests.web.test_bimo_pages import ADSL
from tests.web.test_next_steps import step
from tests.web.test_second_sources import HEAD, fdf, save_site

SUBJECTS = b"STUDYID,USUBJID,SITEID,TRT01P,SAFFL\nS1,A,0101,Active,Y\n"


def told():
    return " ".join(chore.detail for chore in fdf_chores(Study.objects.all()))


def test_from_no_fdf_to_a_mended_one(client, study, upload, member, press_build):
    assert told() == ""
    upload(("adsl.csv", ADSL))
    assert "has no financial disclosure form" in client.get("/").text
    assert "has no financial disclosure form" not in member("pat", "programmer").get("/").text
    page = reverse("bimo-fdf", args=[study.pk])
    client.post(page, {"files": SimpleUploadedFile(*fdf("Ng,Bo,lots", "Li,Al,some"))})
    assert "Accept or discard" in told()
    client.post(page, {"accept": "", "file": study.files.last().pk})
    press_build()
    assert "found 2 errors" in told()
    save_site(client, study, {"person1-amount": "None", "person2-amount": "None"})
    assert told() == ""


def test_the_lead_is_told_of_errors_before_any_build(client, study, upload, member, django_capture_on_commit_callbacks):
    def committed(action, *arguments):
        with django_capture_on_commit_callbacks(execute=True):
            action(*arguments)

    correct, buttons = "Correct the financial disclosure form (FDF)", ["Open Financial disclosure", "Build all"]
    sites = HEAD + "0101,Sub-Investigator,Ng,Bo,lots,,\n"
    committed(upload, ("adsl.csv", SUBJECTS), ("fdf.csv", sites.encode()))
    assert "has 1 error" in told() and "lots" in told()
    committed(save_site, client, study, {"person1-amount": "None"})
    assert told() == "" and step(client)[1] == ["Build all"]

    committed(upload, ("adsl.csv", SUBJECTS + b"S1,B,0102,Active,Y\n"))
    assert "but not in the FDF have no investigator or address: 0102." in client.get("/").text
    assert step(client) == (correct, buttons)
    assert step(member("pat", "programmer")) == (correct, ["Build all"])
    upload(("adsl.csv", SUBJECTS))  # and the server stops before it has checked
    assert told() == ""


def test_the_check_starts_no_reader_and_is_not_repeated_in_vain(study, upload, monkeypatch):
    monkeypatch.setattr(pool, "FOR_PAGES", pool.Lane("PREVIEW_SECONDS", most_callers=1, patience=2))
    upload(("adsl.csv", SUBJECTS), ("fdf.csv", (HEAD + "0101,Sub-Investigator,Ng,Bo,plenty,,\n").encode()))
    [error] = fdf_errors(study)
    assert "plenty" in error and not pool.FOR_PAGES.readers
    monkeypatch.setattr(pool.FOR_PAGES, "most_callers", 0)
    monkeypatch.setattr(pool.FOR_SLOW_WORK, "most_callers", 0)
    assert fdf_errors(study) == [error]


def test_one_query_serves_every_study(user, upload, django_assert_num_queries):
    for name in "AB":
        upload(("adsl.csv", ADSL), to=create_study(Study(name=name), user))
    with django_assert_num_queries(1):
        assert [chore.study for chore in fdf_chores(Study.objects.all())] == ["A", "B"]
