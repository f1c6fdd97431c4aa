"""The store keeps every version, takes over what the first release stored, and still answers to its names."""

import pytest
from django.core.management import call_command
from django.db import connection, connections
from django.db.migrations.loader import MigrationLoader

from bimo.workspace import frozen_details
from submissions.corrections import store
from submissions.models import CorrectionVersion, Site, Study

RELEASED = "0004_audit_pool"
SETTINGS = {"fdf_columns": {"Site": "Centre"}, "acrf": {"visits": ["Week 9"]}, "progtoc": {"pairs": {}, "edits": {}}}


def city(now):
    return {"person": "", "field": "City", "was": "", "now": now}


def test_each_version_is_kept_with_who_saved_it(study, user, member):
    other = member("lee", "programmer").person
    for visit, person in [("A", user), ("B", other), ("B", user)]:
        store.save(study, "acrf", {"visits": [visit]}, person)
    versions = study.correction_versions.all()
    assert [(version.content["visits"], version.saved_by) for version in versions] == [(["A"], user), (["B"], other)]
    assert versions[0].saved <= versions[1].saved
    assert Study.objects.get().settings == {"acrf": {"visits": ["B"]}}


def test_settings_and_sites_are_read_and_written_like_fields(study):
    stale = Study.objects.get()
    assert stale.settings == {}
    study.settings["acrf"] = {"visits": ["A"]}
    study.save(update_fields=["settings"])
    stale.save()
    assert Study.objects.get().settings == {"acrf": {"visits": ["A"]}}
    Study.objects.filter(pk=study.pk).update(settings=SETTINGS | {"gone": 1})
    Study.objects.filter(pk=study.pk).update(settings=SETTINGS)
    study.refresh_from_db()
    assert study.settings == SETTINGS == Study.objects.create(name="New", settings=SETTINGS).settings
    for name in "Graz", "Linz":
        study.sites.update_or_create(number="1", defaults={"corrections": [city(name)]})
    assert Site.objects.get().corrections == store.of_sites(study)["1"] == [city("Linz")]


def released_models():
    call_command("migrate", "submissions", RELEASED, verbosity=0)
    apps = MigrationLoader(connection).project_state(("submissions", RELEASED)).apps
    return apps.get_model("submissions", "Study"), apps.get_model("submissions", "Site")


@pytest.fixture
def scratch_database(tmp_path):
    """A test's own transaction cannot hold a migration."""
    usual = connections["default"]
    sqlite = {"ENGINE": "django.db.backends.sqlite3", "NAME": tmp_path / "db"}
    connections["default"] = type(connections)({"default": sqlite})["default"]
    yield
    connections["default"].close()
    connections["default"] = usual


def test_the_migration_moves_corrections_in_and_back_out(scratch_database):
    call_command("migrate", "auth", verbosity=0)
    old_study, old_site = released_models()
    stored = old_study.objects.create(name="S", settings=SETTINGS)
    for number, corrections in [("2", [city("Graz"), city("Linz")]), ("10", [city("Wien")]), ("3", [])]:
        old_site.objects.create(study=stored, number=number, corrections=corrections)

    call_command("migrate", verbosity=0)
    study = Study.objects.get()
    assert study.settings == SETTINGS
    assert frozen_details(study)["corrections"] == [
        city(name) | {"site": site} for site, name in [("10", "Wien"), ("2", "Graz"), ("2", "Linz")]
    ]
    assert set(CorrectionVersion.objects.values_list("saved", "saved_by")) == {(None, None)}
    del study.settings["acrf"]
    study.save()
    study.sites.update_or_create(number="2", defaults={"corrections": [city("Enns")]})

    old_study, old_site = released_models()
    assert old_study.objects.get().settings == {name: SETTINGS[name] for name in ("fdf_columns", "progtoc")}
    sites = dict(old_site.objects.values_list("number", "corrections"))
    assert sites == {"2": [city("Enns")], "10": [city("Wien")], "3": []}
