import subprocess

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from submissions.accounts.roles import set_roles
from submissions.builds.worker import run_build
from submissions.models import Build, Study
from submissions.studies.creation import create_study
from tests.installation import PASSWORD
from tests.warm import BUILD, READER, SURVEY, popen_warming


@pytest.fixture(autouse=True)
def _database(db):
    pass


@pytest.fixture(autouse=True)
def _warm_children(request, monkeypatch):
    """Builds and readers run in real processes, but ones that have their libraries loaded already."""
    child = "tests.web.remembered" if request.node.get_closest_marker("remembered_builds") else BUILD
    monkeypatch.setattr(subprocess, "Popen", popen_warming({BUILD: child, READER: READER, SURVEY: SURVEY}))


@pytest.fixture
def user(django_user_model, client):
    user = django_user_model.objects.create_user("dana", password=PASSWORD)
    client.force_login(user)
    return user


@pytest.fixture
def study(user):
    return create_study(Study(name="Study 1"), user)


@pytest.fixture
def upload(client, study):
    """Takes paths, or pairs of name and content."""

    def send(*files, to=study):
        pairs = [file if isinstance(file, tuple) else (file.name, file.read_bytes()) for file in files]
        return client.post(
            reverse("upload", args=[to.pk]), {"files": [SimpleUploadedFile(*pair) for pair in pairs]}, follow=True
        )

    return send


@pytest.fixture
def loaded(study, upload, example):
    upload(*(example / "data").rglob("ad[sadet][levft]*.xpt"), example / "data/sdtm/dm.xpt", example / "fdf.xlsx")
    return study


@pytest.fixture
def press_build(client, study):
    """Presses Build, and does the worker's part unless told to leave it queued."""

    def press(kind="bimo", run=True, deliverable=None, **fields):
        deliverable = deliverable or study.deliverables.get(kind=kind, pool_name="")
        client.post(reverse("start-build", args=[deliverable.pk]), fields)
        build = deliverable.builds.first()
        if run:
            run_build(build.pk)
        return Build.objects.get(pk=build.pk)

    return press


@pytest.fixture
def member(study, user, django_user_model):
    """Makes someone with these roles in the study, and returns their browser."""

    def make(name, *roles):
        person = django_user_model.objects.create_user(name, f"{name}@example.org", PASSWORD)
        set_roles(study, person, [f"is_{role}" for role in roles], user)
        browser = Client()
        browser.force_login(person)
        browser.person = person
        return browser

    return make
