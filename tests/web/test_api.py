import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client

from submissions.accounts.tokens import create_token
from submissions.models import Build


@pytest.fixture
def api(user):
    return Client(headers={"Authorization": f"Bearer {create_token(user, 'Pipeline')}"})


@pytest.fixture
def order(api, study):
    return lambda **body: api.post(f"/api/v1/studies/{study.pk}/builds", body, "application/json")


@pytest.mark.parametrize(
    "options",
    [
        {"date": 5},
        {"date": ["2020-01-01"]},
        {"max_mb": 10**400},
        {"max_mb": True},
        {"title": {"a": 1}},
        {"title": "a\x00"},
        {"title": "\ud800"},
        {"cover": "no"},
        {"colour": "red"},
    ],
    ids=lambda options: ascii(options)[:30],
)
def test_an_option_of_the_wrong_sort_is_refused_by_name(order, options):
    answer = order(kind="tlf", options=options)
    assert answer.status_code == 422 and min(options) in answer.text


@pytest.mark.parametrize("body", [[], {"name": 5}, {"name": "a\x00"}, {"name": "\ud800"}, {"name": "A", "IND": "1"}])
def test_bad_details_make_no_study(api, body):
    assert api.post("/api/v1/studies", body, "application/json").status_code == 422


def test_options_stay_set_only_if_the_build_starts(order, study, upload, example):
    options = {"cover": True, "max_mb": 20, "date": "2020-01-02"}
    assert order(kind="tlf", options=options).status_code == 409
    assert study.deliverables.get(kind="tlf").options == {}
    upload(example / "outputs/f-14-1-1.pdf")
    assert order(kind="tlf", option=options).status_code == 422
    assert order(kind="tlf", options=options).status_code == 202
    assert options.items() <= Build.objects.get().options.items()


def test_too_many_files_and_a_huge_id_are_answered_in_json(api, study):
    files = [SimpleUploadedFile(f"{n}.txt", b"a") for n in range(201)]
    answer = api.post(f"/api/v1/studies/{study.pk}/files", {"files": files})
    assert answer.status_code == 413 and "200 files" in answer.json()["detail"]
    assert api.get(f"/api/v1/builds/{10**30}").json() == {"detail": "Not Found"}
