"""The dashboard tells a regulatory lead that the FDF awaits them."""

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from bimo.fdf_chores import fdf_chores
from submissions.models import Study
from submissions.studies.creation import create_study
from tests.web.test_bimo_pages import ADSL
from tests.web.test_second_sources import fdf, save_site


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


def test_one_query_serves_every_study(user, upload, django_assert_num_queries):
    for name in "AB":
        upload(("adsl.csv", ADSL), to=create_study(Study(name=name), user))
    with django_assert_num_queries(1):
        assert [chore.study for chore in fdf_chores(Study.objects.all())] == ["A", "B"]
