"""What a deliverable's next build would be given, and noticing when that changes."""

import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.db import transaction

from submissions import audit
from submissions.engine.runs import StudyFiles
from submissions.kinds.declarations import Kind, Need, kinds
from submissions.models import Deliverable, StoredFile, Study


def current_files(study: Study, *taken_for: str) -> list[StoredFile]:
    files = study.files.filter(state=StoredFile.State.CURRENT)
    return list(files.filter(taken_for__in=taken_for) if taken_for else files)


def files_for(study: Study, kind: Kind) -> list[StoredFile]:
    return list(filter(kind.reads, current_files(study, *(use.key for use in kind.uses))))


def inputs_now(study: Study, key: str) -> tuple[StudyFiles, dict[str, Any]]:
    """What a build would be given, for a page that shows it beforehand."""
    kind, deliverable = kinds()[key], study.deliverables.get(kind=key, pool_name="")
    files = [(file.taken_for, file.source) for file in files_for(study, kind)]
    return StudyFiles(kind.details(study), files), options_of(deliverable)


def frozen_inputs(deliverable: Deliverable) -> list[dict[str, Any]]:
    kind = kinds()[deliverable.kind]
    return [
        {
            "id": study.pk,
            "name": study.name,
            "details": kind.details(study),
            "files": [
                {
                    name: getattr(file, name)
                    for name in ("id", "name", "folder", "version", "sha256", "taken_for", "dataset")
                }
                | {"modified": file.modified and file.modified.timestamp()}
                for file in files_for(study, kind)
            ],
        }
        for study in deliverable.studies.order_by("id")
    ]


def options_of(deliverable: Deliverable) -> dict[str, Any]:
    fields = kinds()[deliverable.kind].options_form().fields
    return {
        name: deliverable.options.get(name, "" if field.initial is None else field.initial)
        for name, field in fields.items()
    }


def whole_options(deliverable: Deliverable) -> dict[str, Any]:
    """Choosing a part for a trial puts no build out of date."""
    return kinds()[deliverable.kind].whole(options_of(deliverable))


def fingerprint(inputs: list[dict[str, Any]], options: dict[str, Any]) -> str:
    """By content, so that putting an earlier file back makes its build up to date again."""
    content = [
        (study["details"], sorted((f["name"], f["sha256"], f["taken_for"], f["dataset"]) for f in study["files"]))
        for study in inputs
    ]
    return hashlib.sha256(json.dumps([content, options], sort_keys=True).encode()).hexdigest()


def unmet_needs(deliverable: Deliverable) -> list[Need]:
    needs = (
        need for study in deliverable.studies.all() for need in kinds()[deliverable.kind].needs(current_files(study))
    )
    return [need for need in needs if need.is_required and not need.is_met]


def lock(*studies: Study) -> None:
    """Until the transaction ends. Audit entries may still refer to them, or a build that ends now would deadlock."""
    list(Study.objects.select_for_update(no_key=True).filter(pk__in=[study.pk for study in studies]).order_by("id"))


@contextmanager
def changing(*studies: Study) -> Iterator[None]:
    """Every change to a build's inputs goes in here: one at a time, and "out of date" follows at once."""
    with transaction.atomic():
        lock(*studies)
        yield
        theirs = Deliverable.objects.filter(studies__in=studies, kind__in=kinds()).values("pk")
        # Locked before they are read, since a pool's other study may be changing too.
        for deliverable in Deliverable.objects.select_for_update(no_key=True).filter(pk__in=theirs).order_by("id"):
            now = fingerprint(frozen_inputs(deliverable), whole_options(deliverable))
            Deliverable.objects.filter(pk=deliverable.pk).update(fingerprint=now)


def change_options(deliverable: Deliverable, user: Any, form: forms.Form) -> None:
    """Inside `changing`, where the deliverable was read."""
    differences = audit.differences(options_of(deliverable), form.cleaned_data)
    Deliverable.objects.filter(pk=deliverable.pk).update(options=form.cleaned_data)
    if changes := [(str(form[name].label), old, new) for name, old, new in differences]:
        audit.record(user, deliverable, "Changed options", kinds()[deliverable.kind].title, changes)
