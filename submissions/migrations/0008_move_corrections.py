"""What studies and sites held becomes the first version in the store. Going back keeps the last version.

Apart from the schema's migrations, since PostgreSQL alters no table in a transaction that has changed its rows.
"""

from typing import Any

from django.db import migrations


def into_store(apps: Any, schema_editor: Any) -> None:
    versions = apps.get_model("submissions", "CorrectionVersion").objects
    for study in apps.get_model("submissions", "Study").objects.order_by("id"):
        for name, content in study.settings.items():
            versions.create(study=study, name=name, content=content, saved=None)
    for site in apps.get_model("submissions", "Site").objects.order_by("id"):
        if site.corrections:
            versions.create(study_id=site.study_id, site=site, name="site", content=site.corrections, saved=None)


def out_of_store(apps: Any, schema_editor: Any) -> None:
    versions = apps.get_model("submissions", "CorrectionVersion").objects
    for study in apps.get_model("submissions", "Study").objects.all():
        last = dict(versions.filter(study=study, site=None).order_by("id").values_list("name", "content"))
        study.settings = {name: content for name, content in last.items() if content is not None}
        study.save(update_fields=["settings"])
    for site in apps.get_model("submissions", "Site").objects.all():
        version = versions.filter(site=site).order_by("id").last()
        site.corrections = version.content if version else []
        site.save(update_fields=["corrections"])
    versions.all().delete()


class Migration(migrations.Migration):
    dependencies = [("submissions", "0007_correction_versions")]
    operations = [migrations.RunPython(into_store, out_of_store)]
