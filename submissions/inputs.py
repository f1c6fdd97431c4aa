"""What a deliverable's next build would be given, and noticing when that changes."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django import forms
from django.contrib.auth.models import User
from django.db import transaction

from submissions import audit
from submissions.engine.runs import StudyFiles
from submissions.frozen import FrozenFile, FrozenStudy, fingerprint_of
from submissions.kinds.declarations import Kind, Need, kinds
from submissions.models import Deliverable, StoredFile, Study
from submissions.prechecks import renew_prechecks


def current_files(study: Study, *taken_for: str) -> list[StoredFile]:
    files = study.files.filter(state=StoredFile.State.CURRENT)
    return list(files.filter(taken_for__in=taken_for) if taken_for else files)


def files_for(study: Study, kind: Kind) -> list[StoredFile]:
    return list(filter(kind.reads, current_files(study, *(use.key for use in kind.uses))))


def inputs_now(study: Study, key: str) -> tuple[StudyFiles, dict[str, Any]]:
    """The files and options that a build would be given, for a page that shows it beforehand."""
    kind = kinds()[key]
    deliverable = study.deliverables.get(kind=key, pool_name="")
    files = [(file.taken_for, file.source) for file in files_for(study, kind)]
    return StudyFiles(kind.details(study), files), options_of(deliverable)


def freeze(deliverable: Deliverable) -> list[FrozenStudy]:
    """Its studies as they are now."""
    kind = kinds()[deliverable.kind]
    return [_frozen_study(study, kind) for study in deliverable.studies.order_by("id")]


def _frozen_study(study: Study, kind: Kind) -> FrozenStudy:
    if kind.gathers:
        return kind.gathers(study)
    files = tuple(map(frozen_file, files_for(study, kind)))
    return FrozenStudy(id=study.pk, name=study.name, details=kind.details(study), files=files)


def frozen_file(file: StoredFile) -> FrozenFile:
    return FrozenFile(
        id=file.pk,
        name=file.name,
        folder=file.folder,
        version=file.version,
        sha256=file.sha256,
        taken_for=file.taken_for,
        dataset=file.dataset,
        modified=file.modified.timestamp() if file.modified else None,
    )


def frozen_inputs(deliverable: Deliverable) -> list[dict[str, Any]]:
    """`freeze`, in the form of `Build.inputs`."""
    return [study.as_json() for study in freeze(deliverable)]


def options_of(deliverable: Deliverable) -> dict[str, Any]:
    """Those that were saved, and the form's initial values for the others."""
    options = {}
    for name, field in kinds()[deliverable.kind].options_form().fields.items():
        initial = "" if field.initial is None else field.initial
        options[name] = deliverable.options.get(name, initial)
    return options


def whole_options(deliverable: Deliverable) -> dict[str, Any]:
    """Choosing a part for a trial puts no build out of date."""
    return kinds()[deliverable.kind].whole(options_of(deliverable))


def fingerprint(inputs: list[dict[str, Any]], options: dict[str, Any]) -> str:
    """`fingerprint_of`, for studies in the form of `Build.inputs`."""
    return fingerprint_of(map(FrozenStudy.from_json, inputs), options)


def unmet_needs(deliverable: Deliverable) -> list[Need]:
    kind = kinds()[deliverable.kind]
    needs = [need for study in deliverable.studies.all() for need in kind.needs(current_files(study))]
    return [need for need in needs if need.is_required and not need.is_met]


def lock(*studies: Study) -> None:
    """Until the transaction ends. Audit entries may still refer to them, or a build that ends now would deadlock."""
    list(Study.objects.select_for_update(no_key=True).filter(pk__in=[study.pk for study in studies]).order_by("id"))


@contextmanager
def changing(*studies: Study, is_whole: bool = True) -> Iterator[None]:
    """Every change to a build's inputs goes in here: one at a time, and "out of date" follows at once.

    Whoever makes one change in several parts calls `precheck_soon` after the last.
    """
    with transaction.atomic():
        lock(*studies)
        yield
        affected = Deliverable.objects.filter(studies__in=studies, kind__in=kinds()).values("pk")
        # Locked before they are read, since a pool's other study may be changing too.
        for deliverable in Deliverable.objects.select_for_update(no_key=True).filter(pk__in=affected).order_by("id"):
            options = kinds()[deliverable.kind].telling(whole_options(deliverable))
            now = fingerprint_of(freeze(deliverable), options)
            Deliverable.objects.filter(pk=deliverable.pk).update(fingerprint=now)
        if is_whole:
            precheck_soon(*studies)


def precheck_soon(*studies: Study) -> None:
    """Once the locks are given up. If it fails, the change still stands."""

    def renew() -> None:
        for study in studies:
            renew_prechecks(study)

    transaction.on_commit(renew, robust=True)


def change_options(deliverable: Deliverable, user: User, form: forms.Form) -> None:
    """Inside `changing`, where the deliverable was read."""
    differences = audit.differences(options_of(deliverable), form.cleaned_data)
    Deliverable.objects.filter(pk=deliverable.pk).update(options=form.cleaned_data)
    changes = [(str(form[name].label), old, new) for name, old, new in differences]
    if changes:
        audit.record(user, deliverable, "Changed options", kinds()[deliverable.kind].title, changes)
