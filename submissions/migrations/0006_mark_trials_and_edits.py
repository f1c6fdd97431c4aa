"""Stored builds of part of the BIMO package become trials, and workbooks that a form made are marked as edits.

Apart from the schema's migration, since PostgreSQL alters no table in a transaction that has changed its rows.
"""

import hashlib
import json
from typing import Any

from django.db import migrations

EDITS = {"Changed the TLFs' order or titles": "toc.xlsx", "Edited the BIMO spec": "bimo-spec.xlsx"}


def mark_edits(apps: Any, schema_editor: Any) -> None:
    """A form stores its workbook, then records the edit."""
    entries = apps.get_model("submissions", "AuditEntry").objects
    files = apps.get_model("submissions", "StoredFile").objects
    for edit in entries.filter(action__in=EDITS):
        name = EDITS[edit.action]
        uploads = entries.filter(study_id=edit.study_id, action="Uploaded", pk__lt=edit.pk)
        if upload := uploads.filter(subject__startswith=f"{name}, version ").order_by("id").last():
            version = int(upload.subject.rpartition(" ")[2])
            files.filter(study_id=edit.study_id, name=name, version=version).update(is_edited=True)


def mark_trials(apps: Any, schema_editor: Any) -> None:
    """A part that has been released stays released: that is history."""
    entries = apps.get_model("submissions", "AuditEntry").objects
    for deliverable in apps.get_model("submissions", "Deliverable").objects.filter(kind="bimo"):
        for build in deliverable.builds.filter(is_trial=False, release=None):
            if not build.options.get("only"):
                continue
            build.is_trial = True
            if build.review == "in_review":
                build.review, deliverable.in_review = "draft", None
                pool = deliverable if deliverable.pool_name else None
                for study in deliverable.studies.all():
                    subject = f"BIMO package, trial {build.number}: it is only part of the package"
                    entries.create(study=study, pool=pool, action="Withdrew from review", subject=subject)
            build.save()
        whole = deliverable.builds.filter(is_trial=False).order_by("id")
        deliverable.latest, deliverable.latest_built = whole.last(), whole.filter(status="built").last()
        deliverable.fingerprint = _fingerprint_of_whole(deliverable)
        deliverable.save()


def _fingerprint_of_whole(deliverable: Any) -> str:
    """If no build had the inputs of today, all are out of date under either fingerprint."""
    if deliverable.options.get("only"):
        for build in deliverable.builds.all():
            if _fingerprint(build.inputs, deliverable.options) == deliverable.fingerprint:
                return _fingerprint(build.inputs, deliverable.options | {"only": ""})
    return str(deliverable.fingerprint)


def _fingerprint(inputs: list[dict[str, Any]], options: dict[str, Any]) -> str:
    fields = ("name", "sha256", "taken_for", "dataset")
    content = [
        (study["details"], sorted([file[field] for field in fields] for file in study["files"])) for study in inputs
    ]
    return hashlib.sha256(json.dumps([content, options], sort_keys=True).encode()).hexdigest()


class Migration(migrations.Migration):
    dependencies = [("submissions", "0005_choices_and_edits")]
    operations = [
        migrations.RunPython(mark_edits, migrations.RunPython.noop),
        migrations.RunPython(mark_trials, migrations.RunPython.noop),
    ]
